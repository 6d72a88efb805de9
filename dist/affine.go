package dist

import (
	"errors"
	"math"

	"github.com/desrun/desrun/internal/vec"
)

// Shift returns the distribution of X + by, where X has distribution d.
func Shift(d Dist, by float64) Dist { return shiftFamily.around(d, by) }

// Scale returns the distribution of X times by, where X has distribution d.
// The factor must not be negative.
func Scale(d Dist, by float64) Dist { return scaleFamily.around(d, by) }

var shiftFamily = &family{
	name:  "shift",
	wraps: true,
	forms: []form{{length("by", anyReal)}},
	build: func(s spec) (Dist, error) { return &affine{s, 1, s.values[0]}, nil },
}

var scaleFamily = &family{
	name:  "scale",
	wraps: true,
	forms: []form{{length("by", nonNegative)}},
	build: func(s spec) (Dist, error) {
		if s.values[0] == 0 {
			return &constant{s, 0}, nil
		}
		d := &affine{s, s.values[0], 0}
		if d.factor > 1 && (math.IsInf(d.Quantile(0x1p-53), 0) || math.IsInf(d.Quantile(belowOne), 0)) {
			return nil, errors.New("by is too large: draws would overflow")
		}
		return d, nil
	},
}

type affine struct {
	spec
	factor, offset float64
}

func (d *affine) apply(x float64) float64         { return float64(x*d.factor) + d.offset }
func (d *affine) Quantile(u float64) float64      { return d.apply(d.inner.Quantile(u)) }
func (d *affine) upperQuantile(p float64) float64 { return d.apply(upperQuantile(d.inner, p)) }
func (d *affine) Mean() float64                   { return d.apply(d.inner.Mean()) }
func (d *affine) Variance() float64               { return d.inner.Variance() * d.factor * d.factor }
func (d *affine) CDF(x float64) float64           { return d.inner.CDF(d.undo(x)) }
func (d *affine) Survival(x float64) float64      { return Survival(d.inner, d.undo(x)) }
func (d *affine) memoryless() bool                { return d.offset == 0 && IsExponential(d.inner) }

// undo returns the greatest y with apply(y) <= x. Dividing would be quicker, but
// its rounding could put y on the wrong side of an atom.
func (d *affine) undo(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return x
	}
	// Floats are in the order of their sign and magnitude, read as an integer.
	float := func(i int64) float64 { return math.Copysign(math.Float64frombits(uint64(max(i, -i))), float64(i)) }
	hi := int64(math.Float64bits(math.Inf(1)))
	lo := -hi
	for lo+1 < hi {
		if mid := lo + int64(uint64(hi-lo)/2); d.apply(float(mid)) <= x {
			lo = mid
		} else {
			hi = mid
		}
	}
	return float(lo)
}

func (d *affine) knots(lo, hi float64) []float64 {
	var knots []float64
	for _, x := range knotsOf(d.inner, d.undo(before(lo)), d.undo(hi)) {
		knots = append(knots, d.apply(x))
	}
	return knots
}

func (d *affine) invert(x, u []float64) {
	Invert(d.inner, x, u)
	vec.Scale(x, x, d.factor)
	vec.Shift(x, x, d.offset)
}
