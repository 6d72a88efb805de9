package state

import (
	"slices"

	"github.com/desrun/desrun/internal/vec"
)

// A product of two factors is one part of V, the worth of a state.
type product [2]Factor

func productOf(a, b Factor) product {
	if a.Input < b.Input || a.Input == b.Input && a.High < b.High {
		a, b = b, a
	}
	return product{a, b}
}

// firstProducts returns every factor, and the square of each input.
func (t *table) firstProducts() []product {
	const most, ranks = 160, 5
	var all []product
	for rank := range ranks {
		for _, factors := range t.factors {
			if rank < len(factors) {
				all = append(all, product{factors[rank], one()})
			}
			if rank == 0 && len(factors) > 1 {
				all = append(all, product{factors[0], factors[0]})
			}
		}
	}
	return all[:min(len(all), most)]
}

// widen adds the products of the leading inputs, and their other factors.
func (t *table) widen(chosen []product) []product {
	const most = 8
	all := slices.Clone(chosen)
	add := func(a, b Factor) {
		if p := productOf(a, b); !slices.Contains(all, p) {
			all = append(all, p)
		}
	}
	var leading []Factor
	for _, p := range chosen {
		if factors := t.factors[p[0].Input]; len(leading) < most && !slices.Contains(leading, factors[0]) {
			leading = append(leading, factors[0])
			for _, f := range factors {
				add(f, one())
			}
			for _, other := range leading {
				add(factors[0], other)
			}
		}
	}
	return all
}

// surprises fits V, and returns for each target what every stretch brought that its start
// did not foretell: the target plus the change in V. It also returns the products that V uses.
//
// That change holds the stretch's own noise, so plain least squares would shrink V to nothing.
// The products at the start serve as instruments instead, which is the method of least-squares
// temporal differences. The terms found so far take out what they can of the noise.
func (t *table) surprises(pool []product, terms []Term, targets [][]float64) ([][]float64, []product) {
	const most, negligible = 30, 1e-3
	known := [][]float64{slices.Repeat([]float64{1}, len(t.stretches))}
	for _, term := range terms {
		known = append(known, t.rough(t.sums(term)))
	}
	var starts, falls [][]float64
	for _, p := range pool {
		x, y := t.values[p[0].Input], t.values[p[1].Input]
		start := t.each(func(s stretch) float64 { return float64(p[0].of(x[s.first]) * p[1].of(y[s.first])) })
		fall := t.each(func(s stretch) float64 { return -t.discount * p[0].of(x[s.end]) * p[1].of(y[s.end]) })
		vec.AddScaled(fall, start, 1)
		starts, falls = append(starts, t.smooth(start)), append(falls, fall)
	}
	foreseen := project(known, starts, slices.Concat(falls, targets))
	g := newGreedy(foreseen[:len(pool)], foreseen[len(pool):], ridge)
	whole := g.squares[0]
	for len(g.chosen) < most && g.squares[0] > negligible*whole {
		j, _ := g.best()
		if j < 0 {
			break
		}
		g.add(j)
	}
	var all [][]float64
	for m, target := range targets {
		surprise := slices.Clone(target)
		for k, b := range g.coefficients(m) {
			vec.AddScaled(surprise, falls[g.chosen[k]], -b)
		}
		all = append(all, t.smooth(centre(surprise)))
	}
	return all, pick(pool, g.chosen)
}

// project returns the coordinates of each column along what the instruments add to the known columns.
func project(known, instruments, columns [][]float64) [][]float64 {
	g, all := newGreedy(slices.Concat(known, instruments), columns, 1e-7), make([][]float64, len(columns))
	for j := range g.columns {
		if !(g.left[j] > g.floor[j]) {
			continue
		}
		if g.add(j); j >= len(known) {
			for c, part := range g.along[len(g.along)-1] {
				all[c] = append(all[c], part)
			}
		}
	}
	return all
}

func pick[T any](pool []T, chosen []int) []T {
	all := make([]T, len(chosen))
	for k, j := range chosen {
		all[k] = pool[j]
	}
	return all
}
