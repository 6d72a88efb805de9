package experiment

import (
	"context"

	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// Pilot is a series of runs that a plugin makes to learn about a model. Its
// draws are independent of the study's, so what it learns biases nothing.
type Pilot struct {
	// Label selects the draws. Pilots with one label get the same uniforms.
	Label string
	Model model.Model
	Runs  int
	// Scenario is the position of the one whose couplings the draws follow; 0 is the base.
	Scenario int
	// Wrap, if not nil, changes the uniforms.
	Wrap func(randstream.Source) randstream.Source
	// Prepare, if not nil, receives the runner before its first run.
	Prepare func(*model.Runner)
	// Visit receives each finished run, in order.
	Visit func(*model.Run)
	// Enough, if not nil, is asked after each Visit, and ends the pilot early by returning true.
	Enough func() bool
}

// Pilot makes a pilot's runs.
func (p *Plan) Pilot(ctx context.Context, pilot Pilot) (err error) {
	src := p.inner.Scenarios[pilot.Scenario].Coupled(randstream.Generator{Seed: p.study.Seed}, p.purpose.Sub("pilot "+pilot.Label))
	if pilot.Wrap != nil {
		src = pilot.Wrap(src)
	}
	spec, err := model.Describe(pilot.Model)
	if err != nil {
		return err
	}
	runner, err := model.NewRunner(spec, src)
	if err != nil {
		return err
	}
	defer runner.Close()
	if pilot.Prepare != nil {
		pilot.Prepare(runner)
	}
	runner.Streams().PanicWhenDone(ctx)
	defer func() {
		if ctx.Err() != nil && recover() != nil { // Visit may read the streams too
			err = ctx.Err()
		}
	}()
	for i := range int64(pilot.Runs) {
		run, err := runner.Run(i)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return &RunError{Unit: i, Pilot: pilot.Label, Err: err}
		}
		if pilot.Visit(run); pilot.Enough != nil && pilot.Enough() {
			pilot.Runs = int(i) + 1
			break
		}
	}
	p.pilotRuns += int64(pilot.Runs)
	share := 1 / float64(len(p.inner.Scenarios))
	if spec.Cost > 0 && p.inner.Cost() > 0 {
		share = spec.Cost / p.inner.Cost()
	}
	p.pilotWork += share * float64(pilot.Runs)
	return nil
}

// Trial runs the study in small, with these plugins alone and on the draws that
// label selects, so that a plugin can compare techniques.
func (p *Plan) Trial(ctx context.Context, label string, reps int64, plugins ...Plugin) (*Result, error) {
	s, view := p.Study(), p.view
	if view != nil {
		view = new(*view)
		view.Grids = nil
	}
	job, err := prepare(ctx, Study{
		Model: s.Model, Versus: s.Versus, Names: s.Names, Metric: s.Metric, Gradients: s.Gradients,
		Seed: s.Seed, Level: s.Level, Workers: s.Workers, Reps: reps, Plugins: plugins,
	}, p.purpose.Sub("trial "+label), view)
	if err != nil {
		return nil, err
	}
	result, err := job.run(ctx)
	if err != nil {
		return nil, inPilot(err, label)
	}
	p.pilotRuns += result.Reps*int64(len(p.inner.Scenarios)) + result.PilotRuns
	p.pilotWork += result.Work
	return result, nil
}
