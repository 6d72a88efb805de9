package output

import (
	"slices"
	"strconv"
	"time"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
)

// The kinds of estimate of a sensitivity analysis, whose input is in Param, and of a setting's objective.
const (
	KindFirstOrder  experiment.Kind = "first_order"
	KindTotalEffect experiment.Kind = "total_effect"
	KindObjective   experiment.Kind = "objective"
)

// Custom replaces parts of the output, for a study that is more than a comparison. Any field may be empty.
type Custom struct {
	Answer []string
	// OwnTables also says whether details would add more.
	OwnTables func(details bool) (tables []Table, more bool)
	// Varied are the parameters that get a column in the CSV, and Settings their values by scenario.
	Varied   []string
	Settings map[string][]string
}

func (c Custom) withSettingHeader(header []string) []string {
	for _, name := range c.Varied {
		if slices.Contains(header, name) {
			name = "param." + name
		}
		header = append(header, Cell(name))
	}
	return header
}

func (c Custom) withSetting(row []string, scenario string) []string {
	for _, value := range c.Settings[scenario] {
		row = append(row, NumberOrCell(value))
	}
	return row
}

// NumberOrCell is like [Cell], but leaves a negative number as it is.
func NumberOrCell(text string) string {
	if x, err := strconv.ParseFloat(text, 64); err == nil && finite(x) {
		return text
	}
	return Cell(text)
}

// AddReferences records a scenario's values from theory, and how its metrics give dates.
func (s *Study) AddReferences(scenario string, metrics []model.Metric) {
	if s.references == nil {
		s.references, s.dates = map[[2]string]*model.Reference{}, map[[2]string]func(float64) time.Time{}
	}
	for _, m := range metrics {
		if m.Date != nil {
			s.dates[[2]string{scenario, m.Name}] = m.Date
		}
		if m.Reference != nil {
			s.references[[2]string{scenario, m.Name}] = m.Reference
		}
	}
}

// Reference returns a scenario's value from theory of a metric, or nil.
func (s Study) Reference(scenario, metric string) *model.Reference {
	if s.references == nil && scenario == s.Scenarios[0] {
		return s.MetricNamed(metric).Reference
	}
	return s.references[[2]string{scenario, metric}]
}

// date returns the day that an estimate stands for, or nothing.
func (s Study) date(e experiment.Estimate) string {
	if e.Kind != experiment.KindMean && e.Kind != experiment.KindQuantile && e.Kind != experiment.KindTailMean {
		return ""
	}
	return dateOf(s.dates[[2]string{e.Scenario, e.Metric}], e.Estimate)
}
