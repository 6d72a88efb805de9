// Package cover solves integer covering problems, such as the cheapest shifts that put
// enough agents in every period, by branch and bound on the dual simplex method.
//
// The simplex method of gonum starts afresh at every node and factorises at every step, which
// is too slow for a week's thousands of variables and rows.
package cover

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Problem asks for whole numbers x ≥ 0 that satisfy the rows at the least cost.
type Problem struct {
	Costs []float64 // of each variable, above 0
	Rows  []Row
	// Stages, unless nil, numbers the variables by time, such as by day. A large problem is solved a stage at a time.
	Stages []int
}

// Row requires that the sum of its terms is at least Least. A row whose weights
// are all negative sets a maximum; in any other they must all be positive.
type Row struct {
	Terms []Term
	Least float64
}

// Term is a variable times a weight.
type Term struct {
	Variable int
	Weight   float64
}

// Solution is the best that was found within a fixed amount of work.
type Solution struct {
	X []int
	// Bound is a cost that no solution is below. It is Cost if that was proved to be the least.
	Cost, Bound float64
}

// ErrInfeasible says that no solution was found.
var ErrInfeasible = errors.New("the needs cannot be covered")

const (
	maxAtOnce = 400  // variables; the work grows with their cube
	maxLinked = 5000 // variables that rows link together; memory grows with the square
	// Work is counted in arithmetic operations. The search for a first solution may take more than that for better ones.
	improveWork, findWork = 1e8, 1e11
	tolerance             = 1e-6
)

// Solve returns the cheapest solution, or a good one if the problem is large.
func (p Problem) Solve(ctx context.Context) (Solution, error) { return p.solve(ctx, true) }

// Bound returns a cost that no solution is below. For a large problem it takes less time than Solve.
func (p Problem) Bound(ctx context.Context) (float64, error) {
	s, err := p.solve(ctx, false)
	return s.Bound, err
}

func (p Problem) solve(ctx context.Context, needX bool) (Solution, error) {
	if len(p.Costs) > maxAtOnce && p.Stages != nil && slices.Max(p.Stages) > 0 {
		if s, err := p.solveByStage(ctx, needX); !errors.Is(err, ErrInfeasible) || len(p.Costs) > 2*maxAtOnce {
			return s, err
		}
	}
	return p.solveParts(ctx, needX, improveWork)
}

func (p Problem) solveParts(ctx context.Context, needX bool, budget float64) (Solution, error) {
	parts, err := p.split()
	if err != nil {
		return Solution{}, err
	}
	whole := Solution{X: make([]int, len(p.Costs))}
	for _, part := range parts {
		t := tree{ctx: ctx, simplex: newSimplex(part.Problem), costs: part.Costs, cost: math.Inf(1), needX: needX}
		t.budget = budget / float64(len(parts))
		bound := t.branch()
		switch {
		case ctx.Err() != nil:
			return Solution{}, ctx.Err()
		case math.IsInf(bound, 1) || needX && t.best == nil:
			return Solution{}, ErrInfeasible
		}
		for j, n := range t.best {
			whole.X[part.variables[j]] = n
		}
		whole.Cost, whole.Bound = whole.Cost+t.cost, whole.Bound+min(bound, t.cost)
	}
	return whole, nil
}

// A part is a problem of its own, since no row links its variables to others.
type part struct {
	Problem
	variables []int
}

func (p Problem) split() ([]*part, error) {
	leader := make([]int, len(p.Costs))
	for j := range leader {
		leader[j] = j
	}
	find := func(j int) int {
		for ; leader[j] != j; j = leader[j] {
			leader[j] = leader[leader[j]]
		}
		return j
	}
	for _, row := range p.Rows {
		for _, term := range row.Terms {
			leader[find(term.Variable)] = find(row.Terms[0].Variable)
		}
	}
	var parts []*part
	partOf, position := make([]*part, len(leader)), make([]int, len(leader))
	for j, cost := range p.Costs {
		if partOf[find(j)] == nil {
			partOf[find(j)] = &part{}
			parts = append(parts, partOf[find(j)])
		}
		in := partOf[find(j)]
		position[j], in.variables, in.Costs = len(in.variables), append(in.variables, j), append(in.Costs, cost)
		if len(in.variables) > maxLinked {
			return nil, fmt.Errorf("over %d choices of shift and group depend on each other; use fewer shifts", maxLinked)
		}
	}
	for _, row := range p.Rows {
		if len(row.Terms) == 0 {
			if row.Least > 0 {
				return nil, ErrInfeasible
			}
			continue
		}
		own := Row{Least: row.Least, Terms: make([]Term, len(row.Terms))}
		for i, term := range row.Terms {
			own.Terms[i] = Term{position[term.Variable], term.Weight}
		}
		in := partOf[find(row.Terms[0].Variable)]
		in.Rows = append(in.Rows, own)
	}
	return parts, nil
}

// A tree is a depth-first search that rounds up first.
type tree struct {
	ctx context.Context
	*simplex
	costs  []float64
	budget float64
	needX  bool

	best []int
	cost float64
}

// branch searches within the present bounds on the variables, and returns a cost that nothing within them is below.
func (t *tree) branch() float64 {
	value, solved := t.optimise(t.ctx, t.cost)
	if !solved || value >= t.cost*(1-tolerance) {
		return value
	}
	j, most := -1, tolerance
	for i, x := range t.x {
		if fraction := x - math.Floor(x+tolerance); fraction > most {
			j, most = i, fraction
		}
	}
	if j < 0 {
		t.best, t.cost = make([]int, len(t.x)), 0
		for i, x := range t.x {
			t.best[i] = int(math.Round(x))
			t.cost += float64(t.costs[i] * math.Round(x))
		}
		return t.cost
	}
	bound, below := math.Inf(1), math.Floor(t.x[j])
	for _, side := range []struct {
		row   int
		least float64
	}{{j, below + 1}, {len(t.x) + j, -below}} {
		if t.work > t.budget && (t.best != nil || !t.needX) {
			return value
		}
		before := t.setLeast(side.row, side.least)
		bound = min(bound, t.branch())
		t.setLeast(side.row, before)
	}
	if bound >= t.cost*(1-tolerance) {
		return t.cost
	}
	return max(value, bound)
}
