package stats

import (
	"math"
	"slices"
)

// HeavyTail reports whether the upper tail of a sample falls so slowly that its
// variance is infinite, or nearly so. No interval for the mean is then reliable,
// and more observations do not make it so.
//
// largest holds the largest of the sample's n values, in any order: the whole
// sample will do, 64 are enough and 256 are better. centre is the sample's mean.
// For the lower tail, negate both. Under 100 values the answer is always false.
//
// The test is Hill's estimate of the tail index, on at most the top 3√n values.
//
// Those are at most a tenth of the sample. The tail is heavy if a power law fits them better than an
// exponential, and the estimate is above both 0.48 and what a lognormal of σ = 1 shows at that size.
func HeavyTail(largest []float64, centre float64, n int64) bool {
	const fewest = 10
	top := slices.DeleteFunc(slices.Clone(largest), func(x float64) bool { return !(x > centre) })
	slices.Sort(top)
	slices.Reverse(top)
	k := min(len(top)-1, int(3*math.Sqrt(float64(n))), int(n/10))
	if k < fewest {
		return false
	}
	// Under a tail x^(-1/γ) these are independent exponentials of mean γ.
	spacings, excess := make([]float64, k), 0.0
	for i := range spacings {
		spacings[i] = float64(i+1) * math.Log((top[i]-centre)/(top[i+1]-centre))
		excess += (top[i] - top[k]) / float64(k)
	}
	// Hill's estimate is also large for an exponential tail that starts near the
	// centre, so the power law must have the higher likelihood of the two.
	if hill := average(spacings); !(math.Log(excess/(hill*(top[k]-centre))) > hill) {
		return false
	}
	// A rare jump of bounded size makes one long spacing, so the longest are censored.
	const censored = 2
	slices.Sort(spacings)
	for i := k - censored; i < k; i++ {
		spacings[i] = spacings[k-censored-1]
	}
	gamma := average(spacings) * float64(k) / float64(k-censored)
	// The variance is infinite from γ = 1/2. A small sample must show more: a
	// lognormal of σ = 1 has about this γ over its top k values.
	lognormal := 1.75 / math.Log(float64(n)/float64(k))
	return gamma > max(0.48, lognormal*(1+1.4/math.Sqrt(float64(k))))
}
