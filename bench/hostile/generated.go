package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/experiment/coverage"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/vr"
)

// A term is a function of draws of its own, with its exact mean.
type term struct {
	text string
	laws []dist.Dist
	of   func(x []float64) float64
	mean float64
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// smoothLaw returns a law that is not negative, and may be skewed.
func smoothLaw(random *rand.Rand) dist.Dist {
	return pick(random, dist.Uniform(0, 4), dist.Triangular(1, 2, 6), dist.Exponential(2), dist.Gamma(0.5, 1), dist.Gamma(4, 2),
		dist.Lognormal(1, 0.5), dist.Lognormal(1, 1.3), dist.Lognormal(1, 3))
}

func anyLaw(random *rand.Rand) dist.Dist {
	if random.IntN(3) == 0 {
		return risk(pick(random, 0.0002, 0.001, 0.004, 0.03, 0.125), pick(random, 5.0, 50, 500))
	}
	return smoothLaw(random)
}

func newTerm(random *rand.Rand) term {
	a, b := anyLaw(random), smoothLaw(random)
	switch random.IntN(4) {
	case 0:
		return term{a.String(), []dist.Dist{a}, func(x []float64) float64 { return x[0] }, a.Mean()}
	case 1:
		return term{fmt.Sprintf("%v × %v", a, b), []dist.Dist{a, b}, func(x []float64) float64 { return x[0] * x[1] }, a.Mean() * b.Mean()}
	case 2:
		return term{fmt.Sprintf("max(%v, %v)", a, b), []dist.Dist{a, b}, func(x []float64) float64 { return max(x[0], x[1]) }, meanOfMax(a, b)}
	}
	chance, size := pick(random, 0.49, 0.251, 0.1, 0.03), pick(random, 1.0, 10)
	level := b.Quantile(1 - chance)
	return term{fmt.Sprintf("%v if %v > %.3g", size, b, level), []dist.Dist{b}, func(x []float64) float64 { return size * indicator(x[0] > level) }, size * chance}
}

// meanOfMax is the sum of the means less the integral of P(a > x) P(b > x). The integral
// is split where a jumps or ends, and its variable is the square root of x, for steep densities at 0.
func meanOfMax(a, b dist.Dist) float64 {
	const steps = 200_000
	end, least := math.Sqrt(min(a.Quantile(1-1e-10), b.Quantile(1-1e-10))), 0.0
	for i := range steps {
		root := (float64(i) + 0.5) * end / steps
		least += dist.Survival(a, root*root) * dist.Survival(b, root*root) * 2 * root * end / steps
	}
	return a.Mean() + b.Mean() - least
}

// newModel returns a sum of a few terms, with its exact mean.
func newModel(random *rand.Rand) (m model.Spec, text string, mean float64) {
	var terms []term
	var laws []dist.Dist
	var texts []string
	for range 1 + random.IntN(3) {
		t := newTerm(random)
		terms, laws, texts, mean = append(terms, t), slices.Concat(laws, t.laws), append(texts, t.text), mean+t.mean
	}
	return function(func(x []float64) (y float64) {
		for _, t := range terms {
			y, x = y+t.of(x), x[len(t.laws):]
		}
		return y
	}, laws...), strings.Join(texts, " + "), mean
}

// generated returns that many seeded models, crossed with plugins and stopping rules.
func generated(models int) (cells []cell) {
	cv, rqmc, auto := vr.Controls{}, vr.RQMC{}, vr.Auto{}
	const most, precision = 5000, 0.05 // of the mean
	designs := []design{
		with("plain", 100), with("plain", 1000), with("antithetic", 1000, vr.Antithetic{}), with("cv", 300, cv), with("rqmc", 1024, rqmc),
		with("lhs", 1024, vr.LHS{}), with("rqmc cv", 1024, rqmc, cv), with("auto", 1000, auto),
		with("plain", most).until(precision), with("cv", most, cv).until(precision), with("rqmc", most, rqmc).until(precision),
	}
	byDesign := make([][]cell, len(designs))
	for i := range models {
		m, text, mean := newModel(rand.New(rand.NewPCG(uint64(i), 0)))
		for k, c := range cellsOf("generated", experiment.Study{Model: m}, coverage.Target{Truth: mean}, designs...) {
			c.name, c.study.Precision.Relative = text, true
			c.row = strings.Replace(c.row, fmt.Sprint("±", precision), fmt.Sprint("±", 100*precision, "%"), 1)
			byDesign[k] = append(byDesign[k], c)
		}
	}
	return slices.Concat(byDesign...)
}
