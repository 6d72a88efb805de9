package vr

import (
	"context"
	"math"
	"slices"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/vr/internal/controls"
)

// addCandidates gives every scenario its automatic controls. Nothing here looks
// at the number of runs, so a study can be extended with the same columns.
func addCandidates(ctx context.Context, plan *experiment.Plan, linear bool) error {
	scenarios := plan.Scenarios()
	seen, err := experiment.Decide(plan, func() (map[int]controls.Seen, error) {
		if linear {
			return nil, nil
		}
		return surveyStreams(ctx, plan)
	})
	if err != nil {
		return err
	}
	var survey *controls.Survey
	for i, s := range scenarios {
		if hasNewShape(scenarios, i) {
			survey = controls.NewSurvey(s.Spec.Streams, seen[i])
		}
		limits := candidateLimits(s.Spec.Cost, len(scenarios))
		if linear {
			limits.Nonlinear = 0
		}
		addBasis(plan, i, controls.New(s.Spec.Streams, survey, limits))
	}
	return nil
}

// surveyStreams runs a pilot for each shape of scenario that leaves some stream's number of draws open.
func surveyStreams(ctx context.Context, plan *experiment.Plan) (map[int]controls.Seen, error) {
	scenarios, all := plan.Scenarios(), map[int]controls.Seen{}
	for i, s := range scenarios {
		if !hasNewShape(scenarios, i) || !slices.ContainsFunc(s.Spec.Streams, func(s randstream.Spec) bool { return s.Draws == 0 }) {
			continue
		}
		all[i] = controls.Seen{}
		visit := func(r *model.Run) { all[i].Add(r.Streams()) }
		if err := plan.Pilot(ctx, experiment.Pilot{Label: "draw counts", Model: s.Spec, Runs: controls.SurveyRuns, Visit: visit}); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// hasNewShape reports whether a scenario needs a survey of its own. Any survey gives
// valid controls, so one with the streams of the scenario before it shares that one's.
func hasNewShape(scenarios []experiment.Scenario, i int) bool {
	return i == 0 || !slices.EqualFunc(scenarios[i].Spec.Streams, scenarios[i-1].Spec.Streams, func(a, b randstream.Spec) bool {
		return a.Name == b.Name && a.Draws == b.Draws
	})
}

// candidateLimits keeps the work on controls in proportion to a run of this
// many nanoseconds, and their memory in bounds when scenarios are many.
func candidateLimits(cost float64, scenarios int) controls.Limits {
	const (
		linear                 = 80
		fewestMore, mostMore   = 28, 70
		fewestDraws, mostDraws = 1 << 14, 1 << 22
		nanosPerDraw           = 10
		fewScenarios           = 4
	)
	more := float64(mostMore)
	if cost > 0 {
		more = min(max(math.Sqrt(cost)/7, fewestMore), mostMore) // the work is quadratic
	}
	share := min(1, math.Sqrt(fewScenarios/float64(scenarios)))
	limits := controls.Limits{Linear: max(4, int(linear*share)), Nonlinear: int(more * share), Draws: fewestDraws}
	if draws := cost / nanosPerDraw; draws > fewestDraws {
		limits.Draws = int(min(draws, mostDraws))
	}
	return limits
}

func addBasis(plan *experiment.Plan, scenario int, b *controls.Basis) {
	var controls []experiment.Control
	for _, c := range b.Columns {
		controls = append(controls, experiment.Control{Name: c.Name, Tier: c.Tier})
	}
	if len(controls) == 0 {
		return
	}
	plan.AddControls(scenario, controls, func() func(*model.Run, []float64) {
		reader := b.NewReader()
		return func(r *model.Run, values []float64) { reader.Fill(values, r.Streams()) }
	})
}
