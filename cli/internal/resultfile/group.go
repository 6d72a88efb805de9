package resultfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/desrun/desrun/analysis"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

// group sorts the rows of any table but a samples file into scenarios and runs.
func (r *results) group() error {
	r.releaseFalseRoles()
	for _, c := range r.Spare() {
		if c.Is(headers.Measures, "name") && !c.IsNumeric() && isGrouping(c) {
			return r.Errorf("column %s names several results (%s); choose one with --where COLUMN=VALUE", c.Label(), textutil.QuoteAll(table.Distinct(c.Texts())))
		}
	}
	var runs []string
	if c := r.Column(runColumn); c != nil {
		runs = c.Texts()
	}
	names, err := r.scenarioNames(runs)
	if err != nil {
		return err
	}
	r.split(names)
	if i := slices.IndexFunc(r.scenarios, func(s analysis.Scenario) bool { return headers.Bases.Has(textutil.Key(s.Name)) }); i > 0 {
		r.scenarios[0], r.scenarios[i], r.rows[0], r.rows[i] = r.scenarios[i], r.scenarios[0], r.rows[i], r.rows[0]
	}
	times, err := r.stateTimes()
	if err != nil {
		return err
	}
	switch single := len(r.scenarios) == 1; {
	case times != nil && (runs == nil || single && !isGrouping(r.Column(runColumn))):
		return r.Errorf("the rows are changes of state in one run, and their plain mean would be biased; give several runs, with a column replication")
	case single && (runs == nil || !isGrouping(r.Column(runColumn))):
		return nil
	case runs == nil:
		r.Warnf("no column numbers the runs, so each row is taken as an independent run, and scenarios are not paired; name one with --column run=HEADER")
		runs = r.rowLabels()
	}
	for s, rows := range r.rows {
		r.scenarios[s].Runs = pick(runs, rows)
		r.entities = r.entities || len(table.Distinct(r.scenarios[s].Runs)) < len(rows)
		if times != nil {
			r.scenarios[s].Times = pick(times, rows)
		}
	}
	if r.entities && times == nil {
		r.Notef("rows of one run depend on each other, so each run counts once, by the mean of its rows; --column run= takes them as independent")
		if first := r.scenarios[0].Runs; len(slices.Compact(slices.Clone(first))) == len(first) && !slices.ContainsFunc(r.Spare(), r.isID) {
			r.Warnf("run numbers start again, and rows with one number are averaged; if they are of different scenarios, name a column that says so with --column scenario=HEADER")
		}
	}
	return nil
}

// releaseFalseRoles frees a column that is headed like runs or scenarios but holds a result or an id.
func (r *results) releaseFalseRoles() {
	if c := r.Column(runColumn); c != nil && r.chosen[runColumn] == "" {
		if values, err := c.Numbers(); c.IsEmpty() || err == nil && slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) }) {
			r.Release(runColumn)
		}
	}
	if c := r.Column(scenarioColumn); c != nil && r.chosen[scenarioColumn] == "" && !c.Is(scenarioColumn, "") && !isGrouping(c) {
		r.Release(scenarioColumn)
	}
}

// rowLabels makes each row a run of its own.
func (r *results) rowLabels() []string {
	labels := make([]string, len(r.Rows))
	for i := range labels {
		labels[i] = strconv.Itoa(i)
	}
	return labels
}

// split makes a scenario of the rows with each name, in order of first appearance.
func (r *results) split(names []string) {
	position := map[string]int{}
	for row, name := range names {
		if _, ok := position[name]; !ok {
			position[name], r.scenarios, r.rows = len(r.rows), append(r.scenarios, analysis.Scenario{Name: name}), append(r.rows, nil)
		}
		r.rows[position[name]] = append(r.rows[position[name]], row)
	}
}

// scenarioNames returns each row's scenario: from its column, and from any settings that also tell runs of one number apart.
func (r *results) scenarioNames(runs []string) ([]string, error) {
	names, c := make([]string, len(r.Rows)), r.Column(scenarioColumn)
	if c != nil && len(table.Distinct(c.Texts())) > 1 {
		if names = c.Texts(); !isGrouping(c) {
			return nil, r.Errorf("each scenario in column %s has one row, and an interval needs several runs of each; "+
				"if the rows are runs of one scenario, add --column scenario=", c.Label())
		}
	}
	if _, decided := r.chosen[scenarioColumn]; decided || runs == nil {
		return names, nil
	}
	settings := r.findSettings(names, runs)
	for _, c := range settings {
		for row, text := range c.Texts() {
			names[row] = strings.TrimPrefix(names[row]+"; "+c.Name()+"="+text, "; ")
		}
		r.Dismiss(c)
	}
	if settings != nil {
		r.Notef("run numbers repeat for each value of %s, so those are taken as scenarios; --column scenario=HEADER names another", table.Labels(settings))
	}
	return names, nil
}

// findSettings returns the columns that make scenarios of a table in which a run's number
// recurs: each of their values occurs in every run, and together they never occur twice in one.
func (r *results) findSettings(scenarios, runs []string) (settings []*table.Column) {
	keys := make([]string, len(runs))
	var starts []int // of the stretches of rows with one run
	for row, run := range runs {
		if keys[row] = scenarios[row] + "\n" + run; row == 0 || keys[row] != keys[row-1] {
			starts = append(starts, row)
		}
	}
	distinct := len(table.Distinct(keys))
	if distinct == len(keys) || len(table.Distinct(runs)) == 1 {
		return nil
	}
	if len(starts) == distinct { // each run's rows are together, so each row may be a scenario
		starts = starts[:0]
		for row := range keys {
			starts = append(starts, row)
		}
	}
	combined := pick(keys, starts)
	for _, c := range r.Spare() {
		if c.Header == "" || c.Is(headers.Entities+" "+headers.Clocks+" "+headers.Calendar, headers.EntityFiller) || !isSetting(c.Texts(), keys, starts, distinct) {
			continue
		}
		settings = append(settings, c)
		for i, text := range pick(c.Texts(), starts) {
			combined[i] += "\n" + text
		}
	}
	if len(table.Distinct(combined)) < len(starts) {
		return nil
	}
	return settings
}

// isSetting reports whether a column changes only at the starts, and has each of its few values in every run.
func isSetting(texts, runs []string, starts []int, runCount int) bool {
	const mostValues = 50
	values, pairs := map[string]bool{}, map[[2]string]bool{}
	for row, text := range texts {
		if _, isStart := slices.BinarySearch(starts, row); !isStart && text != texts[row-1] || len(values) > mostValues {
			return false
		}
		values[text], pairs[[2]string{text, runs[row]}] = true, true
	}
	return len(values) > 1 && len(pairs) == len(values)*runCount
}

// stateTimes returns the times of a table with a row for each change of a resource's
// state, as simmer's get_mon_resources gives. For any other table it returns nil.
func (r *results) stateTimes() ([]float64, error) {
	clock, resource := r.headed("time"), r.headed("resource")
	if clock == nil || r.headed("server") == nil || r.headed("queue") == nil || r.headed("capacity") == nil {
		return nil, nil
	}
	if resource != nil && isGrouping(resource) {
		return nil, r.Errorf("the rows are changes of state of several resources (%s); choose one with --where resource=NAME", textutil.QuoteAll(table.Distinct(resource.Texts())))
	}
	for _, limit := range []string{"queue_size", "limit"} { // usually Inf
		r.Dismiss(r.headed(limit))
	}
	r.Dismiss(clock)
	r.Notef("the rows are changes of state, so each run counts once, by its mean over the time from its first row to its last")
	return r.numbers(clock, false)
}
