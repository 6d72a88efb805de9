package uncertainty

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"

	"github.com/desrun/desrun/stats"
)

// samples are the different sets of observations that a study's models were built from.
type samples []observed

type observed struct {
	hash   uint64
	values []float64
	longer []float64 // with an extrapolated tail
}

func unchanged(sample []float64) []float64 { return sample }

func hashOf(sample []float64) uint64 {
	hash, word := fnv.New64a(), make([]byte, 8)
	for _, x := range sample {
		binary.LittleEndian.PutUint64(word, math.Float64bits(x))
		hash.Write(word)
	}
	return hash.Sum64()
}

// findSamples builds the models once, to see which samples they use.
func (b Bootstrap) findSamples() (all samples, err error) {
	if b.Models == nil {
		return nil, errors.New(label + ": Models is nil; it must build the scenarios from the observations")
	}
	models, err := b.Models(func(sample []float64) []float64 {
		if hash := hashOf(sample); len(sample) > 0 && all.index(hash) < 0 {
			all = append(all, observed{hash, slices.Clone(sample), withLongerTail(sample, true)})
		}
		return sample
	})
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", label, err)
	case len(all) == 0:
		return nil, errors.New(label + ": Models must pass its observations through resample")
	case len(models) != 1+len(b.Study.Versus):
		return nil, fmt.Errorf("%s: Models gives %d scenarios and the study has %d", label, len(models), 1+len(b.Study.Versus))
	}
	// The order of the calls may depend on the files' names.
	slices.SortFunc(all, func(a, b observed) int { return cmp.Compare(a.hash, b.hash) })
	return all, nil
}

func (all samples) index(hash uint64) int {
	return slices.IndexFunc(all, func(o observed) bool { return o.hash == hash })
}

// fewest returns the size of the smallest sample.
func (all samples) fewest() int {
	return len(slices.MinFunc(all, func(a, b observed) int { return len(a.values) - len(b.values) }).values)
}

// lengthen returns the change that gives a longer tail to the samples whose turn it is in that group.
func (all samples) lengthen(group int, extrapolate bool) func([]float64) []float64 {
	return func(sample []float64) []float64 {
		switch i := all.index(hashOf(sample)); {
		case i < 0 || i%groups != group%len(all):
			return sample
		case extrapolate:
			return slices.Clone(all[i].longer)
		}
		return withLongerTail(sample, false)
	}
}

// warnings says which samples are too small for resampling.
func (all samples) warnings() (warnings []string) {
	const few, fewIfSkewed = 30, 80
	for _, o := range all {
		switch n := len(o.values); {
		case n < few:
			warnings = append(warnings, fmt.Sprintf("only %d observations: resampling so few understates the input uncertainty; collect more", n))
		case n < fewIfSkewed && stats.Doubtful(stats.Skewness(o.values), int64(n)):
			warnings = append(warnings, fmt.Sprintf("only %d observations, and they are skewed: so few understate the input uncertainty; collect more", n))
		}
	}
	slices.Sort(warnings)
	return slices.Compact(warnings)
}
