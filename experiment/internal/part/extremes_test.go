package part

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMergedExtremesAreThoseOfAllTheValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var all []float64
	var merged Extremes
	for _, n := range []int{3, 60, KeptExtremes, 1, 1000, 250} {
		values := make([]float64, n)
		for i := range values {
			values[i] = float64(random.IntN(700)) // so that some are equal
		}
		var e Extremes
		e.Add(values)
		merged.merge(&e)
		all = append(all, values...)
		slices.Sort(all)
		slices.Reverse(all)
		if got, want := merged.High.Values(), all[:min(len(all), KeptExtremes)]; !slices.Equal(got, want) {
			t.Fatalf("the largest of %d values are %v, want %v", len(all), got, want)
		}
	}
}
