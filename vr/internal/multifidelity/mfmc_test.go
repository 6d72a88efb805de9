package multifidelity

import (
	"math"
	"slices"
	"testing"
)

func TestOneModel(t *testing.T) {
	chain, factor := Allocate([]Model{{Rho2: 0.9816, W: 1.0 / 35}})
	if !slices.Equal(chain, []Link{{0, 1, 43}}) || math.Abs(factor-10.9) > 0.05 {
		t.Errorf("got %v with factor %v, want 43 runs and 10.9", chain, factor)
	}
	chain, factor = Allocate([]Model{{Rho2: 0.9, W: 0.25, Known: true}})
	if !slices.Equal(chain, []Link{{0, 1, 0}}) || math.Abs(factor-8) > 1e-9 {
		t.Errorf("got %v with factor %v, want no further runs and 8", chain, factor)
	}
}

func TestBreakEven(t *testing.T) {
	for _, w := range []float64{0.01, 0.1, 0.3} {
		for known, even := range map[bool]float64{false: 4 * w / (1 + w) / (1 + w), true: w / (1 + w)} {
			if chain, _ := Allocate([]Model{{even, w, known}}); chain != nil {
				t.Errorf("w %v, known %v: used where it only breaks even", w, known)
			}
			if chain, _ := Allocate([]Model{{even + 0.12, w, known}}); chain == nil {
				t.Errorf("w %v, known %v: not used where it pays", w, known)
			}
		}
	}
}

func TestChainMatchesExhaustiveSearch(t *testing.T) {
	for _, last := range []Model{{0.9, 0.002, false}, {0.9, 0.02, true}} {
		first := Model{Rho2: 0.995, W: 0.1}
		var best float64
		for a := 2.0; a < 100; a++ {
			for b := a; b < 1000; b++ {
				gained := 1/a - 1/b
				if last.Known {
					gained = 1 / a
				}
				best = max(best, 1/((1+first.W*a+last.W*b)*(1-(1-1/a)*first.Rho2-gained*last.Rho2)))
			}
		}
		chain, factor := Allocate([]Model{last, {Rho2: 0.5, W: 0.05}, first})
		if len(chain) != 2 || chain[0].Model != 2 || chain[1].Model != 0 || chain[1].Near != chain[0].Far || math.Abs(factor/best-1) > 1e-3 {
			t.Errorf("got %v with factor %v; the best is %v", chain, factor, best)
		}
	}
}

func TestPerfectModelGetsFiniteRuns(t *testing.T) {
	for w, want := range map[float64]int{0.1: maxCost * 10, 1e-9: maxTau} {
		if chain, _ := Allocate([]Model{{Rho2: 1, W: w}}); len(chain) != 1 || chain[0].Far != want {
			t.Errorf("w %v: got %v, want %d runs", w, chain, want)
		}
	}
}
