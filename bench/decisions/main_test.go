package main

import (
	"math"
	"testing"
)

func TestTrueObjectivesMatchThePublishedOptima(t *testing.T) {
	for _, c := range []struct {
		problem
		at []float64
	}{{mm1(), []float64{2.8293}}, {inventory(), []float64{20, 53}}, {flowLine(), []float64{6, 7, 7, 12, 8}}} {
		if got, feasible := c.truth(c.at); math.Abs(got/c.optimum-1) > 1e-5 || !feasible {
			t.Errorf("%s: %v, want %v", c.name, got, c.optimum)
		}
	}
}
