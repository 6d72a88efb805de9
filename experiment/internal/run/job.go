// Package run makes a study's runs on several goroutines, adds them to a part, and
// stops by the study's rule.
package run

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rs/zerolog"

	"github.com/desrun/desrun/experiment/internal/infer"
	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/experiment/internal/plan"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// A Job fills the columns of a study with the runs of a plan. The study may have
// been laid out by another version of the plan: columns are matched by name.
type Job struct {
	plan     *plan.Plan
	study    *part.Study
	purpose  randstream.Purpose
	bindings []binding // by scenario
	// Unfilled is how many of the study's controls the plan no longer has. They stay
	// 0, which has the mean that a control needs.
	Unfilled int
}

// Options say how a job is run, and who hears of it.
type Options struct {
	Workers    int
	OnRun      func(Sample) error
	OnRunLimit int64
	OnProgress func() error
}

// Sample is one run of one scenario.
type Sample struct {
	Unit, Run int64
	Scenario  int
	Weight    float64
	Outputs   []float64
	Faults    []model.Fault
}

// Error reports a run that failed.
type Error struct {
	Unit     int64
	Scenario string
	Err      error
}

func (e *Error) Error() string { return e.Err.Error() }

// NewJob returns the job, or says which of the study's columns the plan cannot fill.
func NewJob(p *plan.Plan, s *part.Study, purpose randstream.Purpose) (*Job, error) {
	j := &Job{plan: p, study: s, purpose: purpose}
	return j, j.bind()
}

// Advance works on a part until it is finished. If ctx ends or a run fails, the
// part keeps what was done.
func (j *Job) Advance(ctx context.Context, p *part.Part, o Options) error {
	s := j.study
	switch {
	case p.Shards > 0:
		return j.RunTo(ctx, p, p.Goal, o)
	case s.Precision.HalfWidth == 0:
		return j.RunTo(ctx, p, s.Units, o)
	case p.Look == 0:
		p.Look = max(infer.FirstLook(s.Size), p.End)
	}
	for {
		if err := j.RunTo(ctx, p, min(p.Look, s.Units), o); err != nil {
			return err
		}
		if p.End < p.Look || p.Final {
			return nil
		}
		next := infer.NextLook(p)
		if next == 0 {
			return nil
		}
		p.Look, p.Final = next, s.Precision.TwoStage
	}
}

// Replay runs one unit alone, and returns its runs. If log is not nil the models trace their events to it.
func (j *Job) Replay(ctx context.Context, unit int64, log *zerolog.Logger) ([]Sample, error) {
	w, err := j.workerFor(ctx, unit)
	if err != nil {
		return nil, err
	}
	defer w.close()
	w.keepRuns = (unit + 1) * j.study.Block
	for _, s := range w.scenarios[:j.plan.Visible] {
		if log != nil {
			traced := log.With().Str("scenario", s.name).Logger()
			s.runner.Trace(&traced)
		}
	}
	t := w.do(ctx, unit, unit+1)
	return t.runs, t.err
}

// Observe makes a unit's first run of each scenario, and visits its observations.
func (j *Job) Observe(ctx context.Context, unit int64, visit func(scenario int, name string, time, value float64)) error {
	w, err := j.workerFor(ctx, unit)
	if err != nil {
		return err
	}
	defer w.close()
	for i, s := range w.scenarios[:j.plan.Visible] {
		s.runner.SetView(model.View{Observe: func(name string, time, value float64) { visit(i, name, time, value) }})
		if _, err := s.runner.Run(unit * j.study.Block); err != nil {
			return cmp.Or(ctx.Err(), error(&Error{Unit: unit, Scenario: s.name, Err: err}))
		}
	}
	return nil
}

// workerFor returns a worker for one unit alone.
func (j *Job) workerFor(ctx context.Context, unit int64) (*worker, error) {
	if unit < 0 || unit > part.MaxReps {
		return nil, fmt.Errorf("there is no unit %d; they count from 0", unit)
	}
	return j.newWorker(ctx, j.plan.Source)
}
