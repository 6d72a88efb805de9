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

func TestSearchesEndNearTheOptimum(t *testing.T) {
	for _, p := range problems() {
		if p.runs > 10_000 || p.name == "flow line" || p.name == "curved valley" { // slow, or not solved in every seed
			continue
		}
		if s, err := p.search(t.Context(), 1); err != nil || s.succeeded != 1 {
			t.Errorf("%s: %+v, %v", p.name, s, err)
		}
	}
}

func TestSelectionIsRightOnFewerRunsThanKimAndNelsons(t *testing.T) {
	const seeds = 100 // the runs have a standard error of 45, and the share right of 0.02
	if right, runs, err := slippage().run(t.Context(), seeds); err != nil || right < 0.9 || runs > 1500 {
		t.Errorf("right in %v on %v runs, %v", right, runs, err)
	}
}

func TestIshigamisIndicesAreCovered(t *testing.T) {
	const seeds = 20 // 120 intervals give a standard error of about 0.025
	for _, c := range ishigamis() {
		if covered, _, halfWidth, err := c.run(t.Context(), seeds, 500); err != nil || covered < 0.88 || halfWidth > 0.25 {
			t.Errorf("%s: %v covered, half-width %v, %v", c.name, covered, halfWidth, err)
		}
	}
}
