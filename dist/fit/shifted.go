package fit

import (
	"errors"
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
)

const (
	shiftParam = "shift"
	// shiftLead is the AIC by which a shift must win. One that is not there does so in under 2% of samples.
	shiftLead = 6
)

var errNoShift = errors.New("a shift does not clearly improve the fit")

// shiftedExponential starts at the least observation, where its likelihood is greatest.
var shiftedExponential = func() *family {
	f := shifted(exponential)
	f.estimateCensored = func(_ *family, o observations) []float64 {
		least := slices.Min(o.exact)
		return []float64{o.meanBeyond(least), least}
	}
	f.estimate = func(data []float64) []float64 { return f.estimateCensored(f, observations{exact: data}) }
	return f
}()

// shifted returns the family of a constant plus a member of f. The constant is the last argument.
func shifted(f *family) *family {
	return &family{
		name: "shifted-" + f.name, params: f.params, unshifted: f,
		estimate: func(data []float64) []float64 {
			shift := findShift(f, data)
			return append(f.estimate(less(data, shift)), shift)
		},
		logLikelihood: func(a, data []float64) float64 {
			rest := less(data, a[len(a)-1])
			if f.support.check(rest) != nil {
				return math.Inf(-1)
			}
			return f.logLikelihood(a, rest)
		},
		build: func(a []float64) dist.Dist { return dist.Shift(f.build(a), a[len(a)-1]) },
	}
}

func less(data []float64, shift float64) []float64 {
	rest := make([]float64, len(data))
	for i, x := range data {
		rest[i] = x - shift
	}
	return rest
}

// findShift maximises the likelihood over the shift's distance below the least value.
// That likelihood can grow without bound as the distance goes to 0, so the estimate is
// the first local maximum on the way there. Without one it is the farthest shift,
// which is 0 for data that are not negative.
func findShift(f *family, data []float64) float64 {
	const halvings = 24
	least := slices.Min(data)
	farthest := 16 * (slices.Max(data) - least)
	if least >= 0 {
		farthest = min(farthest, least)
	}
	shiftAt := func(halved float64) float64 { return least - farthest*math.Exp2(-halved) }
	profile := func(halved float64) float64 {
		rest := less(data, shiftAt(halved))
		return f.logLikelihood(f.estimate(rest), rest)
	}
	before := profile(0)
	for halved := 1.0; halved <= halvings; halved++ {
		now := profile(halved)
		if !(now > before) {
			return shiftAt(maximise(profile, max(0, halved-2), halved))
		}
		before = now
	}
	return shiftAt(0)
}

// maximise finds the peak of a function that has one between lo and hi, by golden sections.
func maximise(f func(float64) float64, lo, hi float64) float64 {
	const ratio = math.Phi - 1
	a, b := hi-ratio*(hi-lo), lo+ratio*(hi-lo)
	for fa, fb := f(a), f(b); hi-lo > 1e-4; {
		if fa >= fb {
			hi, b, fb = b, a, fa
			a = hi - ratio*(hi-lo)
			fa = f(a)
		} else {
			lo, a, fa = a, b, fb
			b = lo + ratio*(hi-lo)
			fb = f(b)
		}
	}
	return (lo + hi) / 2
}
