package optimize

import (
	"maps"
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// runsForRareDraws returns the runs after which the settings have very likely met every value of their discrete
// streams that matters, and every draw on which one has an event and another has not, with the stream that takes longest.
func runsForRareDraws(settings ...*setting) (runs int64, stream string) {
	const expected, common, same = 7, 0.05, 1e-9
	rarest, thresholds, users := map[string]float64{}, map[string][]float64{}, map[string]*setting{}
	for _, s := range settings {
		for _, spec := range s.spec.Streams {
			chance, cuts := rarestValue(spec.Dist)
			if old, ok := rarest[spec.Name]; len(cuts) > 0 && (!ok || chance < old) {
				rarest[spec.Name], users[spec.Name] = chance, s
			}
			if len(cuts) == 1 {
				thresholds[spec.Name] = append(thresholds[spec.Name], cuts[0])
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(rarest)) {
		chance, cuts := rarest[name], slices.Sorted(slices.Values(thresholds[name]))
		for i := 1; i < len(cuts); i++ {
			if gap := cuts[i] - cuts[i-1]; gap > same {
				chance = min(chance, gap)
			}
		}
		if chance >= common {
			continue
		}
		if need := int64(min(math.Ceil(expected/chance/users[name].draws(name)), 1e15)); need > runs {
			runs, stream = need, name
		}
	}
	return runs, stream
}

// rarestValue returns the least chance of a value that has a tenth of a discrete law's
// variance, and the uniforms at which the value changes. It has none for other laws.
func rarestValue(d dist.Dist) (chance float64, cuts []float64) {
	const mostValues, tiny = 200, 1e-12
	chance = 1
	for below := 0.0; d != nil && len(cuts) < mostValues; {
		x := d.Quantile(below + tiny)
		upTo := d.CDF(x)
		if upTo-below < 2*tiny && len(cuts) == 0 || upTo <= below {
			break
		}
		if p := upTo - below; p*(x-d.Mean())*(x-d.Mean()) > d.Variance()/10 {
			chance = min(chance, p)
		}
		if upTo >= 1-2*tiny {
			return chance, cuts
		}
		below, cuts = upTo, append(cuts, upTo)
	}
	return 1, nil
}

// draws returns how many a run takes from a stream, and at least 1. If the stream does not say, it makes a run.
func (s *setting) draws(stream string) float64 {
	i := slices.IndexFunc(s.spec.Streams, func(spec randstream.Spec) bool { return spec.Name == stream })
	if s.spec.Streams[i].Draws > 0 {
		return float64(s.spec.Streams[i].Draws)
	}
	runner, err := model.NewRunner(s.spec, randstream.Generator{})
	if err != nil {
		return 1
	}
	defer runner.Close()
	_, _ = runner.Run(0) // a failure is reported when a study meets it
	return float64(max(1, runner.Streams().At(i).Used()))
}
