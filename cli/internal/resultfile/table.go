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
	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

// The columns that say which run a row belongs to. The last two are a samples file's.
const (
	runColumn      = "run"
	scenarioColumn = "scenario"
	unitColumn     = "unit"
	weightColumn   = "weight"
)

// results is a table whose rows are sorted into scenarios and runs.
type results struct {
	*table.Table
	chosen  map[string]string // as the user gave them
	renamed map[string]string // the header for a name of the user's own

	scenarios []analysis.Scenario // all but the columns
	rows      [][]int             // of the table, by scenario
	block     int                 // the runs in a unit of a samples file; 0 for any other table
	entities  bool                // a run has several rows
}

func readResults(src table.Source) (*results, error) {
	r := &results{chosen: src.Columns, renamed: map[string]string{}}
	src.Columns = maps.Clone(src.Columns)
	for name, header := range r.chosen {
		if header != "" && name != runColumn && name != scenarioColumn {
			r.renamed[name] = header
		}
		if r.renamed[name] != "" || name == unitColumn {
			delete(src.Columns, name)
		}
	}
	var err error
	if r.Table, err = table.Read(src, headers.Results); err != nil {
		return nil, err
	}
	unit, weight, run, scenario := r.headed(unitColumn), r.headed(weightColumn), r.Column(runColumn), r.Column(scenarioColumn)
	switch {
	case unit == nil || run == nil:
	case weight != nil && scenario != nil:
		return r, r.groupSamples(unit, weight)
	case unit.IsNumeric() && isGrouping(unit) && len(table.Distinct(run.Texts())) == len(r.Rows):
		return nil, r.Errorf("rows with the same %s may depend on each other; keep the columns unit, run, scenario and weight "+
			"of a samples file, or take the rows as independent with --column unit=", unit.Label())
	}
	r.skipSum()
	return r, r.group()
}

// headed returns the spare column with that header, or nil if the user has ruled it out.
func (r *results) headed(header string) *table.Column {
	c, err := r.Find(header)
	if _, decided := r.chosen[header]; decided || err != nil || !slices.Contains(r.Spare(), c) {
		return nil
	}
	return c
}

// skipSum removes a total that nobody labelled.
func (r *results) skipSum() {
	last := r.Rows[len(r.Rows)-1]
	summed := slices.DeleteFunc(r.Spare(), func(c *table.Column) bool { return c.Text(last) == "" || !c.IsNumeric() || c.CountsRows() })
	if len(r.Rows) >= table.MinSummedRows && len(summed) > 0 {
		r.SkipSum(summed...)
	}
}

// isGrouping reports whether the column has several values, of which some repeat.
func isGrouping(c *table.Column) bool {
	texts := c.Texts()
	n := len(table.Distinct(texts))
	return n > 1 && n < len(texts)
}

func (r *results) find(name string) (*table.Column, error) {
	return r.Find(cmp.Or(r.renamed[name], name))
}

// numbers reads a column, with NaN for a missing value if gaps are allowed, and 1 and 0 for true and false.
func (r *results) numbers(c *table.Column, gaps bool) ([]float64, error) {
	if err := c.CheckFormulas(); err != nil {
		return nil, err
	}
	values := make([]float64, len(r.Rows))
	for i, row := range r.Rows {
		var err error
		switch text := c.Text(row); {
		case gaps && table.IsMissing(text):
			values[i] = math.NaN()
		case strings.EqualFold(text, "true"):
			values[i] = 1
		case !strings.EqualFold(text, "false"):
			values[i], err = c.Amount(row)
		}
		if err != nil {
			return nil, err
		}
		if math.Abs(values[i]) > 1e100 { // package analysis would refuse it, but could not name its row
			return nil, c.Errorf(row, "a value must be between -1e100 and 1e100")
		}
	}
	return values, nil
}

// read returns the scenarios with the named columns. One long run and a samples file may have no gaps.
func (r *results) read(names []string, series bool) ([]analysis.Scenario, error) {
	scenarios, gaps := slices.Clone(r.scenarios), false
	for s := range scenarios {
		scenarios[s].Columns = map[string][]float64{}
	}
	var used []string
	for _, name := range names {
		c, err := r.find(name)
		if err != nil {
			return nil, err
		}
		values, err := r.numbers(c, r.block == 0 && !series)
		if err != nil {
			return nil, err
		}
		r.Dismiss(c)
		if name == c.Name() {
			used = append(used, c.Label())
		} else {
			used = append(used, textutil.Printable(name)+" from "+c.Label())
		}
		gaps = gaps || slices.ContainsFunc(values, math.IsNaN)
		for s, scenario := range scenarios {
			scenario.Columns[name] = pick(values, r.rows[s])
		}
	}
	if gaps && scenarios[0].Runs == nil {
		scenarios[0].Runs = r.rowLabels()
	}
	if r.block == 0 {
		r.Notef("results from %s", strings.Join(used, ", "))
	}
	return scenarios, nil
}

func pick[T any](column []T, rows []int) []T {
	picked := make([]T, len(rows))
	for i, row := range rows {
		picked[i] = column[row]
	}
	return picked
}

