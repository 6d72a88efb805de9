package fit

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/dist"
)

var gamma = &family{
	name: "gamma", params: []string{"shape", "mean", "rate", "scale"}, support: positive,
	estimate: func(data []float64) []float64 {
		mean := stat.Mean(data, nil)
		spread := deviance(data, mean) / size(data)
		// The shape solves log(k) - digamma(k) = spread. The left side is between
		// 1/(2k) and 1/k, so each round gains most of a digit.
		shape := 1 / spread
		for range 30 {
			shape *= logLessDigamma(shape) / spread
		}
		return []float64{shape, mean}
	},
	logLikelihood: func(a, data []float64) float64 {
		shape, mean := a[0], a[1]
		logGamma, _ := math.Lgamma(shape)
		return size(data)*(shape*math.Log(shape)-shape-logGamma) - shape*deviance(data, mean) - sum(data, math.Log)
	},
	build:            func(a []float64) dist.Dist { return dist.Gamma(a[0], a[1]) },
	estimateCensored: searchCensored,
}

// deviance sums terms that are never negative, so it keeps its accuracy when the
// data hardly vary.
func deviance(data []float64, mean float64) float64 {
	return sum(data, func(x float64) float64 { return x/mean - 1 - math.Log(x/mean) })
}

// logLessDigamma returns log(k) - digamma(k), without the cancellation at large k.
func logLessDigamma(k float64) float64 {
	if k >= 0 && k < 20 {
		return logLessDigamma(k+1) + 1/k - math.Log1p(1/k)
	}
	w := 1 / (k * k)
	return 1/(2*k) + w*(1./12-w*(1./120-w*(1./252-w/240)))
}
