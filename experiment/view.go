package experiment

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment/internal/inspect"
	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/experiment/internal/plan"
	"github.com/desrun/desrun/internal/suggest"
	"github.com/desrun/desrun/model"
)

// maxGrids bounds the percentiles times the scenarios, each of which takes about 0.5 MB for each worker.
const maxGrids = 200

// Percentile asks for the Q-quantile over all entities of an observation, such as the
// customers' waits; see [model.Run.Observe]. Its memory does not grow with the runs.
type Percentile struct {
	Name string
	Q    float64
}

func (s Study) viewRequest() part.ViewRequest {
	return part.ViewRequest{
		Warmup: s.Warmup, AutoWarmup: s.AutoWarmup && !s.Steady, Steady: s.Steady, Length: s.Length, Resources: s.Resources,
		Percentiles: convert(s.Percentiles, func(p Percentile) part.Quantile { return part.Quantile{Metric: p.Name, Q: p.Q} }),
	}
}

func (s Study) checkView() error {
	windowed := s.Warmup > 0 || s.AutoWarmup || s.Steady || s.Length > 0
	switch {
	case !(s.Warmup >= 0) || math.IsInf(s.Warmup, 0):
		return fmt.Errorf("the warm-up is %v; it must be a time from 0 up", s.Warmup)
	case s.Length != 0 && !(s.Length > s.Warmup) || math.IsInf(s.Length, 0):
		return fmt.Errorf("the length of a run is %v; it must be a time after the warm-up", s.Length)
	case s.AutoWarmup && s.Warmup > 0:
		return errors.New("give a Warmup or AutoWarmup, not both")
	case windowed && slices.ContainsFunc(s.Gradients, func(g Gradient) bool { return g.IPA }):
		return errors.New("a sample derivative is of whole runs, so it does not go with a warm-up or the steady state; use finite differences")
	case len(s.Percentiles)*(1+len(s.Versus)) > maxGrids:
		return fmt.Errorf("%d percentiles of %d scenarios are asked for; the limit is %d in all", len(s.Percentiles), 1+len(s.Versus), maxGrids)
	}
	for _, p := range s.Percentiles {
		if !(p.Q > 0 && p.Q < 1) {
			return fmt.Errorf("percentile %v of %s is not between 0 and 1; for the 90th give 0.9", p.Q, p.Name)
		}
	}
	return nil
}

// A viewer runs the pilots that decide a study's view.
type viewer struct {
	*Plan
	pilot     inspect.Pilot
	scenarios []*plan.Scenario // as the models declare them
	warnings  []string
}

// decideView sets the plan's view, and returns its warnings.
func (p *Plan) decideView(ctx context.Context) (warnings []string, err error) {
	v := &viewer{Plan: p, pilot: inspect.Pilot{Seed: p.study.Seed}}
	if v.scenarios, err = plan.NewScenarios(p.study.request()); err != nil {
		return nil, err
	}
	p.view = &part.View{Asked: p.study.viewRequest(), From: p.study.Warmup, To: p.study.Length}
	for _, decide := range []func(context.Context) error{v.chooseWindow, v.findComponents, v.chooseGrids} {
		if err := decide(ctx); err != nil {
			return nil, pilotError(err)
		}
	}
	p.pilotRuns += v.pilot.Runs
	p.pilotWork += float64(v.pilot.Runs) / float64(len(v.scenarios))
	return v.warnings, nil
}

// pilotError gives a failed run of package inspect its public type.
func pilotError(err error) error {
	if failed, ok := errors.AsType[*inspect.Error](err); ok {
		return &RunError{Unit: failed.Run, Pilot: failed.Label, Err: failed.Err}
	}
	return err
}

func (v *viewer) warn(s *plan.Scenario, warnings ...string) {
	for _, w := range warnings {
		if !slices.Contains(v.warnings, w) { // as the base's
			v.warnings = append(v.warnings, s.Prefix()+w)
		}
	}
}