// defaultMetrics returns the columns to estimate if none is named, and says what it leaves out.
func (r *results) defaultMetrics(controls []string) (names []string, err error) {
	spare := r.Spare()
	for _, name := range controls {
		c, _ := r.find(name) // reading it reports any error
		spare = slices.DeleteFunc(spare, func(other *table.Column) bool { return other == c })
	}
	for _, name := range slices.Sorted(maps.Keys(r.renamed)) {
		if !slices.Contains(controls, name) {
			names = append(names, name)
		}
	}
	if len(names) > 0 { // a column that the user renamed is wanted
		return names, nil
	}
	var reasons []string
	var firstErr error
	left := map[string][]*table.Column{}
	for _, c := range spare {
		if !isResult(c) {
			continue
		}
		reason, err := r.whyNoMetric(c)
		switch {
		case err != nil:
			r.Warnf("left out column %s; correct it, or ignore it with %s: %v", c.Label(), c.IgnoreFlag(), err)
			firstErr = cmp.Or(firstErr, err)
		case reason == "":
			names = append(names, r.nameOf(c))
			continue
		default:
			reasons, left[reason] = append(reasons, reason), append(left[reason], c)
		}
		r.Dismiss(c)
	}
	for _, reason := range table.Distinct(reasons) {
		if columns := left[reason]; reason == asSettings { // which may also be results that never varied
			r.Warnf("left out %s, %s; --metric COLUMN takes one, and %s ignores one", table.Labels(columns), reason, columns[0].IgnoreFlag())
		} else {
			r.Notef("left out %s, %s; --metric COLUMN takes one", table.Labels(columns), reason)
		}
	}
	if len(names) == 0 {
		return nil, cmp.Or(firstErr, r.Errorf("every column of numbers is a control or seems to label the rows; name one with --metric COLUMN"))
	}
	return names, nil
}

// nameOf returns a name by which the column can be found, even if another has the same header.
func (r *results) nameOf(c *table.Column) string {
	if found, err := r.Find(c.Name()); found == c && err == nil {
		return c.Name()
	}
	name := c.Name() + " (" + strconv.Itoa(c.Position()) + ")"
	r.renamed[name] = strconv.Itoa(c.Position())
	return name
}

// isResult reports whether the column holds numbers or truth values.
func isResult(c *table.Column) bool {
	return c.IsNumeric() || !c.IsEmpty() && !slices.ContainsFunc(c.Texts(), func(text string) bool {
		return !strings.EqualFold(text, "true") && !strings.EqualFold(text, "false") && !table.IsMissing(text)
	})
}

const asSettings = "taken to be settings, since each scenario has one value"

// whyNoMetric returns why a column of numbers is not estimated unasked, if it is not.
func (r *results) whyNoMetric(c *table.Column) (reason string, err error) {
	values, err := r.numbers(c, true)
	if err != nil {
		return "", err
	}
	whole := !slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) })
	fixed := !slices.ContainsFunc(r.rows, func(rows []int) bool {
		return slices.ContainsFunc(rows, func(row int) bool { return values[row] != values[rows[0]] })
	})
	switch {
	case r.block > 0 && (strings.Contains(c.Header, ".") || slices.ContainsFunc(values, math.IsNaN)):
		return "with gaps or a dot in the name", nil
	case r.block > 0:
		return "", nil
	case c.CountsRows(), whole && (c.Header == "" && len(r.rows) > 1 || r.isID(c)), r.isClock(c, values):
		return "taken to label the rows", nil
	case fixed && slices.Min(values) < slices.Max(values):
		return asSettings, nil
	case !slices.ContainsFunc(values, func(x float64) bool { return math.Abs(x) >= 1e-100 }) && slices.ContainsFunc(values, func(x float64) bool { return math.Abs(x) > 0 }):
		return "", r.Errorf("every value of column %s is within 1e-100 of 0, too small for a variance; rescale it", c.Label())
	}
	return "", nil
}

// isID goes by the header alone. In a table of runs, "customer" may be their number.
func (r *results) isID(c *table.Column) bool {
	return c.Is(headers.Runs+" id index row scenario", headers.EntityFiller) ||
		c.Is("id", headers.Entities) || r.entities && (c.Header == "" || c.Is(headers.Entities, headers.EntityFiller))
}

// isClock reports whether the column says when each row happened: it rises through each run, or nearly so.
func (r *results) isClock(c *table.Column, values []float64) bool {
	const fewest = 10
	if !c.Is(headers.Clocks, "") {
		return false
	}
	if !r.entities {
		return len(values) > fewest && slices.IsSorted(values)
	}
	// Rows are often written as entities leave, so their times of arrival rise only on the whole.
	var first []float64
	for i, run := range r.scenarios[0].Runs {
		if x := values[r.rows[0][i]]; run == r.scenarios[0].Runs[0] && !math.IsNaN(x) {
			first = append(first, x)
		}
	}
	third := len(first) / 3
	return slices.IsSorted(first) && len(first) > 2 || len(first) > fewest && slices.Max(first[:third]) < slices.Min(first[len(first)-third:])
}

// warnings returns the table's, once the columns to estimate are read.
func (r *results) warnings() []string {
	for _, c := range r.Spare() {
		switch texts := table.Distinct(c.Texts()); {
		case isResult(c), len(texts) == 1: // a result that was not asked for, or a label of the whole table
		case isGrouping(c) && len(texts) <= len(r.Rows)/2 && !c.IsHarmless():
			r.Warnf("column %s has several values (%s), and their rows are pooled; choose one with --where COLUMN=VALUE, "+
				"compare them with --column scenario=HEADER, or ignore it with %s", c.Label(), textutil.QuoteAll(texts), c.IgnoreFlag())
		default:
			continue
		}
		r.Dismiss(c)
	}
	return r.Warnings()
}
