// Package roster searches for cheap numbers of people by group and shift. It knows no model.
//
// [Problem.Cover] solves the integer program that covers given needs. [Search] improves on it by
// simulation. It measures what an agent of each group does in each period, and fits the
// log-odds of a bad outcome there as linear in the agents. It minimises the cost under that
// fit, by simulated annealing with an augmented Lagrangian, and simulates the result. Only a
// simulated plan is ever returned. A round takes a simulation for each group and two
// more, however many periods and shifts there are.
package roster

import (
	"context"
	"math"
	"slices"

	"github.com/desrun/desrun/internal/erlang"
	"github.com/desrun/desrun/staffing/internal/cover"
)

// Problem is the people who can be rostered. A plan counts those of group g on shift s at g*len(Shifts)+s.
type Problem struct {
	Periods   int
	Shifts    []Shift
	Rates     []float64 // by group: its factor on the cost of a shift
	Shrinkage float64   // the share of a group's people at work who are not on duty
	// Pools are weighted sets of groups, with a weight for each. Needs are stated for them.
	Pools [][]float64
}

// Shift is some periods of work.
type Shift struct {
	Day     int // on which it starts, from 0
	Periods []int
	Cost    float64
	Max     int // people in all groups; 0 for any number
}

// Needs is the least weighted sum of the agents on duty, by period and pool.
type Needs [][]float64

const slack = 1e-9

func (p *Problem) variable(j int) (group int, shift *Shift) {
	return j / len(p.Shifts), &p.Shifts[j%len(p.Shifts)]
}

func (p *Problem) unitCost(j int) float64 {
	g, shift := p.variable(j)
	return float64(p.Rates[g] * shift.Cost)
}

// Cost returns that of a plan.
func (p *Problem) Cost(plan []int) (cost float64) {
	for j, n := range plan {
		cost += float64(float64(n) * p.unitCost(j))
	}
	return cost
}

// Heads returns the people at work, by group and period.
func (p *Problem) Heads(plan []int) [][]int {
	heads := make([][]int, len(p.Rates))
	for g := range heads {
		heads[g] = make([]int, p.Periods)
	}
	for j, n := range plan {
		g, shift := p.variable(j)
		for _, t := range shift.Periods {
			heads[g][t] += n
		}
	}
	return heads
}

// Agents returns those of them who are on duty.
func (p *Problem) Agents(plan []int) [][]int {
	agents := p.Heads(plan)
	for _, list := range agents {
		for t, n := range list {
			list[t] = int(p.onDuty(float64(n)))
		}
	}
	return agents
}

func (p *Problem) onDuty(heads float64) float64 {
	return math.Floor(float64(heads*(1-p.Shrinkage)) + slack)
}

// hasRoom reports whether the shift of variable j can take another person.
func (p *Problem) hasRoom(plan []int, j int) bool {
	_, shift := p.variable(j)
	people := 0
	for i := j % len(p.Shifts); i < len(plan); i += len(p.Shifts) {
		people += plan[i]
	}
	return shift.Max == 0 || people < shift.Max
}

// covering returns the shifts that work in each period.
func (p *Problem) covering() [][]int {
	covering := make([][]int, p.Periods)
	for s, shift := range p.Shifts {
		for _, t := range shift.Periods {
			covering[t] = append(covering[t], s)
		}
	}
	return covering
}

// program states the needs in people at work. Each group's agents are rounded down after
// shrinkage, which it cannot state, so a solution may fall a little short.
func (p *Problem) program(needs Needs) cover.Problem {
	var program cover.Problem
	for j := range len(p.Rates) * len(p.Shifts) {
		program.Costs = append(program.Costs, p.unitCost(j))
		program.Stages = append(program.Stages, p.Shifts[j%len(p.Shifts)].Day)
	}
	covering := p.covering()
	greatest := slices.Clone(needs[0])
	for t, shifts := range covering {
		for i, need := range needs[t] {
			greatest[i] = max(greatest[i], need)
		}
		if t+1 < p.Periods && slices.Equal(shifts, covering[t+1]) {
			continue // the same rows serve both
		}
		for i, need := range greatest {
			for k, other := range greatest {
				if (other > greatest[i] || other == greatest[i] && k < i) && slices.Equal(p.Pools[k], p.Pools[i]) {
					need = 0 // the other's row implies it
				}
			}
			if need > 0 {
				program.Rows = append(program.Rows, p.row(p.Pools[i], shifts, need))
			}
		}
		clear(greatest)
	}
	for s, shift := range p.Shifts {
		if shift.Max > 0 {
			row := cover.Row{Least: -float64(shift.Max)}
			for g := range p.Rates {
				row.Terms = append(row.Terms, cover.Term{Variable: g*len(p.Shifts) + s, Weight: -1})
			}
			program.Rows = append(program.Rows, row)
		}
	}
	return program
}

func (p *Problem) row(pool []float64, shifts []int, need float64) cover.Row {
	heaviest := slices.Max(pool)
	agents := need / heaviest
	whole := float64(erlang.HeadCount(max(1, int(math.Ceil(agents-slack))), p.Shrinkage))
	row, alike := cover.Row{Least: agents / (1 - p.Shrinkage)}, true
	for g, weight := range pool {
		if weight > 0 {
			alike = alike && weight == heaviest
			for _, s := range shifts {
				row.Terms = append(row.Terms, cover.Term{Variable: g*len(p.Shifts) + s, Weight: weight / heaviest})
			}
		}
	}
	if alike {
		row.Least = whole
	}
	return row
}

// Cover returns a plan that meets the needs, and a cost that no such plan is below. The error
// is [cover.ErrInfeasible] if it finds none.
func (p *Problem) Cover(ctx context.Context, needs Needs) (plan []int, bound float64, err error) {
	solution, err := p.program(needs).Solve(ctx)
	if err != nil {
		return nil, 0, err
	}
	plan, agents := solution.X, p.Agents(solution.X)
	for t, shifts := range p.covering() {
		for i, pool := range p.Pools {
			for weighted(pool, agents, t) < needs[t][i]-slack {
				if !p.add(plan, pool, shifts) {
					return nil, 0, cover.ErrInfeasible
				}
				agents = p.Agents(plan)
			}
		}
	}
	return plan, solution.Bound, nil
}

// Bound returns a cost that no plan which meets the needs is below.
func (p *Problem) Bound(ctx context.Context, needs Needs) (float64, error) {
	return p.program(needs).Bound(ctx)
}

func weighted[T int | float64](pool []float64, agents [][]T, period int) (sum float64) {
	for g, weight := range pool {
		sum += float64(weight * float64(agents[g][period]))
	}
	return sum
}

// add puts a person of the pool on the cheapest of the shifts, and reports whether any had room.
func (p *Problem) add(plan []int, pool []float64, shifts []int) bool {
	best, least := -1, math.Inf(1)
	for g, weight := range pool {
		for _, s := range shifts {
			if j := g*len(p.Shifts) + s; weight > 0 && p.unitCost(j)/weight < least && p.hasRoom(plan, j) {
				best, least = j, p.unitCost(j)/weight
			}
		}
	}
	if best >= 0 {
		plan[best]++
	}
	return best >= 0
}
