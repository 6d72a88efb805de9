package vr

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/vr/internal/importance"
)

// A rareEvent is something that a pilot is to make common in one scenario.
type rareEvent struct {
	importance.Event
	scenario experiment.Scenario
	value    model.Metric // of a single run
}

// searchLaw returns a law for the study's rare events, or nil if it reaches none.
func searchLaw(ctx context.Context, plan *experiment.Plan, events []rareEvent) (*importance.Law, error) {
	lengths, err := streamLengths(ctx, plan)
	if err != nil {
		return nil, err
	}
	law := &importance.Law{Streams: tiltStreams(plan, lengths), Probability: 1}
	layout := importance.NewLayout(law.Streams)
	for _, e := range events {
		found, err := e.search(ctx, plan, layout)
		if err != nil {
			return nil, err
		}
		e.report(plan, layout, found)
		if len(found.Components) > 0 {
			law.Components, law.Probability = append(law.Components, found.Components...), min(law.Probability, found.Probability)
		}
	}
	if len(law.Components) == 0 {
		return nil, nil
	}
	return law, nil
}

// rareEvents returns those of the study's metric and quantiles, or else those of
// another metric, at which it aims the study.
func rareEvents(plan *experiment.Plan) ([]rareEvent, error) {
	study := plan.Study()
	scenarios := plan.Scenarios()[:1+len(study.Versus)]
	events := exceedances(scenarios, study.Metric)
	for _, q := range study.Quantiles {
		for _, s := range scenarios {
			at, err := s.Spec.Metric(q.Metric)
			if err != nil {
				return nil, fmt.Errorf("quantile: %w", err)
			}
			if q.Q >= 0.5 && q.Q < 1 {
				events = append(events, rareEvent{importance.Event{Tail: 1 - q.Q}, s, s.Spec.Metrics[at]})
			}
		}
	}
	if len(events) > 0 {
		return events, nil
	}
	const ways = "ask for an upper quantile, or name a proposal for a stream"
	base := scenarios[0].Spec
	if !slices.ContainsFunc(base.Outputs, func(o model.Output) bool { return o.Exceeds != "" }) {
		return nil, fmt.Errorf("model %s declares no output as exceeding a level, so there is no event to steer for; %s", base.Name, ways)
	}
	for _, m := range base.Metrics {
		if events = exceedances(scenarios, m.Name); len(events) == 0 {
			continue
		}
		if !plan.SetMetric(m.Name) {
			return nil, fmt.Errorf("metric %s is not the chance of exceeding a level; aim at %s, %s", study.Metric, m.Name, ways)
		}
		plan.Note(fmt.Sprintf("the study aims at %s, since %s is not the chance of an event", m.Name, study.Metric), nil)
		return events, nil
	}
	return nil, errors.New("no metric is the chance of exceeding a level; " + ways)
}

// exceedances returns the events that a metric's outputs declare in each scenario.
func exceedances(scenarios []experiment.Scenario, metric string) []rareEvent {
	var events []rareEvent
	for _, s := range scenarios {
		at, err := s.Spec.Metric(metric)
		if err != nil {
			continue
		}
		for _, o := range s.Spec.Outputs {
			if o.Exceeds != "" && slices.Contains(s.Spec.Metrics[at].Of, o.Name) {
				events = append(events, rareEvent{importance.Event{Level: o.Level}, s, model.Mean(o.Exceeds, o.Exceeds)})
			}
		}
	}
	return events
}

// streamLengths returns the mean draws of a run from the base's streams, if any does not declare them.
func streamLengths(ctx context.Context, plan *experiment.Plan) (map[string]int, error) {
	const runs = 16
	spec := plan.Scenarios()[0].Spec
	if !slices.ContainsFunc(spec.Streams, func(s randstream.Spec) bool { return s.Draws == 0 }) {
		return nil, nil
	}
	lengths := map[string]int{}
	err := plan.Pilot(ctx, experiment.Pilot{Label: "stream lengths", Model: spec, Runs: runs, Visit: func(run *model.Run) {
		for i, s := range spec.Streams {
			lengths[s.Name] += run.Streams().At(i).Used()
		}
	}})
	for name, total := range lengths {
		lengths[name] = (total + runs - 1) / runs
	}
	return lengths, err
}

func (e rareEvent) search(ctx context.Context, plan *experiment.Plan, layout *importance.Layout) (importance.Finding, error) {
	const share = 12
	spec := e.scenario.Spec
	positions, err := outputPositions(spec, e.value.Of)
	if err != nil {
		return importance.Finding{}, err
	}
	outputs := make([]float64, len(positions))
	return importance.Search{
		Layout: layout, Streams: spec.Streams, Runs: plan.Reps() / share, FixedRanges: plan.MethodVersion() == 1,
		Sample: func(stage, runs int, from *importance.Mixture, visit func(*randstream.Set, float64)) error {
			return plan.Pilot(ctx, experiment.Pilot{
				Label: fmt.Sprintf("cross-entropy stage %d", stage+1), Model: spec, Runs: runs, Wrap: from.Wrap,
				Visit: func(run *model.Run) {
					for k, at := range positions {
						outputs[k] = run.Outputs()[at]
					}
					value := e.value.Value(outputs)
					if math.IsNaN(value) {
						value = math.Inf(-1)
					}
					visit(run.Streams(), value)
				},
			})
		},
	}.Find(e.Event)
}

func (e rareEvent) report(plan *experiment.Plan, layout *importance.Layout, found importance.Finding) {
	const mostNamed = 6
	event := fmt.Sprintf("%s > %.6g", e.value.Name, e.Level)
	if e.Tail != 0 {
		event = fmt.Sprintf("%s beyond its %.10g-quantile", e.value.Name, 1-e.Tail)
	}
	if e.scenario.Name != experiment.Base {
		event += fmt.Sprintf(" in scenario %q", e.scenario.Name)
	}
	if len(found.Components) == 0 {
		plan.Warn(fmt.Sprintf("importance sampling is not used for %s: its pilot got no further than %.6g; the event may be impossible, or give the pilot no lead to follow",
			event, found.Level))
		return
	}
	names := importance.NewMixture(layout, found.Components, found.Probability).Shifted()
	streams := strings.Join(names, ", ")
	if len(names) == 0 || len(names) > mostNamed {
		streams = fmt.Sprintf("%d streams", len(names))
	}
	plan.Note(fmt.Sprintf("for %s, a pilot chose a %d-component mixture that tilts %s", event, len(found.Components), streams),
		map[string]float64{"components": float64(len(found.Components)), "level": found.Level, "probability": found.Probability})
}
