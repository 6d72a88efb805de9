package resultfile

import (
	"cmp"
	"slices"

	"github.com/desrun/desrun/internal/table"
)

// groupSamples sorts the rows of what --samples wrote, which may be in any order.
func (r *results) groupSamples(unit, weight *table.Column) error {
	var numbers [3][]float64
	for i, c := range []*table.Column{unit, r.Column(runColumn), weight} {
		var err error
		if numbers[i], err = r.numbers(c, false); err != nil {
			return err
		}
		r.Dismiss(c)
	}
	units, runs, weights := numbers[0], numbers[1], numbers[2]
	if row := slices.IndexFunc(weights, func(w float64) bool { return w < 0 }); row >= 0 {
		return weight.Errorf(r.Rows[row], "a weight must be from 0 to 1e100")
	}
	r.split(r.Column(scenarioColumn).Texts())
	r.Dismiss(r.Column(scenarioColumn))
	for _, rows := range r.rows {
		slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(runs[a], runs[b]) })
	}
	if r.block = blockOf(r.rows, units, runs); r.block == 0 {
		return r.Errorf("it has the columns of a samples file, but runs are missing or repeated, which would bias the estimates; " +
			"use the whole file, or take its rows as independent with --column unit= --column scenario=")
	}
	if slices.ContainsFunc(weights, func(w float64) bool { return w != 1 }) {
		for s, rows := range r.rows {
			r.scenarios[s].Weights = pick(weights, rows)
		}
	}
	r.Notef("read as a samples file: runs are weighted and grouped by unit, and scenarios are paired")
	r.Notef("a column that is a ratio within each run gives the mean of ratios; for the model's ratio of means, use --ratio on its totals")
	return nil
}

// blockOf returns the runs in a unit, or 0 unless every scenario has each run from 0 on, in whole units.
func blockOf(rows [][]int, units, runs []float64) int {
	if len(rows) == 0 {
		return 0
	}
	block := slices.IndexFunc(rows[0], func(row int) bool { return units[row] != 0 })
	if block < 0 {
		block = len(rows[0])
	}
	for _, own := range rows {
		if block == 0 || len(own) != len(rows[0]) || len(own)%block != 0 {
			return 0
		}
		for i, row := range own {
			if runs[row] != float64(i) || units[row] != float64(i/block) {
				return 0
			}
		}
	}
	return block
}
