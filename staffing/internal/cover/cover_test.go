package cover

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

// cheapest enumerates every x up to 4.
func cheapest(p Problem, x []int) float64 {
	if len(x) == len(p.Costs) {
		return costOf(p, x)
	}
	least := math.Inf(1)
	for n := range 5 {
		least = min(least, cheapest(p, append(x, n)))
	}
	return least
}

func costOf(p Problem, x []int) (cost float64) {
	for _, row := range p.Rows {
		for _, term := range row.Terms {
			row.Least -= term.Weight * float64(x[term.Variable])
		}
		if row.Least > 1e-9 {
			return math.Inf(1)
		}
	}
	for j, n := range x {
		cost += p.Costs[j] * float64(n)
	}
	return cost
}

func TestSolutionsMatchEnumeration(t *testing.T) {
	random, infeasible := rand.New(rand.NewPCG(1, 1)), 0
	for range 200 {
		p := Problem{Rows: []Row{{[]Term{{0, -1}, {1, -1}, {2, -1}}, -float64(random.IntN(5))}}}
		for range 5 {
			p.Costs = append(p.Costs, float64(4+random.IntN(5)))
		}
		for range 6 {
			row := Row{Least: 3.2 * random.Float64()}
			for _, j := range random.Perm(5)[:1+random.IntN(3)] {
				row.Terms = append(row.Terms, Term{j, 1 - 0.2*float64(random.IntN(2))})
			}
			p.Rows = append(p.Rows, row)
		}
		got, err := p.Solve(t.Context())
		switch want := cheapest(p, nil); {
		case math.IsInf(want, 1) && errors.Is(err, ErrInfeasible):
			infeasible++
		case err != nil || got.Cost != want || costOf(p, got.X) != want || got.Bound != want:
			t.Fatalf("%v: got %v and %v, want a cost of %v", p, got, err, want)
		}
	}
	if infeasible == 0 || infeasible > 150 {
		t.Errorf("%d problems have no solution", infeasible)
	}
}
