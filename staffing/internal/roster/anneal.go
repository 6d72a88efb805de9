package roster

import (
	"cmp"
	"context"
	"math"
	"slices"
)

const mostCaution = 4

// minimise returns about the cheapest plan that is predicted to meet the limits. With more caution it
// stays closer to the trial, and leaves more room under the limits.
func (f *fit) minimise(ctx context.Context, caution int) []int {
	const stages = 6
	if f.multipliers == nil {
		f.multipliers = slices.Repeat([]float64{0.05}, len(f.Limits))
	}
	var (
		aim       = 1 - 0.002*float64(caution*caution)
		closeness = 0.004 * f.hourly * math.Pow(3, float64(caution))
		moves     = 2000 + 4*len(f.plan)
		shiftCost = 0.0
	)
	for j, n := range f.plan {
		shiftCost += float64(float64(n) * f.unitCost(j) * f.unitCost(j) / f.cost)
	}
	for stage := min(caution, stages-2); stage < stages && ctx.Err() == nil; stage++ {
		stiffness := 0.5 * math.Pow(2, float64(stage))
		pull := func(k int, usage float64) float64 { return max(0, f.multipliers[k]+stiffness*(usage-aim)) }
		f.setPrice(func(k int, usage float64) float64 {
			return f.weights[k] * pull(k, usage) * pull(k, usage) / (2 * stiffness)
		})
		f.anneal(moves, 0.03*shiftCost*math.Pow(0.5, float64(stage)), closeness)
		for k, usage := range f.usage {
			f.multipliers[k] = min(1, (f.multipliers[k]+pull(k, usage))/2)
		}
	}
	for _, price := range []float64{1, 1000} {
		f.setPrice(func(k int, usage float64) float64 { return price * f.weights[k] * max(0, usage-aim) })
		f.anneal(moves, 0, closeness)
	}
	return f.plan
}

func (f *fit) anneal(tries int, temperature, closeness float64) {
	objective := func() float64 { return f.cost + f.penalty + float64(closeness*f.distance) }
	present, moves := objective(), make([]move, 0, 4)
	for range tries {
		if f.apply(f.randomMoves(moves)) && objective() < present*(1-slack)+float64(temperature*f.Random.ExpFloat64()) {
			present = objective()
		} else {
			f.undo()
		}
	}
}

// randomMoves adds people to a shift or takes some away, or moves them, mostly to a shift that overlaps.
func (f *fit) randomMoves(moves []move) []move {
	r, shifts := f.Random, len(f.Shifts)
	j, people := r.IntN(len(f.plan)), 1
	if r.IntN(4) == 0 {
		people += r.IntN(f.plan[j]/16 + int(1/(1-f.Shrinkage)))
	}
	kind := r.IntN(10)
	if kind == 0 {
		return append(moves, move{j, people})
	}
	for tries := 0; f.plan[j] == 0 && tries < 20; tries++ {
		j = r.IntN(len(f.plan))
	}
	near := func() int {
		g, shift := f.variable(j)
		if r.IntN(2) == 0 {
			g = r.IntN(len(f.Rates))
		}
		switch others := f.covering[shift.Periods[r.IntN(len(shift.Periods))]]; r.IntN(4) {
		case 0:
			return g*shifts + j%shifts
		case 1: // any that is close in the list, and so mostly on the same day
			return g*shifts + (j+r.IntN(64)+31*(shifts-1))%shifts
		default:
			return g*shifts + others[r.IntN(len(others))]
		}
	}
	moves = append(moves, move{j, -people})
	switch kind {
	case 1:
		return moves
	case 2:
		return append(moves, move{near(), -1}, move{near(), people})
	case 3:
		return append(moves, move{near(), 1}, move{near(), people})
	}
	return append(moves, move{near(), people})
}

// cheaperNeighbours returns up to n cheaper plans, a few moves away, that are predicted to
// break the limits least, and not by much.
func (f *fit) cheaperNeighbours(n int) (plans [][]int) {
	type neighbour struct {
		plan          []int
		penalty, cost float64
	}
	const furthest = 0.15
	f.setPrice(func(_ int, usage float64) float64 { return max(0, usage-1) })
	var best []neighbour
	for range 2000 + 4*len(f.plan) {
		if f.apply(f.randomMoves(nil)) && f.cost < f.from.Cost*(1-slack) && f.penalty < furthest && (len(best) < n || f.penalty <= best[n-1].penalty) &&
			!slices.ContainsFunc(best, func(b neighbour) bool { return slices.Equal(b.plan, f.plan) }) {
			best = append(best, neighbour{slices.Clone(f.plan), f.penalty, f.cost})
			slices.SortStableFunc(best, func(a, b neighbour) int {
				return cmp.Or(cmp.Compare(a.penalty, b.penalty), cmp.Compare(a.cost, b.cost))
			})
			best = best[:min(n, len(best))]
		}
		f.undo()
	}
	for _, b := range best {
		plans = append(plans, b.plan)
	}
	return plans
}
