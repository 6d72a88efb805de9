package cover

import (
	"context"
	"slices"
)

// solveByStage solves one stage at a time, with the variables of earlier ones fixed. A row belongs to
// the last stage that it has a variable in. The bound leaves out the rows that span stages.
func (p Problem) solveByStage(ctx context.Context, needX bool) (Solution, error) {
	whole := Solution{X: make([]int, len(p.Costs))}
	stages, position := make([]part, slices.Max(p.Stages)+1), make([]int, len(p.Costs))
	for j, stage := range p.Stages {
		in := &stages[stage]
		position[j], in.variables, in.Costs = len(in.variables), append(in.variables, j), append(in.Costs, p.Costs[j])
	}
	for _, row := range p.Rows {
		last := 0
		for _, term := range row.Terms {
			last = max(last, p.Stages[term.Variable])
		}
		stages[last].Rows = append(stages[last].Rows, row)
	}
	for stage, in := range stages {
		all, inner := Problem{Costs: in.Costs}, Problem{Costs: in.Costs}
		for _, row := range in.Rows {
			left := Row{Least: row.Least}
			for _, term := range row.Terms {
				if p.Stages[term.Variable] == stage {
					left.Terms = append(left.Terms, Term{position[term.Variable], term.Weight})
				} else {
					left.Least -= float64(term.Weight * float64(whole.X[term.Variable]))
				}
			}
			if all.Rows = append(all.Rows, left); len(left.Terms) == len(row.Terms) {
				inner.Rows = append(inner.Rows, left)
			}
		}
		budget := improveWork / float64(len(stages))
		relaxed, err := inner.solveParts(ctx, false, budget)
		if err != nil {
			return Solution{}, err
		}
		if whole.Bound += relaxed.Bound; !needX {
			continue
		}
		solved, err := all.solveParts(ctx, true, budget)
		if err != nil {
			return Solution{}, err
		}
		for i, n := range solved.X {
			whole.X[in.variables[i]] = n
		}
		whole.Cost += solved.Cost
	}
	return whole, nil
}
