// Package output writes a study's results as text, JSON and CSV.
package output

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/suggest"
	"github.com/desrun/desrun/model"
)

// Study is a result with what a reader needs to understand and repeat it.
type Study struct {
	*experiment.Result
	Summary    string
	Method     string         // if not empty, says what was done in place of the runs and plugins
	Metrics    []model.Metric // the base's, for their units and references
	Parameters [][]Parameter  // by scenario
	Command    []string       // repeats the study
	Inputs     []string       // how the input was understood
	Extras     []Extra
	Range      string    // says how single runs vary, if that is known
	Forecast   *Forecast // if the model has a plan
	Custom
	dates      map[[2]string]func(float64) time.Time // by scenario and metric
	references map[[2]string]*model.Reference        // by scenario and metric
	// Details adds the long tables to the text: every series and control.
	Details bool
}

// KindVariance is the kind of an estimate of a metric's variance in one run.
const KindVariance experiment.Kind = "variance"

// Parameter is a resolved parameter of a scenario.
type Parameter struct{ Name, Value string }

// Extra is a further finding with a text and a JSON form of its own.
type Extra struct {
	Key   string   // its field in the JSON
	JSON  []byte   // that field's value
	Lines []string // its paragraph in the text
}

// Formats returns the values that Write accepts.
func Formats() []string { return []string{"text", "json", "csv"} }

// CheckFormat refuses a format that is not among those allowed.
func CheckFormat(format string, allowed ...string) error {
	if !slices.Contains(allowed, format) {
		return fmt.Errorf("unknown format %q%s", format, suggest.Hint(format, allowed))
	}
	return nil
}

// Write writes the study in one of the [Formats].
func (s Study) Write(w io.Writer, format string) error {
	switch format {
	case "json":
		return s.writeJSON(w)
	case "csv":
		return s.writeCSV(w)
	}
	_, err := io.WriteString(w, s.text())
	return err
}

// MetricNamed returns the base's metric of that name, or one with only the name.
func (s Study) MetricNamed(name string) model.Metric {
	if i := slices.IndexFunc(s.Metrics, func(m model.Metric) bool { return m.Name == name }); i >= 0 {
		return s.Metrics[i]
	}
	return model.Metric{Name: name}
}
