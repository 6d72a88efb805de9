package resultfile

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/desrun/desrun/analysis"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
)

// data is the columns read from a table.
type data struct {
	scenarios []analysis.Scenario
	block     int // the runs in a unit of a samples file; 0 for any other table
	notes     []string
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
	columns := map[string][]float64{}
	for i, name := range names {
		columns[name] = c.Values[i]
	}
	return &data{scenarios: []analysis.Scenario{{Columns: columns}}, notes: c.Notes}, nil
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
