package model

import (
	"math"
	"slices"
	"time"
)

// Metric is a quantity to estimate: a smooth function of the means of outputs.
type Metric struct {
	Name string
	// Of names the outputs. Without a Func, one name means its mean and two mean
	// the ratio of their means.
	Of []string
	// Func receives the means of Of, in order.
	Func func(means []float64) float64

	Unit   string // shown after the value, such as "s"
	Doc    string // one line for help and reports
	Better Direction
	// Detail marks one of a long series, such as a period's service level. It is
	// left out of summaries, and should be named "series.member".
	Detail bool
	// Reference, if not nil, is a value from theory to show beside the estimate.
	Reference *Reference
	// Date, if not nil, returns the day that a value stands for, or the zero Time if there is none.
	Date func(value float64) time.Time
}

// Direction says which way a metric is better.
type Direction int

// The directions. With Neither, scenarios are compared but none is called best.
const (
	Neither Direction = iota
	Higher
	Lower
)

// Reference is a value of a metric from theory, such as its steady state.
type Reference struct {
	Label string
	Value float64
}

// Mean returns the metric that is the expectation of an output.
func Mean(name, output string) Metric { return Metric{Name: name, Of: []string{output}} }

// Ratio returns the metric that is the ratio of two outputs' expectations.
func Ratio(name, numerator, denominator string) Metric {
	return Metric{Name: name, Of: []string{numerator, denominator}}
}

// Value returns the metric at the given means of its outputs.
func (m Metric) Value(means []float64) float64 {
	switch {
	case m.Func != nil:
		return m.Func(means)
	case len(m.Of) == 2:
		return means[0] / means[1]
	}
	return means[0]
}

// Gradient returns the metric's derivatives in the means of its outputs, by
// central differences if it has a Func.
func (m Metric) Gradient(means []float64) []float64 {
	switch {
	case m.Func != nil:
	case len(m.Of) == 2:
		return []float64{1 / means[1], -means[0] / means[1] / means[1]}
	default:
		return []float64{1}
	}
	x, gradient := slices.Clone(means), make([]float64, len(means))
	for i, centre := range means {
		h := 1e-5 * math.Abs(centre)
		if h == 0 {
			h = 1e-8
		}
		x[i] = centre + h
		above := m.Func(x)
		x[i] = centre - h
		gradient[i] = (above - m.Func(x)) / (2 * h)
		x[i] = centre
	}
	return gradient
}
