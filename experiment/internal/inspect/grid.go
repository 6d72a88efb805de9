package inspect

import (
	"context"
	"math"
	"slices"

	"github.com/desrun/desrun/model"
)

// Observations returns a sorted sample of each observation that is wanted, and some names of those that are not.
func (p *Pilot) Observations(ctx context.Context, spec model.Spec, wanted []string) (samples map[string][]float64, others []string, err error) {
	const fewestRuns, usualRuns, mostRuns, mostWork, enough, mostOthers = 2, 200, 4000, 1_000_000, 50_000, 100
	kept := map[string]*reservoir{}
	for _, name := range wanted {
		kept[name] = newReservoir()
	}
	view := model.View{Observe: func(name string, _, value float64) {
		if r := kept[name]; r != nil {
			r.add(value)
		} else if len(others) < mostOthers && !slices.Contains(others, name) {
			others = append(others, name)
		}
	}}
	err = p.each(ctx, "observations", spec, view, func(_ *model.Run, t tally) bool {
		few := slices.ContainsFunc(wanted, func(name string) bool { return kept[name].seen < enough })
		return t.runs < fewestRuns || t.work < mostWork && (t.runs < usualRuns || few && t.runs < mostRuns)
	})
	samples = map[string][]float64{}
	for name, r := range kept {
		slices.Sort(r.values)
		samples[name] = r.values
	}
	return samples, others, err
}

// Edges returns those of the bins for the q-quantile, from a sorted sample. A bin's width is
// about 2% of its distance from the sample's quantile, so the bins are narrow beside the
// interval of a study thousands of times the size of the pilot, however far off that was.
func Edges(sample []float64, q float64) []float64 {
	const steps, perUnit, scale = 320, 64.0, 0.05
	var edges []float64
	add := func(x float64) {
		if x = shortened(x); x*0 == 0 {
			edges = append(edges, x)
		}
	}
	last := len(sample) - 1
	for k := -steps; k <= steps; k++ {
		odds := q / (1 - q) * math.Exp(scale*math.Sinh(float64(k)/perUnit))
		whole, fraction := math.Modf(odds / (1 + odds) * float64(last))
		below, above := sample[int(whole)], sample[min(int(whole)+1, last)]
		if add(below + fraction*(above-below)); below == above { // a value that many share gets a bin of its own
			add(below + max(math.Abs(below)*0x1p-30, 0x1p-1000))
			add(below - math.Abs(below)*0x1p-30)
		}
	}
	spread := sample[last] - sample[0]
	if spread == 0 {
		spread = max(math.Abs(sample[0]), 1)
	}
	beyond := func(from, spread, share float64) {
		growth := 1.5
		if share*float64(last) < 500 { // the quantile may well lie out there
			growth = 1.01
		}
		for factor := 1.0; factor < 1e6; factor *= growth {
			if add(from + spread*(factor-1)); factor > 10 {
				growth = 1.5
			}
		}
	}
	beyond(sample[last], spread/2, 1-q)
	beyond(sample[0], -spread/2, q)
	slices.Sort(edges)
	return slices.Compact(edges)
}

// shortened drops the last bits, in which processors differ, so that shards agree on their bins.
func shortened(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	return math.Ldexp(math.Round(fraction*0x1p32), exponent-32) + 0
}
