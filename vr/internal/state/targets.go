package state

import (
	"slices"

	"github.com/desrun/desrun/internal/vec"
)

// targets returns what accrues over each stretch of a few combinations of integrals, each near
// a metric over the pilot's runs. A model may keep its totals to itself, so these stand in for
// the metrics within a run. The runs are few, so the study's metric gets several guesses.
func (t *table) targets() [][]float64 {
	if len(t.stretches) < 4*fewestRuns || len(t.runs[0].metrics) == 0 {
		return nil
	}
	integrals, plain := t.integrals()
	totals := make([][]float64, len(integrals))
	for j, integral := range integrals {
		totals[j] = make([]float64, len(t.runs))
		for i, s := range t.stretches {
			totals[j][s.run] += integral[i]
		}
		centre(totals[j])
	}
	const mostParts, clearly = 4, 0.5
	guesses := []*greedy{t.explain(0, totals[:plain], mostParts), t.explain(0, totals, mostParts), t.explain(0, totals[:plain], 1)}
	if guesses[1].squares[0] < clearly*guesses[0].squares[0] {
		guesses[0], guesses[1] = guesses[1], guesses[0]
	}
	for m := 1; m < len(t.runs[0].metrics); m++ {
		guesses = append(guesses, t.explain(m, totals, mostParts))
	}
	var all [][]float64
	lengths := t.lengths()
	for i, g := range guesses {
		if len(g.chosen) == 0 || slices.ContainsFunc(guesses[:i], func(h *greedy) bool { return slices.Equal(g.chosen, h.chosen) }) {
			continue
		}
		target := make([]float64, len(t.stretches))
		for k, b := range g.coefficients(0) {
			vec.AddScaled(target, integrals[g.chosen[k]], b)
		}
		vec.AddScaled(target, lengths, -vec.Sum(target)/vec.Sum(lengths))
		all = append(all, target)
	}
	return all
}

// explain fits a metric by at most that many of the runs' totals.
func (t *table) explain(metric int, totals [][]float64, most int) *greedy {
	const worth = 9 // runs: the share of the residuals that a further part must take, which luck seldom does
	var values []float64
	for _, r := range t.runs {
		values = append(values, finite(r.metrics[metric]))
	}
	g := newGreedy(totals, [][]float64{centre(values)}, 1e-3)
	for len(g.chosen) < min(most, len(t.runs)/5) {
		j, gain := g.best()
		if j < 0 || len(g.chosen) > 0 && gain < worth/float64(len(t.runs)) {
			break
		}
		g.add(j)
	}
	return g
}

func centre(x []float64) []float64 {
	if slices.Min(x) == slices.Max(x) {
		clear(x)
	}
	vec.Shift(x, x, -vec.Sum(x)/float64(len(x)))
	return x
}

// integrals returns what accrues over each stretch. The plain ones come first: its time,
// each stream's draws, and each whole variable over time. The others are the variables'
// capped factors over time, and all factors as the draws of the first few streams meet them.
func (t *table) integrals() (all [][]float64, plain int) {
	const meeting = 3
	weights, h := make([]float64, len(t.draws)), slices.Repeat([]float64{1}, len(t.draws))
	for _, s := range t.stretches {
		for k := s.first; k < s.end; k++ {
			half := t.duration(stretch{first: k, end: k + 1}) / 2
			weights[k], weights[k+1] = weights[k]+half, half
		}
	}
	atDraws := func(streams []streamDraws) (columns [][]float64) {
		for _, d := range streams {
			column := make([]float64, len(t.stretches))
			first := 0
			for row, end := range d.ends {
				for _, k := range d.at[first:end] {
					column[row] += h[k]
				}
				first = end
			}
			columns = append(columns, column)
		}
		return columns
	}
	all = append(atDraws(t.streams), t.each(t.duration))
	var others [][]float64
	for _, factors := range t.factors[t.design.firstVariable():] {
		for rank, f := range factors {
			f.ofEach(h, t.values[f.Input])
			overTime := t.each(func(s stretch) float64 { return vec.Dot(h[s.first:s.end], weights[s.first:]) })
			if rank == 0 {
				all = append(all, overTime)
			} else {
				others = append(others, overTime)
			}
			others = append(others, atDraws(t.streams[:min(meeting, len(t.streams))])...)
		}
	}
	return append(all, others...), len(all)
}
