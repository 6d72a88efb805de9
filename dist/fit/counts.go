package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/dist"
)

// widestN bounds the n of a binomial or negative binomial, as a multiple of the
// largest count. There each is as good as a Poisson.
const widestN = 1e4

func areCounts(data []float64) bool {
	return !slices.ContainsFunc(data, func(x float64) bool { return x < 0 || x > 1e9 || x != math.Trunc(x) })
}

// lookCounted tells counts from measurements that were rounded to whole numbers.
func lookCounted(data []float64, distinct int) bool {
	const fewest, small = 8, 15
	mean, variance := stat.MeanVariance(data, nil)
	return len(data) >= fewest && (mean <= small && 4*distinct <= 3*len(data) || variance > mean/2 && variance < 2*mean)
}

func logFactorial(x float64) float64 {
	y, _ := math.Lgamma(x + 1)
	return y
}

// times returns k times the log of p, which is 0 if k is.
func times(k, p float64) float64 {
	if k == 0 {
		return 0
	}
	return k * math.Log(p)
}

// countFamily completes a family from its log probability. Its last argument is the
// mean, which is always the sample's. Any other is n, which findN takes from its profile likelihood.
func countFamily(f family, logProbability func(a []float64, k float64) float64, findN func(profile func(n float64) float64, largest float64) float64) *family {
	ofGroups := func(a []float64, groups []group) (total float64) {
		for _, g := range groups {
			total += g.count * logProbability(a, g.value)
		}
		return total
	}
	f.support, f.counts = whole, true
	f.logLikelihood = func(a, data []float64) float64 { return ofGroups(a, tally(data)) }
	f.estimate = func(data []float64) []float64 {
		mean := stat.Mean(data, nil)
		if findN == nil {
			return []float64{mean}
		}
		groups := tally(data)
		return []float64{findN(func(n float64) float64 { return ofGroups([]float64{n, mean}, groups) }, slices.Max(data)), mean}
	}
	return &f
}

var poisson = countFamily(
	family{name: "poisson", params: []string{"mean"}, build: func(a []float64) dist.Dist { return dist.Poisson(a[0]) }},
	func(a []float64, k float64) float64 { return times(k, a[0]) - a[0] - logFactorial(k) }, nil)

var geometric = countFamily(
	family{name: "geometric", params: []string{"mean", "p"}, build: func(a []float64) dist.Dist { return withMean(dist.Geometric(1), a[0]) }},
	func(a []float64, k float64) float64 { return times(k, a[0]/(1+a[0])) - math.Log1p(a[0]) }, nil)

var binomial = countFamily(
	family{name: "binomial", params: []string{"n", "mean", "p"}, build: func(a []float64) dist.Dist { return withMean(dist.Binomial(int(a[0]), 1), a[1]) }},
	func(a []float64, k float64) float64 {
		n, p := a[0], a[1]/a[0]
		return logFactorial(n) - logFactorial(k) - logFactorial(n-k) + times(k, p) + times(n-k, 1-p)
	},
	func(profile func(float64) float64, largest float64) float64 {
		n := math.Floor(max(largest, peak(profile, largest, largest)))
		if profile(n+1) > profile(n) {
			n++
		}
		return n
	})

var negativeBinomial = countFamily(
	family{name: "negbinomial", params: []string{"n", "mean", "p"}, build: func(a []float64) dist.Dist { return dist.NegativeBinomial(a[0], a[1]) }},
	func(a []float64, k float64) float64 {
		n, mean := a[0], a[1]
		return logFactorial(n+k-1) - logFactorial(n-1) - logFactorial(k) - n*math.Log1p(mean/n) + times(k, mean/(n+mean))
	},
	func(profile func(float64) float64, largest float64) float64 { return peak(profile, 1e-3, largest) })

// peak returns the n, from least up, at which the profile is greatest.
func peak(profile func(n float64) float64, least, largest float64) float64 {
	most := max(least, min(widestN*largest, 1e9-1))
	return math.Exp(maximise(func(x float64) float64 { return profile(math.Exp(x)) }, math.Log(least), math.Log(most)))
}

// withMean returns d given by its mean. On failure it returns nil, which [dist.Check] reports.
func withMean(d dist.Dist, mean float64) dist.Dist {
	d, _ = dist.With(d, "mean", mean)
	return d
}
