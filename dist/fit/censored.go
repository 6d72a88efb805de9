package fit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/desrun/desrun/dist"
)

// observations is a checked sample.
type observations struct {
	exact    []float64
	censored []group // rising; nil if there are none
}

// group is the observations that share a value.
type group struct{ value, count float64 }

func tally(data []float64) (groups []group) {
	for _, x := range slices.Sorted(slices.Values(data)) {
		if len(groups) == 0 || groups[len(groups)-1].value != x {
			groups = append(groups, group{value: x})
		}
		groups[len(groups)-1].count++
	}
	return groups
}

func (s Sample) observations() (observations, error) {
	if s.Censored != nil && len(s.Censored) != len(s.Values) {
		return observations{}, fmt.Errorf("there are %d values, and Censored has %d; give one for each", len(s.Values), len(s.Censored))
	}
	if err := checkData(s.Values); err != nil || !slices.Contains(s.Censored, true) {
		return observations{exact: s.Values}, err
	}
	var exact, bounds []float64
	for i, x := range s.Values {
		if s.Censored[i] {
			bounds = append(bounds, x)
		} else {
			exact = append(exact, x)
		}
	}
	if len(exact) == 0 {
		return observations{}, fmt.Errorf("all %d values are censored; a fit needs some that are exact", len(bounds))
	}
	return observations{exact, tally(bounds)}, nil
}

// logLikelihood adds, for each censored value, the log of the probability of exceeding it.
func (o observations) logLikelihood(f *family, args []float64) float64 {
	total := f.logLikelihood(args, o.exact)
	if o.censored == nil {
		return total
	}
	d := f.build(args)
	if dist.Check(d) != nil {
		return math.Inf(-1)
	}
	for _, g := range o.censored {
		total += g.count * math.Log(dist.Survival(d, g.value))
	}
	return total
}

// meanBeyond estimates the mean of an exponential that starts at from: all the time
// observed beyond it, over the number of values that were seen to end.
func (o observations) meanBeyond(from float64) float64 {
	total := sum(o.exact, func(x float64) float64 { return x - from })
	for _, g := range o.censored {
		total += g.count * max(0, g.value-from)
	}
	return total / size(o.exact)
}

// searchCensored maximises the likelihood numerically. It starts from the fit that takes
// every value as exact, and steps in logarithms, or in standard deviations for a normal's mean.
func searchCensored(f *family, o observations) []float64 {
	all := slices.Clone(o.exact)
	for _, g := range o.censored {
		if g.value > 0 || f.support == anyValue {
			all = append(all, slices.Repeat([]float64{g.value}, int(g.count))...)
		}
	}
	start := f.estimate(all)
	argsAt := func(x []float64) []float64 {
		args := []float64{start[0] * math.Exp(x[0]), start[1] * math.Exp(x[1])}
		if f.support == anyValue {
			args[0] = start[0] + x[0]*start[1]
		}
		return args
	}
	loss := func(x []float64) float64 {
		if l := o.logLikelihood(f, argsAt(x)); l > -math.MaxFloat64 {
			return -l / size(o.exact)
		}
		return math.MaxFloat64
	}
	settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-13, Iterations: 20}, FuncEvaluations: 2000}
	found, err := optimize.Minimize(optimize.Problem{Func: loss}, []float64{0, 0}, settings, &optimize.NelderMead{SimplexSize: 0.5})
	if err != nil {
		return []float64{math.NaN(), math.NaN()}
	}
	return argsAt(found.X)
}
