package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/textutil"
)

// data is columns of runs. Each block of consecutive runs is one independent unit.
type data struct {
	scenarios   []string
	columns     map[string][][]float64 // by name, scenario and run
	weights     [][]float64            // by scenario and run; nil if all are 1
	rows, block int

	// These are by scenario, and nil unless the rows name their runs.
	labels    [][]string       // of each row, and once reduced of each run
	times     [][]float64      // of each row, if any
	positions []map[string]int // of each label, once reduced
	reduced   bool             // some run had several rows
}

// newData checks and collects the named columns.
func newData(scenarios []Scenario, names []string, block int) (*data, error) {
	if len(scenarios) == 0 {
		return nil, errors.New("there are no results; give at least one scenario")
	}
	d, rows := &data{columns: map[string][][]float64{}, block: block}, len(scenarios[0].Columns[names[0]])
	d.rows = rows
	weighted, labelled := scenarios[0].Weights != nil, scenarios[0].Runs != nil
	for i, s := range scenarios {
		if i == 0 {
			s.Name = cmp.Or(s.Name, experiment.Base)
		}
		if slices.Contains(d.scenarios, s.Name) {
			return nil, fmt.Errorf("two scenarios are named %s; give each its own name", textutil.Quote(s.Name))
		}
		if labelled {
			rows, d.labels, d.times = len(s.Runs), append(d.labels, s.Runs), append(d.times, s.Times)
		}
		if err := s.check(names, rows, weighted, labelled); err != nil {
			if len(scenarios) > 1 {
				err = fmt.Errorf("scenario %s: %w", textutil.Quote(s.Name), err)
			}
			return nil, err
		}
		d.scenarios = append(d.scenarios, s.Name)
		for _, name := range names {
			d.columns[name] = append(d.columns[name], s.Columns[name])
		}
		if weighted {
			d.weights = append(d.weights, s.Weights)
		}
	}
	if rows%block != 0 {
		return nil, fmt.Errorf("%d rows do not make whole blocks of %d", rows, block)
	}
	return d, nil
}

func (s Scenario) check(names []string, rows int, weighted, labelled bool) error {
	if labelled != (s.Runs != nil) || s.Times != nil && len(s.Times) != len(s.Runs) {
		return errors.New("give Runs for every scenario or for none, and any Times for each of their rows")
	}
	isBad := func(x float64) bool { return outOfRange(x) && (!labelled || !math.IsNaN(x)) }
	for _, name := range names {
		values, ok := s.Columns[name]
		switch bad := slices.IndexFunc(values, isBad); {
		case !ok:
			return fmt.Errorf("there is no column %s%s", textutil.Quote(name), textutil.Hint(name, slices.Sorted(maps.Keys(s.Columns))))
		case len(values) != rows:
			return fmt.Errorf("column %s has %d rows and should have %d; all need as many", textutil.Quote(name), len(values), rows)
		case bad >= 0:
			return fmt.Errorf("column %s holds %g; each value must be between -1e100 and 1e100", textutil.Quote(name), values[bad])
		case tooSmall(values):
			return fmt.Errorf("every value of column %s is within 1e-100 of 0, too small for a variance; rescale it", textutil.Quote(name))
		}
	}
	switch {
	case weighted != (s.Weights != nil), weighted && len(s.Weights) != rows:
		return errors.New("give a weight for each row of every scenario, or none")
	case slices.ContainsFunc(s.Weights, func(w float64) bool { return w < 0 || outOfRange(w) }):
		return errors.New("a weight must be from 0 to 1e100")
	}
	return nil
}

// outOfRange reports whether x is NaN or its powers could overflow.
func outOfRange(x float64) bool { return !(math.Abs(x) <= 1e100) }

// tooSmall reports whether the powers of all values could underflow, leaving an interval of no width.
func tooSmall(values []float64) bool {
	var largest float64
	for _, x := range values {
		if math.Abs(x) > largest { // which skips NaN
			largest = math.Abs(x)
		}
	}
	return largest > 0 && largest < 1e-100
}

// runs returns the number in each scenario.
func (d *data) runs() int { return d.rows }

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
