package dist

import (
	"errors"
	"math"

	"github.com/desrun/desrun/internal/vec"
)

// Poisson returns the Poisson distribution with the given mean.
func Poisson(mean float64) Dist { return poissonFamily.of(mean) }

// Binomial returns the distribution of the number of successes in n trials that
// each succeed with probability p.
func Binomial(n int, p float64) Dist { return binomialFamily.of(float64(n), p) }

// Geometric returns the distribution of the number of failures (0, 1, 2, ...)
// before the first success, in trials that each succeed with probability p.
func Geometric(p float64) Dist { return geometricFamily.of(p) }

// NegativeBinomial returns the distribution of the number of failures before the nth
// success, with the given mean. n need not be whole. The variance is mean + mean²/n,
// so it suits counts that vary more than Poisson ones.
func NegativeBinomial(n, mean float64) Dist { return negativeBinomialFamily.of(n, mean) }

var (
	meanCount = pure("mean", &domain{lo: 0, hi: shapeRange.hi})
	trials    = pure("n", &domain{lo: 0, hi: shapeRange.hi, whole: true})
)

var poissonFamily = &family{
	name:  "poisson",
	forms: []form{{meanCount}},
	build: func(s spec) (Dist, error) {
		mean := s.values[0]
		return &lattice{
			spec: s, mean: mean, variance: mean, last: math.Inf(1),
			guess: cornishFisher(mean, mean, 1),
			tails: func(k float64) (lower, upper float64) {
				upper, lower = newIncomplete(k+1, gammaLimit).gamma(mean, k+1)
				return lower, upper
			},
		}, nil
	},
}

var binomialFamily = &family{
	name:  "binomial",
	forms: []form{{trials, pure("p", probability)}, {trials, meanCount}},
	build: func(s spec) (Dist, error) {
		n, p := s.values[0], s.values[1]
		mean, byMean := s.given("mean")
		switch {
		case !byMean:
			mean = n * p
		case mean > n:
			return nil, errors.New("mean must not exceed n")
		case n > 0:
			p = mean / n
		}
		return &lattice{
			spec: s, p: p, mean: mean, variance: mean * (1 - p), last: n,
			guess: cornishFisher(mean, mean*(1-p), 1-p-p),
			tails: func(k float64) (lower, upper float64) {
				upper, lower = newIncomplete(k+1, n-k).beta(p, 1-p)
				return lower, upper
			},
		}, nil
	},
}

var geometricFamily = &family{
	name:  "geometric",
	forms: []form{{pure("p", &domain{lo: 1e-9, hi: 1})}, {meanCount}},
	build: func(s spec) (Dist, error) {
		p := s.values[0]
		mean, byMean := s.given("mean")
		if byMean {
			p = 1 / (1 + mean)
		} else {
			mean = (1 - p) / p
		}
		decay := log1p(1 / mean)
		return &lattice{
			spec: s, p: p, mean: mean, variance: mean / p, last: math.Inf(1),
			guess: func(_, above float64) float64 { return -log(above) / decay },
			tails: func(k float64) (lower, upper float64) {
				if upper = exp(-decay * (k + 1)); upper < 0.5 {
					return 1 - upper, upper
				}
				return -math.Expm1(-decay * (k + 1)), upper
			},
		}, nil
	},
}

var negativeBinomialFamily = &family{
	name:  "negbinomial",
	forms: []form{{pure("n", shapeRange), meanCount}, {pure("n", shapeRange), pure("p", &domain{lo: 1e-9, hi: 1})}},
	build: func(s spec) (Dist, error) {
		n := s.values[0]
		mean, byMean := s.given("mean")
		if p := s.values[1]; !byMean {
			mean = n * (1 - p) / p
		}
		if mean > meanCount.domain.hi {
			return nil, errors.New("the mean, n (1 - p) / p, must be at most 1e9")
		}
		p, q := n/(n+mean), mean/(n+mean)
		return &lattice{
			spec: s, p: p, mean: mean, variance: mean / p, last: math.Inf(1),
			guess: cornishFisher(mean, mean/p, (1+q)/p),
			tails: func(k float64) (lower, upper float64) { return newIncomplete(n, k+1).beta(p, q) },
		}, nil
	},
}

// cornishFisher approximates the quantiles of a count whose third central moment
// is lean times its variance.
func cornishFisher(mean, variance, lean float64) func(u, p float64) float64 {
	return func(u, p float64) float64 {
		z := math.Copysign(vec.NormalAt(min(u, p), 0, 1), u-p)
		return mean + mul(math.Sqrt(variance), z) + lean*(mul(z, z)-1)/6 + 0.5
	}
}
