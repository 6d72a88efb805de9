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

const root12 = 3.4641016151377544 // over it, a uniform has variance 1

// fill sets dst to one shape of the draws that have the uniforms u and the variates x.
func (s *shaper) fill(dst []float64, shape int, u, x []float64) {
	switch {
	case shape >= 2 && s.steps[0] > 0:
		for i := range dst {
			if dst[i] = s.steps[shape-2]; u[i] <= dst[i] {
				dst[i]--
			}
		}
	case shape == 2 && s.scale != 0 && s.uniform:
		s.fillUniform(dst, u)
		for i, v := range dst {
			dst[i] = float64(v * (float64(v*v) - 1.8))
		}
	case shape == 2:
		s.fillUniform(dst, u)
	case shape == 3:
		s.fillUniform(dst, u)
		centredSquare(dst)
	case s.scale == 0 || shape == 1 && (s.uniform || !s.square):
		vec.Exponential(dst, u, 1)
		if vec.Shift(dst, dst, -1); shape == 1 && s.scale == 0 {
			centredSquare(dst)
		}
	default:
		vec.Shift(dst, x, -s.mean)
		if vec.Scale(dst, dst, s.scale); shape == 1 {
			centredSquare(dst)
		}
	}
}

func (*shaper) fillUniform(dst, u []float64) {
	vec.Shift(dst, u, -0.5)
	vec.Scale(dst, dst, root12)
}

func centredSquare(z []float64) {
	vec.Multiply(z, z, z)
	vec.Shift(z, z, -1)
}

// memoryOf returns the inputs that hold a stream's earlier draws: the last, and a moving average.
func memoryOf(inputs []float64, stream int) *[2]float64 { return (*[2]float64)(inputs[1+2*stream:]) }

func (s *shaper) remember(memory *[2]float64, u, x float64) {
	const share = 0.125 // of a new draw in the average
	z := float64((x - s.mean) * s.scale)
	if s.scale == 0 {
		z = float64((u - 0.5) * root12)
	}
	memory[0], memory[1] = z, memory[1]+float64(share*(z-memory[1]))
}
