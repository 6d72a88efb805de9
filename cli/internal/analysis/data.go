package analysis

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
)

// data is columns of runs. Each block of consecutive runs is one independent unit.
type data struct {
	scenarios []string
	columns   map[string][][]float64 // by name, scenario and run
	weights   [][]float64            // by scenario and run; nil if all are 1
	block     int
	own       bool // it is a samples file of this program
	notes     []string
}

func (d *data) notef(format string, args ...any) {
	d.notes = append(d.notes, fmt.Sprintf(format, args...))
}

// runs returns the number in each scenario.
func (d *data) runs() int {
	for _, column := range d.columns {
		return len(column[0])
	}
	return 0
}

func (d *data) units() int { return d.runs() / d.block }

// perUnit returns each unit's weighted mean of a function of a scenario's runs.
func (d *data) perUnit(scenario int, f func(run int) float64) []float64 {
	means := make([]float64, d.units())
	for run := range d.runs() {
		x := f(run)
		if d.weights != nil {
			x *= d.weights[scenario][run]
		}
		means[run/d.block] += x
	}
	for i := range means {
		means[i] /= float64(d.block)
	}
	return means
}

// A reader takes columns from one kind of table.
type reader interface {
	// metrics returns the columns to estimate if none is named, and says what it left out.
	metrics(controls []string) (names, notes []string, err error)
	columns(names []string) (*data, error)
}

// plainTable has a row for each run, or for each step of one long run.
type plainTable struct{ src table.Source }

func (t plainTable) columns(names []string) (*data, error) {
	c, err := table.ReadColumns(t.src, names...)
	if err != nil {
		return nil, err
	}
	d := &data{scenarios: []string{experiment.Base}, columns: map[string][][]float64{}, block: 1, notes: c.Notes}
	for i, name := range names {
		if j := slices.IndexFunc(c.Values[i], tooLarge); j >= 0 {
			return nil, fmt.Errorf("%s: column %s holds %g; each value must be between -1e100 and 1e100", t.src.Label(), textutil.Quote(name), c.Values[i][j])
		}
		if tooSmall(c.Values[i]) {
			return nil, fmt.Errorf("%s: every value of column %s is within 1e-100 of 0, too small for a variance; rescale it", t.src.Label(), textutil.Quote(name))
		}
		d.columns[name] = [][]float64{c.Values[i]}
	}
	return d, nil
}

// tooLarge reports whether the powers of x could overflow.
func tooLarge(x float64) bool { return math.Abs(x) > 1e100 }

// tooSmall reports whether the powers of all values could underflow, leaving an interval of no width.
func tooSmall(values []float64) bool {
	var largest float64
	for _, x := range values {
		largest = max(largest, math.Abs(x))
	}
	return largest > 0 && largest < 1e-100
}

func (t plainTable) metrics(controls []string) (names, notes []string, err error) {
	src := t.src
	src.Columns = nil
	for _, name := range slices.Sorted(maps.Keys(t.src.Columns)) {
		if !slices.Contains(controls, name) {
			names = append(names, name)
		}
	}
	if len(names) > 0 { // a column that the user renamed is wanted
		return names, nil, nil
	}
	c, err := table.ReadColumns(src)
	if err != nil {
		return nil, nil, fmt.Errorf("%w\nto use only some columns, name them with --metric COLUMN", err)
	}
	var known table.Columns
	if len(controls) > 0 {
		if known, err = table.ReadColumns(t.src, controls...); err != nil {
			return nil, nil, err
		}
	}
	var labels []string
	for i, name := range c.Names {
		switch {
		case isLabel(name, c.Values[i]):
			labels = append(labels, name)
		case !slices.ContainsFunc(known.Values, func(v []float64) bool { return slices.Equal(v, c.Values[i]) }):
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		return nil, nil, fmt.Errorf("%s: every column of numbers is a control or seems to label the rows; name one with --metric COLUMN", src.Label())
	}
	if len(labels) > 0 {
		notes = []string{"left out " + textutil.QuoteAll(labels) + ", taken to label the rows"}
	}
	return names, notes, nil
}

// isLabel reports whether a column only names, numbers or times its rows.
func isLabel(header string, values []float64) bool {
	const (
		ids    textutil.Words = "id seed run runid runno runnumber rep replication replicate iteration trial index row scenario"
		clocks textutil.Words = "t time clock simtime timestamp step day customer job"
	)
	counts, whole := len(values) > 2 && (values[0] == 0 || values[0] == 1), true
	for i, x := range values {
		counts, whole = counts && x == values[0]+float64(i), whole && x == math.Trunc(x)
	}
	key := textutil.Key(header)
	return counts || whole && ids.Has(key) || clocks.Has(key) && len(values) > 10 && slices.IsSorted(values)
}
