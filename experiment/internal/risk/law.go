package risk

import (
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
)

const (
	// A law with this few values may choose among cases, so each value may have any effect.
	fewValues = 16
	// Laws with up to this many values are compared value by value between scenarios.
	mostValues = 256
	negligible = 1e-12
)

// A step is a value that a law takes with positive chance, for the uniforms up to end.
type step struct{ value, end float64 }

// massAt returns the uniforms that give the value which u gives.
func massAt(d dist.Dist, u float64) (value, from, to float64) {
	value = d.Quantile(u)
	return value, d.CDF(math.Nextafter(value, math.Inf(-1))), d.CDF(value)
}

// stepsOf returns the values of a discrete law, or nil if it is not one or has too many.
func stepsOf(d dist.Dist) (steps []step) {
	for u := negligible; u < 1; u = steps[len(steps)-1].end + negligible {
		value, from, to := massAt(d, u)
		if !(from < u-negligible/2 && to >= u) || len(steps) == mostValues {
			return nil
		}
		steps = append(steps, step{value, to})
	}
	return steps
}

// jumpsOf returns the uniforms at which a law's value jumps to or from what may be a rare case.
func jumpsOf(d dist.Dist) (jumps []float64) {
	if steps := stepsOf(d); len(steps) > 0 && len(steps) <= fewValues && !math.IsInf(d.Quantile(1), 0) {
		for _, s := range steps {
			jumps = append(jumps, s.end)
		}
		return jumps
	}
	if _, from, to := massAt(d, 0.5); to-from >= 1-2*rare {
		jumps = append(jumps, from, to)
	}
	return slices.Concat(jumps, outliers(d, false), outliers(d, true))
}

// outliers returns the jumps that part a few values in one tail from the rest by a wide gap.
func outliers(d dist.Dist, upper bool) (jumps []float64) {
	const deviations, mostWalked, leastChance = 3, 32, 1e-7
	u, inwards := leastChance, negligible
	if upper {
		u, inwards = 1-leastChance, -negligible
	}
	for range mostWalked {
		value, from, to := massAt(d, u)
		edge := to
		if upper {
			edge = from
		}
		if !(to-from > negligible) || min(edge, 1-edge) > rare {
			break
		}
		if u = edge + inwards; math.Abs(d.Quantile(u)-value) > deviations*math.Sqrt(d.Variance()) {
			jumps = append(jumps, edge)
		}
	}
	return jumps
}

// disagreement returns the edges of the uniforms for which two discrete laws of many values give different ones.
func disagreement(a, b dist.Dist) (edges []float64) {
	first, second := stepsOf(a), stepsOf(b)
	if len(first) <= fewValues && !math.IsInf(a.Quantile(1), 0) {
		return nil // their jumps already bound those cells
	}
	for from := 0.0; len(first) > 0 && len(second) > 0; {
		to := min(first[0].end, second[0].end)
		if first[0].value != second[0].value && to-from > negligible {
			edges = append(edges, from, to)
		}
		if from = to; first[0].end == to {
			first = first[1:]
		}
		if second[0].end == to {
			second = second[1:]
		}
	}
	return edges
}
