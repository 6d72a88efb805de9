package output

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
)

// The runs of a scenario that are kept, the first, to tell how single runs vary: for a
// model with a forecast, and for any other.
const (
	ForecastRuns = 20_000
	RangeRuns    = 2_000
)

// mostForecasts is the number of scenarios that get one.
const mostForecasts = 6

// Outcomes keeps the values of a few metrics in a study's first runs.
type Outcomes struct {
	limit     int
	scenarios []map[string]*column
	runs      []int
}

type column struct {
	of     func(outputs []float64) float64
	values []float64
}

// NewOutcomes keeps what a forecast needs, or else the study's metric if its single runs have a range.
func NewOutcomes(scenarios []experiment.Scenario, metric string) *Outcomes {
	o := &Outcomes{limit: RangeRuns}
	for i, s := range scenarios[:min(len(scenarios), mostForecasts)] {
		names := map[string]bool{metric: len(scenarios) == 1 && hasRange(s.Spec, metric)}
		if f := s.Spec.Forecast; f != nil {
			if names[f.Finish.Metric] = true; i == 0 {
				o.limit = ForecastRuns
			}
			for _, m := range f.Milestones {
				names[m.Metric] = i == 0
			}
		}
		s.Spec.Metrics = slices.DeleteFunc(slices.Clone(s.Spec.Metrics), func(m model.Metric) bool { return !names[m.Name] })
		columns := map[string]*column{}
		for _, f := range Fields(s.Spec)[:len(s.Spec.Metrics)] {
			columns[f.Name] = &column{of: f.Value}
		}
		o.scenarios, o.runs = append(o.scenarios, columns), append(o.runs, 0)
	}
	return o
}

// hasRange is false for a probability, and for a function of means, which one run need not have.
func hasRange(spec model.Spec, metric string) bool {
	at, err := spec.Metric(metric)
	if err != nil || spec.Metrics[at].Func != nil {
		return false
	}
	first, _ := spec.Output(spec.Metrics[at].Of[0])
	return spec.Outputs[first].Kind != model.Indicator
}

// Add hears of each run.
func (o *Outcomes) Add(run experiment.Sample) error {
	if run.Scenario < len(o.runs) && o.runs[run.Scenario] < o.limit {
		o.runs[run.Scenario]++
		for _, c := range o.scenarios[run.Scenario] {
			c.values = append(c.values, c.of(run.Outputs))
		}
	}
	return nil
}

// Has reports whether it holds all the runs that it wants of a study of that many.
func (o *Outcomes) Has(reps int64) bool {
	return int64(slices.Min(o.runs)) >= min(reps, int64(o.limit))
}

// sorted returns the finite values of a metric.
func (o *Outcomes) sorted(scenario int, metric string) []float64 {
	c := o.scenarios[scenario][metric]
	if c == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Sorted(slices.Values(c.values)), func(x float64) bool { return !finite(x) })
}

func quantileOf(sorted []float64, q float64) float64 {
	return sorted[max(0, int(math.Ceil(q*float64(len(sorted))-1e-9))-1)]
}

// Range says how single runs of the study's metric vary, or nothing if there are too few.
func (o *Outcomes) Range(s Study) string {
	const fewest = 20
	values := o.sorted(0, s.Metric)
	if len(values) < fewest || len(s.Scenarios) > 1 || values[0] == values[len(values)-1] {
		return ""
	}
	low, high, unit := quantileOf(values, 0.1), quantileOf(values, 0.9), s.MetricNamed(s.Metric).Unit
	if low == high {
		return fmt.Sprintf("Most single runs give %s, but they range from %s to %s.", withUnit(Rounded(low, 0), unit), Rounded(values[0], 0), Rounded(values[len(values)-1], 0))
	}
	return fmt.Sprintf("In single runs, 80%% of outcomes lie between %s and %s.", Rounded(low, high-low), withUnit(Rounded(high, high-low), unit))
}

func withUnit(value, unit string) string { return strings.TrimSpace(value + " " + unit) }
