package output

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/stats"
)

// Without Details, longer tables than these are left out.
const (
	fewMembers  = 15
	fewControls = 6
)

// Table is a header row followed by the others.
type Table [][]string

type estimateKey struct {
	kind             experiment.Kind
	scenario, metric string
}

// tabulator lays a study's estimates out in tables.
type tabulator struct {
	Study
	estimates map[estimateKey]experiment.Estimate
	metrics   map[string]model.Metric
}

// Tables returns the study's estimates as tables, and whether Details would add more.
func (s Study) Tables() (tables []Table, more bool) {
	if s.OwnTables != nil {
		return s.OwnTables(s.Details)
	}
	t := tabulator{Study: s, estimates: map[estimateKey]experiment.Estimate{}, metrics: map[string]model.Metric{}}
	for _, m := range s.Metrics {
		t.metrics[m.Name] = m
	}
	var main, details []string
	seen := map[string]bool{}
	for _, e := range s.Estimates {
		t.estimates[estimateKey{e.Kind, e.Scenario, e.Metric}] = e
		if e.Kind != experiment.KindMean || seen[e.Metric] {
			continue
		}
		if seen[e.Metric] = true; t.isDetail(e.Metric) {
			details = append(details, e.Metric)
		} else {
			main = append(main, e.Metric)
		}
	}
	tables = append(t.comparison(main), t.others())
	if s.Details || len(details) <= fewMembers && len(s.Scenarios) == 1 {
		tables = append(tables, t.series(details)...)
	} else {
		more = len(details) > 0
	}
	for _, aim := range s.Aims {
		if s.Details || len(aim.Controls) <= fewControls && len(s.Aims) == 1 {
			tables = append(tables, controls(aim))
		} else {
			more = more || len(aim.Controls) > 0
		}
	}
	return slices.DeleteFunc(tables, func(t Table) bool { return len(t) < 2 }), more
}

func (t tabulator) isDetail(metric string) bool {
	return t.metrics[metric].Detail && metric != t.Metric
}

func (t tabulator) label(metric string) string {
	if unit := t.metrics[metric].Unit; unit != "" {
		return metric + " (" + unit + ")"
	}
	return metric
}

// comparison returns one table for the base and the first scenario, and one for each further scenario.
func (t tabulator) comparison(metrics []string) []Table {
	start := func() Table {
		table := Table{{"metric"}}
		for _, m := range metrics {
			table = append(table, []string{t.label(m)})
		}
		return table
	}
	base := start()
	t.addColumns(base, "", experiment.KindMean, t.Scenarios[0], metrics)
	t.addReferences(base, t.Scenarios[0], metrics)
	tables := []Table{base}
	for _, scenario := range t.Scenarios[1:] {
		if len(t.Scenarios) > 2 {
			tables = append(tables, start())
		}
		table := tables[len(tables)-1]
		t.addColumns(table, scenario, experiment.KindMean, scenario, metrics)
		t.addColumns(table, "difference", experiment.KindDifference, scenario, metrics)
		t.addReferences(table, scenario, metrics)
	}
	return tables
}

// addColumns adds the estimates, and their factors and joint intervals where those say something.
func (t tabulator) addColumns(table Table, header string, kind experiment.Kind, scenario string, metrics []string) {
	if header == "" {
		if header = scenario; len(t.Scenarios) == 1 {
			header = "estimate"
		}
	}
	var values, factors, joint []string
	reduced := false
	for _, m := range metrics {
		e, ok := t.estimates[estimateKey{kind, scenario, m}]
		if !ok {
			values, factors, joint = append(values, ""), append(factors, ""), append(joint, "")
			continue
		}
		values, factors = append(values, Value(e.Interval)), append(factors, About(e.VRF))
		joint = append(joint, Bounds(stats.Interval{Low: e.JointLow, High: e.JointHigh}))
		reduced = reduced || e.VRF != 1 && finite(e.VRF)
	}
	table.add(header, values)
	if reduced && (kind == experiment.KindDifference || len(t.Scenarios) == 1) {
		table.add("factor", factors)
	}
	if kind == experiment.KindDifference && t.Ranking != nil {
		table.add("all scenarios at once", joint)
	}
}

