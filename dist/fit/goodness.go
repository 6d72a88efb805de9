package fit

import (
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
)

// goodness returns the Kolmogorov-Smirnov and Anderson-Darling statistics.
func goodness(d dist.Dist, sorted []float64) (ks, ad float64) {
	n := float64(len(sorted))
	for i, x := range sorted {
		p := d.CDF(x)
		ks = max(ks, p-float64(i)/n, float64(i+1)/n-p)
	}

	lo, hi := d.Quantile(0), d.Quantile(1)
	inner := slices.DeleteFunc(slices.Clone(sorted), func(x float64) bool { return x <= lo || x >= hi })
	n = float64(len(inner))
	for i, x := range inner {
		// An outlier whose tail underflows is taken to be merely very unlikely.
		lower, upper := max(d.CDF(x), 1e-300), max(dist.Survival(d, x), 1e-300)
		weight := float64(2*i+1) / n
		ad -= 1 + weight*math.Log(lower) + (2-weight)*math.Log(upper)
	}
	return ks, ad
}

// stepGoodness returns the same statistics for counts, or for censored observations.
// The gaps from the Kaplan-Meier estimate are scaled as in Hall and Wellner's band,
// so that KS keeps its usual distribution. Without censoring that changes nothing.
func stepGoodness(d dist.Dist, sorted []float64, censored []group) (ks, ad float64) {
	n := size(sorted)
	for _, g := range censored {
		n += g.count
	}
	atRisk, survival, greenwood, lastFitted := n, 1.0, 0.0, 1.0
	gap := func(fitted float64) float64 {
		if survival == 0 {
			return fitted
		}
		return math.Abs(survival-fitted) / (survival * (1 + n*greenwood))
	}
	for _, g := range tally(sorted) {
		for ; len(censored) > 0 && censored[0].value < g.value; censored = censored[1:] {
			atRisk -= censored[0].count
		}
		ks = max(ks, gap(dist.Survival(d, math.Nextafter(g.value, math.Inf(-1)))))
		survival, greenwood = survival*(1-g.count/atRisk), greenwood+g.count/(atRisk*(atRisk-g.count))
		atRisk -= g.count
		fitted := dist.Survival(d, g.value)
		if atRisk > 0 || n == size(sorted) {
			ks = max(ks, gap(fitted))
		}
		if variance := fitted * (1 - fitted); variance > 1e-300 {
			ad += n * (survival - fitted) * (survival - fitted) / variance * (lastFitted - fitted)
		}
		lastFitted = fitted
	}
	return ks, min(ad, math.MaxFloat64)
}
