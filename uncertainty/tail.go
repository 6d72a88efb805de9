package uncertainty

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/dist/fit"
)

// withLongerTail returns the sample with four more values in its long tail, such as
// a sample of its size may well have missed. No resample goes beyond the largest
// observation, yet that is where much of a queue's wait comes from.
//
// Three of them repeat the most extreme value. The fourth does too, unless extrapolate is set.
func withLongerTail(sample []float64, extrapolate bool) []float64 {
	low, high, mean := slices.Min(sample), slices.Max(sample), stat.Mean(sample, nil)
	if mean-low > high-mean {
		return slices.Concat(sample, []float64{low, low, low, low})
	}
	beyond := high
	if extrapolate {
		beyond = plausibleMaximum(sample)
	}
	return slices.Concat(sample, []float64{high, high, high, beyond})
}

// plausibleMaximum returns the value that one such sample in twenty exceeds, under the
// heaviest of the families that fit about as well as the best.
func plausibleMaximum(sample []float64) float64 {
	const chance, nearBest, farthest = 0.05, 4, 4
	high := slices.Max(sample)
	ranking, err := fit.All(sample)
	if err != nil || high <= 0 { // too few different values, or no tail that a family describes
		return high
	}
	beyond := high
	for _, f := range ranking.Fits {
		if f.AIC < ranking.Fits[0].AIC+nearBest {
			beyond = max(beyond, f.Dist.Quantile(1-chance/float64(len(sample))))
		}
	}
	beyond = min(beyond, farthest*high) // the best family may still be a poor one
	if !slices.ContainsFunc(sample, func(x float64) bool { return x != math.Trunc(x) }) {
		return math.Round(beyond)
	}
	return beyond
}

// tailShift is how far longer tails in the samples move an estimate down, and up.
type tailShift struct{ down, up float64 }

// newTailShift takes an estimate's moves, by group and seed. Group g lengthened the tail
// of sample g modulo samples. Each sample counts by itself, so that none cancels another.
func newTailShift(moves [seedsPerGroup][]float64, samples int) (t tailShift) {
	for first := range min(samples, groups) {
		var sum, n float64
		for group := first; group < groups; group += samples {
			for _, bySeed := range moves {
				sum, n = sum+bySeed[group], n+1
			}
		}
		if move := sum / n; move > 0 {
			t.up = math.Hypot(t.up, move)
		} else if move < 0 {
			t.down = math.Hypot(t.down, move)
		}
	}
	return t
}
