package dist

import (
	"math"

	"github.com/desrun/desrun/internal/vec"
)

// Gamma returns the gamma distribution with the given shape and mean. Its
// variance is mean*mean/shape.
func Gamma(shape, mean float64) Dist { return gammaFamily.of(shape, mean) }

// Erlang returns the distribution of a sum of k exponential phases. The mean is
// that of the sum.
func Erlang(k int, mean float64) Dist { return erlangFamily.of(float64(k), mean) }

var gammaFamily = &family{
	name: "gamma",
	forms: []form{
		{pure("shape", shapeRange), length("mean", positive)},
		{pure("shape", shapeRange), length("scale", positive)},
		{pure("shape", shapeRange), rate},
		{length("mean", positive), length("sd", positive)},
	},
	build: newGamma,
}

var phases = pure("k", &domain{lo: 1, hi: shapeRange.hi, whole: true})

var erlangFamily = &family{
	name:  "erlang",
	forms: []form{{phases, length("mean", positive)}, {phases, rate}},
	build: newGamma,
}

func newGamma(s spec) (Dist, error) {
	shape, mean := s.values[0], s.values[1]
	switch second := s.values[1]; s.form[1].name {
	case "scale":
		mean = shape * second
	case "rate":
		mean = shape / second
	case "sd":
		mean = s.values[0]
		shape = (mean / second) * (mean / second)
		if err := shapeRange.check("the shape, (mean/sd)^2,", shape); err != nil {
			return nil, err
		}
	}
	return &gamma{spec: s, mean: mean, table: table{incomplete: newIncomplete(shape, gammaLimit)}}, nil
}

type gamma struct {
	spec
	mean  float64
	table table
}

func (d *gamma) Mean() float64                   { return d.mean }
func (d *gamma) Variance() float64               { return d.mean * d.mean / d.table.a }
func (d *gamma) memoryless() bool                { return d.table.a == 1 }
func (d *gamma) upperQuantile(p float64) float64 { return d.mean * d.table.upperQuantile(p) }

func (d *gamma) Quantile(u float64) float64 {
	if !inside(u) {
		return end(u, 0, math.Inf(1))
	}
	return d.mean * d.table.quantile(u)
}

func (d *gamma) invert(x, u []float64) {
	d.table.invert(x, u)
	vec.Scale(x, x, d.mean)
}

func (d *gamma) CDF(x float64) float64 {
	lower, _ := d.table.gamma(x, d.mean)
	return lower
}

func (d *gamma) Survival(x float64) float64 {
	_, upper := d.table.gamma(x, d.mean)
	return upper
}

func (d *gamma) derived(name string) float64 {
	switch name {
	case "scale":
		return d.mean / d.table.a
	case "rate":
		return d.table.a / d.mean
	}
	return d.table.a
}