// chooseWindow gives all scenarios the longest warm-up that any needs, so that they stay in step.
func (v *viewer) chooseWindow(ctx context.Context) (err error) {
	view, asked := v.view, v.view.Asked
	if asked.AutoWarmup || asked.Steady && (asked.Warmup == 0 || asked.Length == 0) {
		choices := make([]inspect.Choice, len(v.scenarios))
		for i, s := range v.scenarios {
			if asked.Steady {
				choices[i], err = v.pilot.Steady(ctx, s.Spec)
			} else {
				choices[i], err = v.pilot.Warmup(ctx, s.Spec, asked.Length)
			}
			if err != nil {
				return fmt.Errorf("%s%w", s.Prefix(), err)
			}
			if v.warn(s, choices[i].Warnings...); asked.Warmup == 0 {
				view.From = max(view.From, choices[i].Warmup)
			} else if asked.Warmup < choices[i].Warmup/2 {
				v.warn(s, fmt.Sprintf("the warm-up of %g may leave a bias; a pilot would choose %g", asked.Warmup, choices[i].Warmup))
			}
		}
		if asked.Steady && asked.Length == 0 {
			view.To = inspect.SteadyLength(view.From, choices)
		}
	}
	if view.From == 0 && view.To == 0 && !asked.AutoWarmup {
		return nil
	}
	text, values := fmt.Sprintf("everything before time %g is left out", view.From), map[string]part.Float{"warmup": part.Float(view.From)}
	if view.To > 0 {
		text, values["length"] = fmt.Sprintf("%s, and each run ends at %g", text, view.To), part.Float(view.To)
	}
	if v.pilot.Runs > 0 {
		text += fmt.Sprintf(", as chosen from the average of %d pilot runs", v.pilot.Runs)
	}
	v.notes = append(v.notes, part.Note{Plugin: "warm-up", Text: text, Values: values})
	return nil
}

func (v *viewer) findComponents(ctx context.Context) error {
	if !v.view.Asked.Resources {
		return nil
	}
	for _, s := range v.scenarios {
		spec, err := v.windowed(s.Spec)
		if err != nil {
			return fmt.Errorf("%s%w", s.Prefix(), err)
		}
		found, all, err := v.pilot.Components(ctx, spec)
		if err != nil {
			return err
		}
		if v.view.Components = append(v.view.Components, found); !all {
			v.warn(s, fmt.Sprintf("there are too many resources and stores to show, so only %d are; those that share a name are added together", len(found)))
		}
	}
	if len(slices.Concat(v.view.Components...)) == 0 {
		return fmt.Errorf("the runner sees no resource, store or container in model %q; one on the kernel must get its Sim from model.Sim(r, des.New)", v.scenarios[0].Spec.Name)
	}
	return nil
}

func (v *viewer) chooseGrids(ctx context.Context) error {
	names := convert(v.study.Percentiles, func(p Percentile) string { return p.Name })
	if len(names) == 0 {
		return nil
	}
	var samples []map[string][]float64
	var known []string
	for _, s := range v.scenarios {
		spec, err := v.windowed(s.Spec)
		if err != nil {
			return fmt.Errorf("%s%w", s.Prefix(), err)
		}
		sample, others, err := v.pilot.Observations(ctx, spec, names)
		if err != nil {
			return err
		}
		samples, known = append(samples, sample), append(known, others...)
	}
	for _, p := range v.view.Asked.Percentiles {
		first := slices.IndexFunc(samples, func(s map[string][]float64) bool { return len(s[p.Metric]) > 0 })
		if first < 0 || strings.ToValidUTF8(p.Metric, "") != p.Metric {
			slices.Sort(known)
			return fmt.Errorf("percentile: no pilot run recorded an observation %q with r.Observe%s", p.Metric, suggest.Hint(p.Metric, slices.Compact(known)))
		}
		for i := range samples {
			sample := samples[i][p.Metric]
			if len(sample) == 0 {
				sample = samples[first][p.Metric]
			}
			v.view.Grids = append(v.view.Grids, part.Grid{Quantile: p, Scenario: i, Edges: inspect.Edges(sample, p.Q)})
		}
	}
	return nil
}

// windowed returns a model within the plan's warm-up and length.
func (p *Plan) windowed(spec model.Spec) (model.Spec, error) {
	if v := p.view; v.From > 0 || v.To > 0 {
		return model.Window{From: v.From, To: v.To, Steady: v.Asked.Steady}.Apply(spec)
	}
	return spec, nil
}

// adapt returns the model of a scenario, or of one of its shadows, as the plan's view has it.
func (p *Plan) adapt(scenario int, spec model.Spec) (model.Spec, error) {
	spec, err := p.windowed(spec)
	if err != nil || scenario >= len(p.view.Components) {
		return spec, err
	}
	return inspect.WithResources(spec, p.view.Components[scenario])
}
