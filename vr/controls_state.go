package vr

import (
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/vr/internal/state"
)

// addState gives a scenario the controls that see its state, and returns their number of
// tiers. The surest joins the first tier of the basis, and the rest follow its coarse ones.
func addState(plan *experiment.Plan, scenario int, design *state.Design, coarse int) (tiers int, err error) {
	const inAll, fewest = 128, 7 // columns; a difference has those of two scenarios
	if err := design.Check(); err != nil {
		return 0, err
	}
	columns := design.Columns(max(fewest, inAll/len(plan.Scenarios())))
	controls := make([]experiment.Control, len(columns))
	for k, c := range columns {
		if controls[k] = (experiment.Control{Name: c.Name, Tier: c.Tier}); c.Tier > 1 {
			controls[k].Tier += coarse
		}
	}
	plan.AddStateControls(scenario, controls, func(runner *model.Runner) func(*model.Run, []float64) {
		reader := design.NewReader(runner, columns)
		return func(_ *model.Run, values []float64) { reader.Fill(values) }
	})
	return columns[len(columns)-1].Tier, nil
}

// metricValues returns a function that gives one run's values of the study's metric and of the first few others.
func metricValues(spec model.Spec, aim string) func(*model.Run) []float64 {
	names := []string{aim}
	for _, m := range spec.Metrics {
		if m.Name != aim && !m.Detail && len(names) < state.MostMetrics {
			names = append(names, m.Name)
		}
	}
	return func(r *model.Run) (values []float64) {
		for _, name := range names {
			if metric, outputs, err := metricOf(spec, name); err == nil {
				of := make([]float64, len(outputs))
				for k, i := range outputs {
					of[k] = r.Outputs()[i]
				}
				values = append(values, metric.Value(of))
			}
		}
		return values
	}
}
