package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/dist"
)

type family struct {
	name          string
	params        []string // as dist.Arg names them
	support       support
	estimate      func(data []float64) (args []float64)
	logLikelihood func(args, data []float64) float64
	build         func(args []float64) dist.Dist

	unshifted *family // of a shifted family
	counts    bool    // the likelihood is a probability, and no density
	// estimateCensored is nil if the family is not fitted to censored observations.
	estimateCensored func(f *family, o observations) (args []float64)
}

var families = []*family{
	exponential, gamma, weibull, lognormal, normal, uniform, pareto,
	shiftedExponential, shifted(gamma), shifted(weibull), shifted(lognormal),
	poisson, binomial, negativeBinomial, geometric,
}

type support int

const (
	anyValue support = iota
	nonNegative
	positive
	whole
)

func (s support) check(data []float64) error {
	negatives, zeros := 0, 0
	for _, x := range data {
		if x < 0 {
			negatives++
		} else if x == 0 {
			zeros++
		}
	}
	switch {
	case s != anyValue && negatives > 0:
		return fmt.Errorf("it cannot take values below zero, and %s negative", share(negatives, len(data)))
	case s == whole && !areCounts(data):
		return errors.New("it needs whole numbers up to 1e9")
	case s == positive && zeros > 0:
		return fmt.Errorf("it needs values above zero, and %s zero", share(zeros, len(data)))
	}
	return nil
}

func share(some, all int) string {
	if some == 1 {
		return fmt.Sprintf("1 of the %d is", all)
	}
	return fmt.Sprintf("%d of the %d are", some, all)
}

func sum(data []float64, f func(x float64) float64) float64 {
	total := 0.0
	for _, x := range data {
		total += f(x)
	}
	return total
}

func logs(data []float64) []float64 {
	y := make([]float64, len(data))
	for i, x := range data {
		y[i] = math.Log(x)
	}
	return y
}

func size(data []float64) float64 { return float64(len(data)) }

var exponential = &family{
	name: "exp", params: []string{"mean", "rate"}, support: nonNegative,
	estimate: func(data []float64) []float64 { return []float64{stat.Mean(data, nil)} },
	logLikelihood: func(a, data []float64) float64 {
		return -size(data) * (math.Log(a[0]) + stat.Mean(data, nil)/a[0])
	},
	build:            func(a []float64) dist.Dist { return dist.Exponential(a[0]) },
	estimateCensored: func(_ *family, o observations) []float64 { return []float64{o.meanBeyond(0)} },
}

var normal = &family{
	name: "normal", params: []string{"mean", "sd"},
	estimate: func(data []float64) []float64 {
		mean, sd := stat.PopMeanStdDev(data, nil)
		return []float64{mean, sd}
	},
	logLikelihood:    func(a, data []float64) float64 { return normalLogLikelihood(a[0], a[1], data) },
	build:            func(a []float64) dist.Dist { return dist.Normal(a[0], a[1]) },
	estimateCensored: searchCensored,
}

func normalLogLikelihood(mean, sd float64, data []float64) float64 {
	squares := sum(data, func(x float64) float64 { return (x - mean) / sd * (x - mean) / sd })
	return -squares/2 - size(data)*math.Log(sd*math.Sqrt(2*math.Pi))
}

var lognormal = &family{
	name: "lognormal", params: []string{"mean", "sd", "mu", "sigma"}, support: positive,
	estimate: func(data []float64) []float64 {
		mu, sigma := stat.PopMeanStdDev(logs(data), nil)
		mean := math.Exp(mu + sigma*sigma/2)
		return []float64{mean, mean * math.Sqrt(math.Expm1(sigma*sigma))}
	},
	logLikelihood: func(a, data []float64) float64 {
		y, variance := logs(data), math.Log1p(a[1]/a[0]*a[1]/a[0])
		return normalLogLikelihood(math.Log(a[0])-variance/2, math.Sqrt(variance), y) - size(y)*stat.Mean(y, nil)
	},
	build:            func(a []float64) dist.Dist { return dist.Lognormal(a[0], a[1]) },
	estimateCensored: searchCensored,
}

var uniform = &family{
	name: "uniform", params: []string{"min", "max"},
	estimate: func(data []float64) []float64 { return []float64{slices.Min(data), slices.Max(data)} },
	logLikelihood: func(a, data []float64) float64 {
		if slices.Min(data) < a[0] || slices.Max(data) > a[1] {
			return math.Inf(-1)
		}
		return -size(data) * math.Log(a[1]-a[0])
	},
	build: func(a []float64) dist.Dist { return dist.Uniform(a[0], a[1]) },
}

var pareto = &family{
	name: "pareto", params: []string{"shape", "scale"}, support: positive,
	estimate: func(data []float64) []float64 {
		scale := slices.Min(data)
		return []float64{size(data) / sum(data, func(x float64) float64 { return math.Log(x / scale) }), scale}
	},
	logLikelihood: func(a, data []float64) float64 {
		shape, scale := a[0], a[1]
		if slices.Min(data) < scale {
			return math.Inf(-1)
		}
		return size(data)*math.Log(shape/scale) - (shape+1)*sum(data, func(x float64) float64 { return math.Log(x / scale) })
	},
	build: func(a []float64) dist.Dist { return dist.Pareto(a[0], a[1]) },
}