func (t tabulator) addReferences(table Table, scenario string, metrics []string) {
	header, values := "", make([]string, len(metrics))
	for i, m := range metrics {
		if r := t.Reference(scenario, m); r != nil {
			header, values[i] = r.Label, Rounded(r.Value, 0)
		}
	}
	if header != "" {
		table.add(header, values)
	}
}

func (table Table) add(header string, cells []string) {
	table[0] = append(table[0], header)
	for i, cell := range cells {
		table[i+1] = append(table[i+1], cell)
	}
}

// others returns the gradients, quantiles and functions.
func (t tabulator) others() Table {
	table := Table{{"quantity", "estimate", "factor"}}
	add := func(scenario, quantity, value, factor string) {
		if len(t.Scenarios) > 1 && scenario != "" {
			quantity = scenario + ": " + quantity
		}
		table = append(table, []string{quantity, value, factor})
	}
	for _, e := range t.Estimates {
		switch value, factor := Value(e.Interval), About(e.VRF); {
		case e.Kind == experiment.KindQuantile:
			add(e.Scenario, fmt.Sprintf("%v-quantile of %s", e.Q, t.label(e.Metric)), value, factor)
		case e.Kind == experiment.KindPercentile:
			add(e.Scenario, fmt.Sprintf("%v-percentile of %s", e.Q, e.Metric), value, factor)
		case e.Kind == experiment.KindTailMean:
			add(e.Scenario, "mean beyond it", value, factor)
		case e.Kind == KindVariance:
			add(e.Scenario, "variance of "+e.Metric, value, factor)
		case e.Kind == experiment.KindFunction, e.Kind == experiment.KindDifference && e.Scenario == t.Scenarios[0]:
			add("", e.Metric, value, factor)
		case e.Kind != experiment.KindGradient, t.isDetail(e.Metric) && !t.Details:
		case e.Delta == 0:
			add(e.Scenario, fmt.Sprintf("d %s / d %s", e.Metric, e.Param), value, factor)
		default:
			add(e.Scenario, fmt.Sprintf("d %s / d %s, step %.6g", e.Metric, e.Param, e.Delta), value, factor)
		}
	}
	for _, o := range t.Orders {
		if !t.isDetail(o.Metric) || t.Details {
			add(o.Scenario, fmt.Sprintf("order of the variance of %s in the step of %s", o.Metric, o.Param), fmt.Sprintf("%.2f", o.Order), "")
		}
	}
	return table
}

// series returns the detail metrics with a row for each member and a column for each series.
func (t tabulator) series(metrics []string) []Table {
	var names, members []string
	seen := map[string]bool{}
	for _, m := range metrics {
		name, member, _ := strings.Cut(m, ".")
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		if !seen[member] {
			seen[member], members = true, append(members, member)
		}
	}
	tabulate := func(title string, kind experiment.Kind, scenario string) Table {
		table := Table{append([]string{title}, names...)}
		for _, member := range members {
			row := []string{member}
			for _, name := range names {
				cell := ""
				if e, ok := t.estimates[estimateKey{kind, scenario, strings.TrimSuffix(name+"."+member, ".")}]; ok {
					cell = Value(e.Interval)
				}
				row = append(row, cell)
			}
			table = append(table, row)
		}
		return table
	}
	if len(t.Scenarios) == 1 {
		return []Table{tabulate("", experiment.KindMean, t.Scenarios[0])}
	}
	tables := []Table{tabulate(t.Scenarios[0], experiment.KindMean, t.Scenarios[0])}
	for _, scenario := range t.Scenarios[1:] {
		tables = append(tables, tabulate("change with "+scenario, experiment.KindDifference, scenario))
	}
	return tables
}

func controls(e experiment.Estimate) Table {
	table := Table{{"control for " + e.Metric, "coefficient", "added R²", "pays"}}
	for _, c := range e.Controls {
		pays := "no"
		if c.Pays {
			pays = "yes"
		}
		table = append(table, []string{c.Name, strconv.FormatFloat(c.Coefficient, 'g', 4, 64), fmt.Sprintf("%.4f", c.AddedR2), pays})
	}
	return table
}
