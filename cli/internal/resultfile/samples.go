package resultfile

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/desrun/desrun/analysis"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
)

// The columns that say which run a row of a samples file is.
const (
	unitColumn     = "unit"
	runColumn      = "run"
	scenarioColumn = "scenario"
	weightColumn   = "weight"
)

// newReader tells our own samples file from a plain table, and refuses a table
// whose rows look grouped in some other way: pooled, they would give a wrong interval.
func newReader(src table.Source) (reader, error) {
	layout := table.Layout{Needs: [][]string{{scenarioColumn, unitColumn}}, Named: true}
	renamed, probe := maps.Clone(src.Columns), src
	probe.Columns = map[string]string{}
	for _, name := range []string{unitColumn, runColumn, scenarioColumn, weightColumn} {
		layout.Roles = append(layout.Roles, table.Role{Name: name, Headers: textutil.Words(name), Text: name == scenarioColumn})
		if header, ok := renamed[name]; ok && header == "" {
			probe.Columns[name] = ""
			delete(renamed, name)
		}
	}
	src.Columns = renamed
	t, err := table.Read(probe, layout)
	if err != nil {
		return plainTable{src}, nil //nolint:nilerr // it has neither column, or a fault that reading it plainly reports
	}
	unit, run, scenario, weight := t.Column(unitColumn), t.Column(runColumn), t.Column(scenarioColumn), t.Column(weightColumn)
	switch {
	case unit != nil && run != nil && scenario != nil && weight != nil:
		return readSamples(t, renamed)
	case scenario != nil && countTexts(t, scenario) > 1:
		return nil, t.Errorf("column %s names several scenarios, and one mean of them all would mean nothing; "+
			"give each scenario a column of its own, or pool them with --column scenario=", textutil.Quote(scenario.Header))
	case unit != nil && run != nil && countTexts(t, unit) > 1 && countTexts(t, unit) < len(t.Rows):
		return nil, t.Errorf("rows with the same %s may depend on each other; keep the columns unit, run, scenario and weight "+
			"of a samples file, or take the rows as independent with --column unit=", textutil.Quote(unit.Header))
	}
	return plainTable{src}, nil
}

func countTexts(t *table.Table, c *table.Column) int {
	seen := map[string]bool{}
	for _, r := range t.Rows {
		seen[c.Text(r)] = true
	}
	return len(seen)
}

// samplesFile is what --samples wrote, in any order of rows.
type samplesFile struct {
	table   *table.Table
	renamed map[string]string
	shape   data    // all but the columns
	rows    [][]int // of the table, by scenario and run
}

func readSamples(t *table.Table, renamed map[string]string) (*samplesFile, error) {
	var numbers [3][]float64
	for i, name := range []string{unitColumn, runColumn, weightColumn} {
		var err error
		if numbers[i], err = t.Column(name).Numbers(); err != nil {
			return nil, err
		}
	}
	units, runs, weights := numbers[0], numbers[1], numbers[2]
	f, position := &samplesFile{table: t, renamed: renamed}, map[string]int{}
	for i, r := range t.Rows {
		if weights[i] < 0 || tooLarge(weights[i]) {
			return nil, t.Column(weightColumn).Errorf(r, "a weight must be from 0 to 1e100")
		}
		name := t.Column(scenarioColumn).Text(r)
		if _, ok := position[name]; !ok {
			position[name], f.shape.scenarios, f.rows = len(f.rows), append(f.shape.scenarios, analysis.Scenario{Name: name}), append(f.rows, nil)
		}
		f.rows[position[name]] = append(f.rows[position[name]], i)
	}
	for _, rows := range f.rows {
		slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(runs[a], runs[b]) })
	}
	if f.shape.block = blockOf(f.rows, units, runs); f.shape.block == 0 {
		return nil, t.Errorf("it has the columns of a samples file, but runs are missing or repeated, which would bias the estimates; " +
			"use the whole file, or take its rows as independent with --column unit= --column scenario=")
	}
	if slices.ContainsFunc(weights, func(w float64) bool { return w != 1 }) {
		for s := range f.rows {
			f.shape.scenarios[s].Weights = f.ofScenario(s, weights)
		}
	}
	f.shape.notes = []string{
		"read as a samples file: runs are weighted and grouped by unit, and scenarios are paired",
		"a column that is a ratio within each run gives the mean of ratios; for the model's ratio of means, use --ratio on its totals",
	}
	return f, nil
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

// ofScenario returns a scenario's values of a column of the table, in order of run.
func (f *samplesFile) ofScenario(scenario int, column []float64) []float64 {
	values := make([]float64, len(f.rows[scenario]))
	for run, row := range f.rows[scenario] {
		values[run] = column[row]
	}
	return values
}

// tooLarge reports whether package analysis would refuse x. Here its row can be named.
func tooLarge(x float64) bool { return math.Abs(x) > 1e100 }

func (f *samplesFile) metrics(controls []string) (names, notes []string, err error) {
	left := 0
	for _, c := range f.table.Spare() {
		gaps := slices.ContainsFunc(f.table.Rows, func(r table.Row) bool { return c.Text(r) == "" })
		switch {
		case slices.Contains(controls, c.Header):
		case gaps || strings.Contains(c.Header, "."):
			left++
		default:
			names = append(names, c.Header)
		}
	}
	if len(names) == 0 {
		return nil, nil, f.table.Errorf("no column is complete and not part of a series; name one with --metric COLUMN")
	}
	if left > 0 {
		notes = []string{"left out " + textutil.Count(left, "column") + " with gaps or a dot in the name; --metric COLUMN takes one"}
	}
	return names, notes, nil
}

func (f *samplesFile) columns(names []string) (*data, error) {
	const before = 4 // columns, ahead of the outputs
	d, spare := f.shape, f.table.Spare()
	d.scenarios, d.notes = slices.Clone(d.scenarios), slices.Clone(d.notes)
	for s := range d.scenarios {
		d.scenarios[s].Columns = map[string][]float64{}
	}
	var headers []string
	for _, c := range spare {
		headers = append(headers, c.Header)
	}
	for _, name := range names {
		header := cmp.Or(f.renamed[name], name)
		i := slices.Index(headers, header)
		if n, err := strconv.Atoi(header); i < 0 && err == nil {
			i = n - before - 1
		}
		if i < 0 || i >= len(spare) {
			return nil, f.table.Errorf("there is no column %s%s", textutil.Quote(header), textutil.Hint(header, headers))
		}
		values, err := spare[i].Numbers()
		if err != nil {
			return nil, err
		}
		if row := slices.IndexFunc(values, tooLarge); row >= 0 {
			return nil, spare[i].Errorf(f.table.Rows[row], "a value must be between -1e100 and 1e100")
		}
		for s, scenario := range d.scenarios {
			scenario.Columns[name] = f.ofScenario(s, values)
		}
	}
	return &d, nil
}
