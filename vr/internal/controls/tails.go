package controls

import (
	"math"
	"slices"

	"github.com/desrun/desrun/randstream"
)

// LongTailed returns the streams of finite mean whose uniforms stand in for their variates.
func LongTailed(specs []randstream.Spec) []randstream.Spec {
	return slices.DeleteFunc(slices.Clone(specs), func(spec randstream.Spec) bool {
		s, _ := newSource(0, spec, 0)
		mean := math.Abs(s.law.Mean())
		return !s.ranked || !(mean < 1e50 && s.law.Variance() > 1e-18*mean*mean+1e-100)
	})
}

// AddPlainSums puts first the centred sums of those long-tailed streams that are named.
// It must precede any reader.
func (b *Basis) AddPlainSums(specs []randstream.Spec, names []string, draws int) {
	for i, spec := range specs {
		if !slices.Contains(names, spec.Name) || len(LongTailed(specs[i:i+1])) == 0 {
			continue
		}
		s := source{index: i, end: draws, mean: spec.Dist.Mean()}
		sum := Column{Name: "sum(" + spec.Name + ")", Tier: 1, value: func(r *Reader) float64 { return s.sum(r.streams) }}
		b.Columns, b.batched = slices.Insert(b.Columns, 0, sum), false
	}
}
