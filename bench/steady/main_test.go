package main

import (
	"math"
	"testing"
)

// The mean error over the seeds has a standard error of about half the half-width over their root.
func TestEstimatesMatchQueueingTheory(t *testing.T) {
	const seeds = 3
	for _, p := range problems()[1:] {
		o, err := p.measure(t.Context(), 1, seeds)
		if err != nil || o.covered < seeds/2 || math.Abs(o.bias) > 4*o.halfWidth/2/math.Sqrt(seeds) {
			t.Errorf("%s: %+v, %v", p.name, o, err)
		}
	}
}
