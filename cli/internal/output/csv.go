package output

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/textutil"
	"github.com/desrun/desrun/model"
)

// Cell returns text that a spreadsheet will not run as a formula.
func Cell(text string) string {
	if text = textutil.Printable(text); text != "" && strings.ContainsRune("=+-@", rune(text[0])) {
		return "'" + text
	}
	return text
}

func (s Study) writeCSV(w io.Writer) error {
	rows := [][]string{{
		"kind", "scenario", "metric", "estimate", "std_error", "low", "high", "vrf", "vrf_low", "vrf_high", "param", "delta", "q",
	}}
	rows[0] = s.withSettingHeader(rows[0])
	optional := func(x float64) string {
		if x == 0 {
			return ""
		}
		return Number(x).String()
	}
	for _, e := range s.Estimates {
		row := []string{string(e.Kind), Cell(e.Scenario), Cell(e.Metric)}
		for _, x := range []float64{e.Estimate, e.StdError, e.Low, e.High, e.VRF, e.VRFLow, e.VRFHigh} {
			row = append(row, Number(x).String())
		}
		rows = append(rows, s.withSetting(append(row, Cell(e.Param), optional(e.Delta), optional(e.Q)), e.Scenario))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// Field is one number of a single run.
type Field struct {
	Name  string
	Value func(outputs []float64) float64
}

// Fields returns what there is to show of a run: each metric at the run's own
// outputs, then the outputs that are not already there under their name.
func Fields(spec model.Spec) []Field {
	positions, shown := map[string]int{}, map[string]bool{}
	for i, o := range spec.Outputs {
		positions[o.Name] = i
	}
	var fields []Field
	for _, m := range spec.Metrics {
		at, args := make([]int, len(m.Of)), make([]float64, len(m.Of))
		for i, name := range m.Of {
			at[i] = positions[name]
		}
		fields = append(fields, Field{m.Name, func(outputs []float64) float64 {
			for i, position := range at {
				args[i] = outputs[position]
			}
			return m.Value(args)
		}})
		shown[m.Name] = m.Func == nil && slices.Equal(m.Of, []string{m.Name})
	}
	for i, o := range spec.Outputs {
		name := o.Name
		if same, taken := shown[name]; same {
			continue
		} else if taken {
			name = "output." + name
		}
		fields = append(fields, Field{name, func(outputs []float64) float64 { return outputs[i] }})
	}
	return fields
}

// Samples writes single runs as CSV, one row for each run of each scenario.
type Samples struct {
	w       *csv.Writer
	names   []string
	fields  [][]Field
	columns [][]int // of each scenario's fields
	row     []string
}

// NewSamples starts the table with its header. End it with Flush.
func NewSamples(w io.Writer, scenarios []experiment.Scenario) (*Samples, error) {
	s := &Samples{w: csv.NewWriter(w), row: []string{"unit", "run", "scenario", "weight"}}
	known := map[string]int{}
	for _, scenario := range scenarios {
		fields := Fields(scenario.Spec)
		columns := make([]int, len(fields))
		for i, f := range fields {
			if _, ok := known[f.Name]; !ok {
				known[f.Name] = len(s.row)
				s.row = append(s.row, Cell(f.Name))
			}
			columns[i] = known[f.Name]
		}
		s.names, s.fields, s.columns = append(s.names, Cell(scenario.Name)), append(s.fields, fields), append(s.columns, columns)
	}
	return s, s.w.Write(s.row)
}

// Add writes one run.
func (s *Samples) Add(run experiment.Sample) error {
	clear(s.row)
	s.row[0], s.row[1] = strconv.FormatInt(run.Unit, 10), strconv.FormatInt(run.Run, 10)
	s.row[2], s.row[3] = s.names[run.Scenario], Number(run.Weight).String()
	for i, f := range s.fields[run.Scenario] {
		s.row[s.columns[run.Scenario][i]] = Number(f.Value(run.Outputs)).String()
	}
	return s.w.Write(s.row)
}

// Flush writes what is buffered.
func (s *Samples) Flush() error {
	s.w.Flush()
	return s.w.Error()
}
