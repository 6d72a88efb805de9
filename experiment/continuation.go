package experiment

import (
	"context"
	"errors"
	"fmt"

	"github.com/desrun/desrun/experiment/internal/format1"
	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/experiment/internal/plan"
	"github.com/desrun/desrun/experiment/internal/run"
)

// A continuation is a stored study, with the job that goes on with it under today's model.
type continuation struct {
	stored *part.Study
	job    *Job
}

// storedJobs remembers what a job has read, since all shards of a study say the same.
type storedJobs struct {
	studies part.Studies
	rebuilt map[string]*part.Study // by their headers of format 1
	jobs    map[*part.Study]*Job
}

// continuation reads a file's study, and checks that it is the one that j asks for.
func (j *Job) continuation(ctx context.Context, f *part.File) (c continuation, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.stored.jobs == nil {
		j.stored = storedJobs{part.Studies{}, map[string]*part.Study{}, map[*part.Study]*Job{}}
	}
	if f.Format == 1 {
		c.stored, err = j.rebuild(ctx, f)
	} else {
		c.stored, err = f.ReadStudy(j.stored.studies)
	}
	if c.job = j.stored.jobs[c.stored]; c.job == nil && err == nil {
		c.job, err = j.continuing(ctx, c.stored)
	}
	if err == nil {
		j.stored.jobs[c.stored] = c.job
	}
	return c, err
}

func (j *Job) continuing(ctx context.Context, stored *part.Study) (*Job, error) {
	p, err := j.planWith(ctx, stored.View)
	if err != nil {
		return nil, err
	}
	if err := p.describe().CompareRequest(stored); err != nil {
		return nil, part.Foreign(err)
	}
	p.SetMetric(stored.Metric)
	current, err := p.layOut()
	if err != nil {
		return nil, err
	}
	next := &Job{study: p.study, scenarios: p.Scenarios()[:p.inner.Visible], parent: j, checked: true}
	if next.described, err = stored.Continue(current); err != nil {
		return nil, err
	}
	if j.plan != nil && j.described.SameDecisions(stored) {
		next.plan = j.plan
	}
	if current.SameParameterNames(stored) {
		return next, nil
	}
	// Only runs can tell whether a new parameter has the value that the old model assumed.
	runner, err := run.NewJob(p.inner, current, 0)
	if err != nil {
		return nil, err
	}
	if current.FirstRuns, err = runner.FirstRuns(ctx); err != nil {
		return nil, err
	}
	return next, part.Foreign(current.CompareFirstRuns(stored))
}

// planWith returns the job's plan under a stored view, which must be the one that it asks for.
func (j *Job) planWith(ctx context.Context, stored *part.View) (*Plan, error) {
	if err := j.study.viewRequest().Compare(stored); err != nil {
		return nil, part.Foreign(err)
	}
	return newPlan(ctx, j.study, 0, stored)
}

// ready returns the job's runner. For a stored study it first applies the plugins
// as they were, and checks that further runs belong with the stored ones.
func (j *Job) ready(ctx context.Context) (_ *run.Job, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	s := j.described
	switch {
	case j.runner != nil:
		return j.runner, nil
	case s.Closed != "":
		return nil, part.Foreign(errors.New(s.Closed))
	}
	p := j.plan
	if p == nil {
		if p, err = replan(ctx, j.study, s); err != nil {
			return nil, err
		}
	}
	if err := compareRuns(ctx, p, s); err != nil {
		return nil, err
	}
	runner, err := run.NewJob(p.inner, s, 0)
	if err != nil {
		return nil, fmt.Errorf("no runs can be added: %w", err)
	}
	if runner.Unfilled > 0 {
		s.AddNote(fmt.Sprintf("%d of its controls are no longer computed, so its later runs gain less than a new study's would", runner.Unfilled))
	}
	j.plan, j.runner = p, runner
	return runner, nil
}

// compareRuns says why a plan's runs cannot join those of a stored study, or returns nil.
func compareRuns(ctx context.Context, p *Plan, stored *part.Study) error {
	current, err := p.layOut()
	if err != nil {
		return err
	}
	runner, err := run.NewJob(p.inner, current, 0)
	if err != nil {
		return err
	}
	if current.Checks, err = runner.Checks(ctx); err != nil {
		return err
	}
	return part.Foreign(current.CompareRuns(stored))
}

// rebuild returns the study of a file of format 1.
func (j *Job) rebuild(ctx context.Context, f *part.File) (*part.Study, error) {
	h, err := format1.ReadHeader(f)
	if err != nil {
		return nil, err
	}
	key := fmt.Sprint(h)
	if j.stored.rebuilt[key] == nil {
		p, err := j.planWith(ctx, nil)
		if err != nil {
			return nil, err
		}
		if j.stored.rebuilt[key], err = h.Rebuild(ctx, p.describe(), &replanner{study: j.study}); err != nil {
			return nil, err
		}
	}
	format1.ListSegments(f, j.stored.rebuilt[key].Chunk)
	return j.stored.rebuilt[key], nil
}

// replanner implements [format1.Planner].
type replanner struct {
	study Study
	last  *Plan
}

func (r *replanner) Plan(ctx context.Context, stored *part.Study) (_ *plan.Plan, _ *part.Study, err error) {
	if r.last, err = replan(ctx, r.study, stored); err != nil {
		return nil, nil, err
	}
	return r.last.inner, r.last.describe(), nil
}

func (r *replanner) Fit(ctx context.Context, s *part.Study) error { return r.last.fit(ctx, s) }
