package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/dist"
)

var weibull = &family{
	name: "weibull", params: []string{"shape", "scale"}, support: positive,
	estimate: estimateWeibull,
	logLikelihood: func(a, data []float64) float64 {
		shape, scale := a[0], a[1]
		return size(data)*math.Log(shape/scale) + sum(data, func(x float64) float64 {
			y := math.Log(x / scale)
			return (shape-1)*y - math.Exp(shape*y)
		})
	},
	build:            func(a []float64) dist.Dist { return dist.Weibull(a[0], a[1]) },
	estimateCensored: searchCensored,
}

// estimateWeibull finds the shape k at which weighting the logs by x^k raises
// their mean by 1/k. The excess grows with k, so Newton's method is kept within
// a bracket.
func estimateWeibull(data []float64) []float64 {
	y := logs(data)
	top := slices.Max(y)
	for i := range y {
		y[i] -= top // so that no weight overflows
	}
	mean, sd := stat.PopMeanStdDev(y, nil)
	shape, lo, hi := math.Pi/math.Sqrt(6)/sd, 0.0, math.Inf(1)
	var total float64
	for range 100 {
		var first, second float64
		total = 0
		for _, v := range y {
			w := math.Exp(shape * v)
			total, first, second = total+w, first+w*v, second+w*v*v
		}
		first, second = first/total, second/total
		excess := first - mean - 1/shape
		step := excess / (second - first*first + 1/(shape*shape))
		if !(math.Abs(step) > 1e-12*shape) {
			break
		}
		if excess > 0 {
			hi = shape
		} else {
			lo = shape
		}
		if shape -= step; shape <= lo || shape >= hi {
			shape = (lo + hi) / 2
		}
	}
	return []float64{shape, math.Exp(top + math.Log(total/size(y))/shape)}
}
