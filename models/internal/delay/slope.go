package delay

import (
	"fmt"
	"math"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
)

// Steps, relative to the parameter. The first is small enough for a central
// difference and much larger than the error of a tabulated quantile. Over the second,
// a draw that moves visibly has jumped.
const (
	slopeStep = 1e-5
	jumpStep  = 1e-9
)

// A Slope is the derivative of a stream's draws in a parameter, with their
// uniforms fixed. The zero Slope is that of draws which do not depend on it.
type Slope struct {
	low, high dist.Dist
	span      float64
}

// At returns the derivative of the draw with uniform u.
func (s Slope) At(u float64) float64 {
	if s.span == 0 {
		return 0
	}
	return (s.high.Quantile(u) - s.low.Quantile(u)) / s.span
}

// Slopes returns the Slope of each of m's streams in a parameter. It refuses one
// that is not a real number, or in which draws jump.
func Slopes(m model.Model, param string) ([]Slope, error) {
	at, err := model.NumberOf(m, param)
	if err != nil {
		return nil, err
	}
	if at.Whole {
		return nil, NoDerivative(param, "it is a whole number")
	}
	size := math.Abs(at.Value)
	if size == 0 {
		size = 1
	}
	slopes, err := around(m, param, size*slopeStep)
	if err != nil {
		return nil, err
	}
	probes, err := around(m, param, size*jumpStep)
	if err != nil {
		return nil, err
	}
	for _, probe := range probes {
		if probe.jumps() {
			return nil, NoDerivative(param, "the draws jump as it changes")
		}
	}
	return slopes, nil
}

// NoDerivative returns the error for a parameter that has no sample derivative.
func NoDerivative(param, because string) error {
	return fmt.Errorf("no sample derivative in %s: %s; use finite differences", param, because)
}

// around pairs the streams' distributions a step either side of the parameter,
// or on one side if it is at the end of its range.
func around(m model.Model, param string, step float64) ([]Slope, error) {
	high, errHigh := stepped(m, fmt.Sprintf("%s+=%v", param, step))
	low, errLow := stepped(m, fmt.Sprintf("%s-=%v", param, step))
	span := 2 * step
	var err error
	switch {
	case errHigh != nil && errLow != nil:
		err = fmt.Errorf("no sample derivative in %s, which cannot move: %w", param, errHigh)
	case errHigh != nil:
		high, err = m.Spec()
		span = step
	case errLow != nil:
		low, err = m.Spec()
		span = step
	}
	if err != nil {
		return nil, err
	}
	slopes := make([]Slope, len(high.Streams))
	for i := range slopes {
		if a, b := low.Streams[i].Dist, high.Streams[i].Dist; a.String() != b.String() {
			slopes[i] = Slope{low: a, high: b, span: span}
		}
	}
	return slopes, nil
}

func stepped(m model.Model, change string) (model.Spec, error) {
	changed, err := model.With(m, change)
	if err != nil {
		return model.Spec{}, err
	}
	return changed.Spec()
}

// jumps reports whether the parameter moves probability between separate atoms,
// as the mean of a Poisson distribution does. It looks at uniforms that leave an
// atom over the step.
func (s Slope) jumps() bool {
	if s.span == 0 {
		return false
	}
	const points = 32
	for i := range points {
		u := (float64(i) + 0.5) / points
		a, b := s.low.Quantile(u), s.high.Quantile(u)
		size := math.Abs(a) + math.Abs(s.low.Mean())
		for _, edge := range [...]float64{
			(s.low.CDF(a) + s.high.CDF(b)) / 2,
			(s.low.CDF(math.Nextafter(a, math.Inf(-1))) + s.high.CDF(math.Nextafter(b, math.Inf(-1)))) / 2,
		} {
			moved := math.Abs(s.high.Quantile(edge) - s.low.Quantile(edge))
			if size > 0 && edge > 0 && edge < 1 && moved > slopeStep*size {
				return true
			}
		}
	}
	return false
}

// A Dual is a time with its derivative in a parameter.
type Dual struct{ Value, Slope float64 }

// Plus returns a + b.
func (a Dual) Plus(b Dual) Dual { return Dual{a.Value + b.Value, a.Slope + b.Slope} }

// Minus returns a - b.
func (a Dual) Minus(b Dual) Dual { return Dual{a.Value - b.Value, a.Slope - b.Slope} }

// Before reports whether a is less than b, or becomes so as the parameter rises.
func (a Dual) Before(b Dual) bool {
	return a.Value < b.Value || a.Value == b.Value && a.Slope < b.Slope
}

// Later returns the greater of a and b. At a tie its slope is that from the right.
func Later(a, b Dual) Dual {
	if a.Before(b) {
		return b
	}
	return a
}
