package vr

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/stats"
	"github.com/desrun/desrun/vr/internal/multifidelity"
)

const (
	fewestCheapUnits = 10
	// A cheap model gives a control for each output of the aim, and further ones
	// up to mostCheapOutputs if there are unitsPerCheapOutput for each.
	mostCheapOutputs, unitsPerCheapOutput = 6, 200
)

func unitsOf(plan *experiment.Plan) int64 { return (plan.Reps()-1)/int64(plan.Block()) + 1 }

// controlOutputs chooses the cheap model's outputs that are to be controls, and
// reports whether their means are known.
func controlOutputs(plan *experiment.Plan, aim model.Metric, expensive, cheap model.Spec) (names []string, known bool) {
	declared := map[string]model.Output{}
	for _, o := range cheap.Outputs {
		declared[o.Name] = o
	}
	add := func(name string) {
		if _, ok := declared[name]; ok && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	for _, name := range aim.Of {
		add(name)
	}
	if len(names) == 0 {
		add(cheap.Outputs[0].Name)
	}
	known = !slices.ContainsFunc(names, func(name string) bool { return !declared[name].Control })
	room := int(min(mostCheapOutputs, unitsOf(plan)/unitsPerCheapOutput))
	for _, m := range expensive.Metrics {
		for _, name := range m.Of {
			if !m.Detail && len(names) < room && (!known || declared[name].Control) {
				add(name)
			}
		}
	}
	return names, known
}

// measureFidelities runs the pilot, and returns what the allocation needs to know of each cheap model.
func measureFidelities(ctx context.Context, plan *experiment.Plan, fidelities []fidelity) ([]multifidelity.Model, error) {
	scenarios := plan.Scenarios()
	if visible := 1 + len(plan.Study().Versus); visible > 1 {
		scenarios = scenarios[:visible] // differences are the aim, not gradients
	}
	expensive := make([][]float64, len(scenarios))
	var unseen float64
	for i, s := range scenarios {
		aim, outputs, err := metricOf(s.Spec, plan.Study().Metric)
		if err != nil {
			return nil, err
		}
		columns, err := pilotColumns(ctx, plan, i, s.Spec, aim.Of)
		if err != nil {
			return nil, err
		}
		expensive[i] = linearised(aim, columns)
		if len(outputs) == 1 && s.Spec.Outputs[outputs[0]].Kind == model.Indicator {
			// The models may agree in every run of a short pilot, so count one on which they do not.
			unseen = 1 / float64(len(expensive[i]))
		}
	}
	figures := make([]multifidelity.Model, len(fidelities))
	for k, f := range fidelities {
		cheap := make([][][]float64, len(scenarios))
		var figure multifidelity.Model
		for i, v := range f.versions[:len(scenarios)] {
			var err error
			if cheap[i], err = pilotColumns(ctx, plan, i, v.spec, v.outputs); err != nil {
				return nil, err
			}
			figure.W += v.w / float64(len(scenarios))
		}
		figure.Known = !slices.ContainsFunc(f.versions, func(v cheapVersion) bool { return !v.known })
		figure.Rho2 = explained(expensive, cheap, unseen)
		figures[k] = figure
	}
	return figures, nil
}

// pilotColumns returns some outputs of a model over the pilot's runs, on a scenario's draws.
func pilotColumns(ctx context.Context, plan *experiment.Plan, scenario int, spec model.Spec, outputs []string) ([][]float64, error) {
	const fewest, most, share = 40, 500, 20
	positions, err := outputPositions(spec, outputs)
	if err != nil {
		return nil, err
	}
	columns := make([][]float64, len(outputs))
	err = plan.Pilot(ctx, experiment.Pilot{
		Label: "cheap models", Model: spec, Scenario: scenario, Runs: int(min(max(plan.Reps()/share, fewest), most)),
		Visit: func(run *model.Run) {
			for k, at := range positions {
				columns[k] = append(columns[k], run.Outputs()[at])
			}
		},
	})
	return columns, err
}

// linearised returns each run's first-order effect on a metric of the columns' means.
func linearised(metric model.Metric, columns [][]float64) []float64 {
	means := make([]float64, len(columns))
	for k, c := range columns {
		means[k] = stat.Mean(c, nil)
	}
	effects := make([]float64, len(columns[0]))
	for k, slope := range metric.Gradient(means) {
		floats.AddScaled(effects, slope, columns[k])
	}
	return effects
}

// explained returns the share of the aims' variance that the cheap columns
// account for. The aims are the scenarios' differences from the base, or its mean
// if none differs. Each is taken to leave at least the unseen variance.
func explained(expensive [][]float64, cheap [][][]float64, unseen float64) float64 {
	var total, left float64
	add := func(y []float64, columns [][]float64) {
		moments, err := stats.MomentsOf(append([][]float64{y}, columns...)...)
		if err != nil { // the metric is undefined on the pilot
			return
		}
		fit := stats.NewRegression(moments, len(columns))
		var r2 float64
		for _, term := range fit.Effects([]float64{1}) {
			r2 += term.AddedR2
		}
		n, variance := float64(len(y)), moments.Cov(0, 0)
		total += variance
		left += max(min(unseen, variance), variance*(1-r2)*(n-1)/(n-1-float64(fit.Rank()))) // what is fitted by chance does not count
	}
	for i := 1; i < len(expensive); i++ {
		add(floats.SubTo(make([]float64, len(expensive[i])), expensive[i], expensive[0]), slices.Concat(cheap[i], cheap[0]))
	}
	if total == 0 {
		add(expensive[0], cheap[0])
	}
	if rho2 := 1 - left/total; rho2 > 0 {
		return min(rho2, 1)
	}
	return 0
}
