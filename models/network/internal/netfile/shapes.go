package netfile

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/desrun/desrun/dist"
)

// Duration is a distribution spec if Spec is set, a mean (Likely) with a standard
// deviation if SD is, and otherwise three ordered estimates, which are equal for a fixed duration.
type Duration struct {
	Optimistic, Likely, Pessimistic float64
	Spec                            string // such as "exp(mean=3)", unchecked
	Shape                           string // a name from headers.Shapes, or empty if the file does not say
	SD                              float64
	// Chances, where not 0, make the estimates quantiles.
	Chances [3]float64
}

func fixed(x float64) Duration { return Duration{Optimistic: x, Likely: x, Pessimistic: x} }

// Fixed reports whether the duration is the one number d.Likely.
func (d Duration) Fixed() bool {
	return d.Spec == "" && d.SD == 0 && d.Optimistic == d.Pessimistic && d.Shape != "exponential"
}

// NeedsShape reports whether d is three estimates and no more.
func (d Duration) NeedsShape() bool {
	return d.Optimistic < d.Pessimistic && d.Shape == "" && d.Chances[0] == 0
}

func (d Duration) times(k float64) Duration {
	if parsed, err := dist.Parse(d.Spec); err == nil {
		d.Spec = dist.Scale(parsed, k).String()
	}
	d.Optimistic, d.Likely, d.Pessimistic, d.SD = k*d.Optimistic, k*d.Likely, k*d.Pessimistic, k*d.SD
	return d
}

// Dist returns the distribution, unchecked. Three estimates have the given shape unless they have their own.
func (d Duration) Dist(shape string) (dist.Dist, error) {
	low, likely, high := d.Optimistic, d.Likely, d.Pessimistic
	switch {
	case d.Spec != "":
		return dist.Parse(d.Spec)
	case d.Fixed():
		return dist.Constant(likely), nil
	case d.SD > 0:
		return withMoments(d.Shape, likely, d.SD)
	case d.Shape == "exponential":
		return dist.Exponential(likely), nil
	case d.Shape == "trigen":
		return trigen(low, likely, high, cmp.Or(d.Chances[0], 0.1), cmp.Or(d.Chances[2], 0.9)), nil
	case d.Chances[1] > 0:
		return throughThree(low, likely, high, d.Chances), nil
	case d.Chances[0] > 0:
		return throughTwo(d.Shape, low, high, d.Chances[0], d.Chances[2]), nil
	}
	switch shape = cmp.Or(d.Shape, shape); shape {
	case "pert":
		return dist.PERT(low, likely, high), nil
	case "triangular":
		return dist.Triangular(low, likely, high), nil
	case "uniform":
		return dist.Uniform(low, high), nil
	}
	return withMoments(shape, (low+4*likely+high)/6, (high-low)/6)
}

func withMoments(shape string, mean, sd float64) (dist.Dist, error) {
	const rarelyNegative = 3.1 // standard deviations: less than once in 1,000 draws
	switch {
	case shape == "normal", shape == "" && (mean >= rarelyNegative*sd || mean <= 0):
		return dist.Normal(mean, sd), nil
	case shape == "lognormal", shape == "":
		return dist.Lognormal(mean, sd), nil
	case shape == "gamma":
		return dist.Gamma(mean*mean/(sd*sd), mean), nil
	case shape == "uniform":
		return dist.Uniform(mean-math.Sqrt(3)*sd, mean+math.Sqrt(3)*sd), nil
	}
	return nil, fmt.Errorf("a mean and a standard deviation do not make a %s distribution; choose normal, lognormal, gamma or uniform", shape)
}

func standardNormal(p float64) float64 { return mathext.NormalQuantile(p) }

// lognormal returns the distribution of exp(mu + sigma Z).
func lognormal(mu, sigma float64) dist.Dist {
	mean := math.Exp(mu + sigma*sigma/2)
	return dist.Lognormal(mean, mean*math.Sqrt(math.Expm1(sigma*sigma)))
}

// throughTwo returns the distribution whose p- and q-quantiles are low and high.
func throughTwo(shape string, low, high, p, q float64) dist.Dist {
	zp, zq := standardNormal(p), standardNormal(q)
	switch {
	case shape == "uniform":
		width := (high - low) / (q - p)
		return dist.Uniform(low-p*width, high+(1-q)*width)
	case shape == "normal" || low <= 0:
		sd := (high - low) / (zq - zp)
		return dist.Normal(low-zp*sd, sd)
	}
	sigma := math.Log(high/low) / (zq - zp)
	return lognormal(math.Log(low)-zp*sigma, sigma)
}

// throughThree returns a distribution with three given quantiles: a shifted lognormal
// if they lean to the right, a normal if they do not lean, and otherwise a beta.
func throughThree(low, middle, high float64, p [3]float64) dist.Dist {
	const even, betaShape = 1e-4, 8
	switch middle {
	case low:
		return dist.Clamp(throughTwo("normal", middle, high, p[1], p[2]), low, math.Inf(1))
	case high:
		return dist.Clamp(throughTwo("normal", low, middle, p[0], p[1]), math.Inf(-1), high)
	}
	lean := func(quantile func(p float64) float64) float64 {
		at := quantile(p[1])
		return (quantile(p[2]) - at) / (at - quantile(p[0]))
	}
	wanted := (high - middle) / (middle - low)
	var d dist.Dist
	switch normal := lean(standardNormal); {
	case math.Abs(wanted/normal-1) < even:
		return throughTwo("normal", low, high, p[0], p[2])
	case wanted > normal:
		d = lognormal(0, bisect(1e-6, 10, func(sigma float64) bool {
			return lean(func(p float64) float64 { return math.Exp(sigma * standardNormal(p)) }) > wanted
		}))
	default:
		d = dist.Beta(betaShape, bisect(0.1, 100*betaShape, func(b float64) bool {
			return lean(func(p float64) float64 { return mathext.InvRegIncBeta(betaShape, b, p) }) > wanted
		}))
	}
	scale := (high - low) / (d.Quantile(p[2]) - d.Quantile(p[0]))
	return dist.Shift(dist.Scale(d, scale), low-scale*d.Quantile(p[0]))
}

// bisect returns the positive number at which above becomes true.
func bisect(low, high float64, above func(float64) bool) float64 {
	for range 40 {
		if middle := math.Sqrt(low * high); above(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// trigen returns the triangular distribution with that mode whose p- and q-quantiles are low and high.
func trigen(low, mode, high, p, q float64) dist.Dist {
	least, most := low, high
	for range 200 {
		least = low - math.Sqrt(p*(most-least)*(mode-least))
		most = high + math.Sqrt((1-q)*(most-least)*(most-mode))
	}
	return dist.Triangular(least, mode, most)
}
