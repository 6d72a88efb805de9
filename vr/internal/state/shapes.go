package state

import (
	"math"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/internal/vec"
)

// shapes is the number of functions of a draw. The first is the draw itself, standardised.
const shapes = 4

// A shaper computes the functions of one stream's draws. Their means are exactly 0: each
// rests on the law's mean and variance, or is a function of the uniform alone.
type shaper struct {
	mean, scale float64    // scale is 1 / the standard deviation, or 0 if the tail is too long to use
	square      bool       // the square's tail is short enough too
	uniform     bool       // the model probably turns it into something else
	steps       [2]float64 // for a discrete law, uniforms at which its value changes
}

// newShaper uses no function whose mean is 0 only through a rare value. Until the runs met that
// value, its term would be a multiple of the state's own sum, and so follow the metric without mean 0.
func newShaper(law dist.Dist) shaper {
	const longest, longestSquared, longestOfAtom, rare = 25, 14, 12, 0.007
	s := shaper{uniform: law.String() == dist.Uniform(0, 1).String()}
	mean, sd := law.Mean(), math.Sqrt(law.Variance())
	far, bounded := 1e-4, !math.IsInf(law.Quantile(1)-law.Quantile(0), 0)
	if bounded {
		far = 1e-12
	}
	reach := max(law.Quantile(1-far)-mean, mean-law.Quantile(far)) / sd
	usable := sd > 1e-50 && sd < 1e50 && sd > 1e-6*math.Abs(mean)
	if usable && (bounded && reach <= longestOfAtom || reach <= longest && law.Quantile(0.9)-law.Quantile(0.1) >= sd/2) {
		s.mean, s.scale, s.square = mean, 1/sd, reach <= longestSquared
	}
	if low, high := law.CDF(law.Quantile(0.2871)), law.CDF(law.Quantile(0.7129)); low > 0.2872 && high > 0.713 {
		s.steps = [2]float64{low, high}
		for i, at := range s.steps {
			if at > 1-rare {
				s.steps[i] = 1 // a step that is always 0
			}
		}
	}
	return s
}

func (s *shaper) of(u, x float64) (f0, f1, f2, f3 float64) {
	const root12 = 3.4641016151377544
	z, v := float64((x-s.mean)*s.scale), float64((u-0.5)*root12)
	f0, f1, f2, f3 = z, float64(z*z)-1, v, float64(v*v)-1
	switch {
	case s.scale == 0:
		e := vec.ExponentialAt(u, 1) - 1
		f0, f1 = e, float64(e*e)-1
	case s.uniform:
		f1, f2 = vec.ExponentialAt(u, 1)-1, float64(v*(float64(v*v)-1.8))
	case !s.square:
		f1 = vec.ExponentialAt(u, 1) - 1
	}
	if s.steps[0] > 0 {
		f2, f3 = step(u, s.steps[0]), step(u, s.steps[1])
	}
	return f0, f1, f2, f3
}

func step(u, at float64) float64 {
	if u > at {
		return at
	}
	return at - 1
}
