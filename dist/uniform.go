package dist

import "github.com/desrun/desrun/internal/vec"

// Uniform returns the continuous uniform distribution between lo and hi.
func Uniform(lo, hi float64) Dist { return uniformFamily.of(lo, hi) }

var uniformFamily = &family{
	name:  "uniform",
	forms: []form{{length("min", anyReal), length("max", anyReal)}},
	build: func(s spec) (Dist, error) {
		lo, hi := s.values[0], s.values[1]
		if lo == hi {
			return &constant{s, lo}, nil
		}
		return &uniform{s, lo, hi}, ordered(lo, hi)
	},
}

type uniform struct {
	spec
	lo, hi float64
}

func (d *uniform) Mean() float64              { return (d.lo + d.hi) / 2 }
func (d *uniform) Variance() float64          { return (d.hi - d.lo) * (d.hi - d.lo) / 12 }
func (d *uniform) CDF(x float64) float64      { return within((x-d.lo)/(d.hi-d.lo), 0, 1) }
func (d *uniform) Survival(x float64) float64 { return within((d.hi-x)/(d.hi-d.lo), 0, 1) }

func (d *uniform) Quantile(u float64) float64 {
	if !inside(u) {
		return end(u, d.lo, d.hi)
	}
	return stretch(u, d.lo, d.hi)
}

func (d *uniform) invert(x, u []float64) { stretchAll(x, u, d.lo, d.hi) }

// stretchAll is stretch for a block, in which no t is negative.
func stretchAll(x, t []float64, lo, hi float64) {
	vec.Scale(x, t, hi-lo)
	vec.Shift(x, x, lo)
	vec.Cap(x, x, hi)
}

// stretch maps [0, 1] to [lo, hi]. The conversion forbids a fused multiply-add,
// which would round differently on some processors.
func stretch(t, lo, hi float64) float64 {
	return within(lo+float64(t*(hi-lo)), lo, hi)
}
