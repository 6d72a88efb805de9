package format1

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/experiment/internal/plan"
	"github.com/desrun/desrun/experiment/internal/run"
)

// maxWork bounds a search, in columns or parameters tried, to a few seconds.
const maxWork = 3_000_000

// A Planner applies today's plugins as a stored study records them.
type Planner interface {
	// Plan returns the plan and its study, without a layout.
	Plan(ctx context.Context, stored *part.Study) (*plan.Plan, *part.Study, error)
	// Fit runs the pilot that fits the controls of the last plan, if it has one.
	Fit(ctx context.Context, s *part.Study) error
}

// Rebuild returns the study of a part, given today's description of the same request.
func (h *Header) Rebuild(ctx context.Context, current *part.Study, planner Planner) (*part.Study, error) {
	if err := h.compareRequest(current); err != nil {
		return nil, part.Foreign(err)
	}
	stub := *current
	if metric, _ := h.trait("metric"); !current.MetricNamed && !metric.Hashed {
		stub.Metric = metric.Value // --is may have chosen it
	}
	if err := h.compare("metric", stub.Metric); err != nil {
		return nil, part.Foreign(err)
	}
	stub.Size = part.Size{Reps: h.Reps, SizedFor: h.Reps, Default: current.Default && slices.Contains(defaultReps(), h.Reps)}
	r := &rebuilder{Header: h, planner: planner}
	for _, plugins := range h.pluginChoices(current) {
		stub.Plugins = plugins
		if s, err := r.try(ctx, stub); s != nil || err != nil {
			return s, err
		}
	}
	if r.difference == nil {
		r.difference = errors.New("it differs in what its plugins decided")
	}
	return nil, part.Foreign(r.difference)
}

func defaultReps() []int64 {
	return []int64{100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4, 1e5, 2e5, 5e5, 1e6}
}

type rebuilder struct {
	*Header
	planner    Planner
	work       int
	difference error // of the best try so far
}

// try returns the study that has these plugins, or nil if the part's has others.
func (r *rebuilder) try(ctx context.Context, stub part.Study) (*part.Study, error) {
	p, first, err := r.planner.Plan(ctx, &stub)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && stub.Plugin(auto) == nil:
		return nil, err
	case err != nil:
		return nil, nil //nolint:nilerr // a technique that does not apply was not the one chosen
	case first.Block != r.Block:
		r.differs(part.Differ("runs to a unit", fmt.Sprint(r.Block), fmt.Sprint(first.Block)))
		return nil, nil
	case !r.hasCouplings(p):
		r.differs(errors.New("it differs in " + traitCouplings))
		return nil, nil
	}
	r.difference = errors.New("it differs in " + traitLayout)
	stub.Plugins = first.Plugins // so that no pilot is run again
	var tried []int
	for _, scenarios := range costChoices(first) {
		stub.Scenarios = scenarios
		p, s, err := r.planner.Plan(ctx, &stub)
		if err != nil {
			return nil, err
		}
		n := countControls(p)
		if slices.Contains(tried, n) {
			continue
		}
		tried = append(tried, n)
		s.Notes, s.Warnings, s.PilotRuns, s.PilotWork = first.Notes, first.Warnings, first.PilotRuns, first.PilotWork
		if found, err := r.findLayout(ctx, p, *s); found != nil || err != nil {
			return found, err
		}
	}
	return nil, nil
}

func (r *rebuilder) differs(err error) {
	if r.difference == nil {
		r.difference = err
	}
}

func countControls(p *plan.Plan) (n int) {
	for _, s := range p.Scenarios {
		for _, set := range s.Controls {
			n += len(set.Columns)
		}
	}
	return n
}

// findLayout returns s with the stored layout, if that is the plan's without some metrics and outputs.
func (r *rebuilder) findLayout(ctx context.Context, p *plan.Plan, s part.Study) (*part.Study, error) {
	share := r.work + maxWork/100 // of one plan, so that the others are reached
	for added := range additions(namesOf(p.Scenarios[0].Spec)) {
		if added.has(p.Metric) {
			continue
		}
		older, isNew := without(p, added)
		layout, err := older.Layout()
		if err == nil && r.hasLayout(&layout, len(p.Scenarios)) {
			s.Layout, s.Units = layout, r.Units
			if found, err := r.confirm(ctx, p, s, added, isNew); found != nil || err != nil {
				return found, err
			}
		}
		if r.work += 10 + layout.Width(); r.work > maxWork || r.work > share && len(added) > 1 {
			break
		}
	}
	return nil, nil
}

// confirm completes a study whose layout has the stored shape. Since several choices
// of new metrics may give one shape, only the first runs can tell which is right.
func (r *rebuilder) confirm(ctx context.Context, p *plan.Plan, s part.Study, added series, isNew func(string) bool) (*part.Study, error) {
	if err := s.Link(); err != nil {
		return nil, part.Damaged(err)
	}
	job, err := run.NewJob(p, &s, 0)
	if err != nil {
		return nil, err
	}
	sameRuns, err := r.hasFirstRuns(ctx, job, isNew)
	if err != nil || !sameRuns && len(added) > 0 {
		return nil, err
	}
	s.Metrics = slices.DeleteFunc(slices.Clone(s.Metrics), func(m part.Metric) bool { return added.has(m.Name) })
	if s.Plugin(auto) != nil { // its own pilots are not repeated
		s.PilotRuns, s.PilotWork = s.PilotRuns+s.Spent*int64(len(s.Scenarios)), s.PilotWork+float64(s.Spent)
	}
	if err := r.planner.Fit(ctx, &s); err != nil {
		return nil, err
	}
	switch {
	case !r.hasDraws(p, job):
		s.Closed = "it differs in " + traitDraws
	case !sameRuns:
		s.Closed = "it differs in " + traitFirstRuns
	default:
		s.Checks, err = job.Checks(ctx)
	}
	if s.Closed != "" {
		s.Warnings = append(slices.Clip(s.Warnings), "a file of format 1 does not name its columns, and its first runs cannot be repeated here, "+
			"since the processor, the model's code or a plugin's settings differ; the estimates hold unless the model's outputs have changed places")
	} else if !r.hasCompanions(p) || !r.hasBytes(traitFitted, s.Fitted.AppendMoments(nil)) {
		s.AddNote("its file does not say what its pilots decided, and they now decide otherwise; the estimates hold, but the other notes and the factors may not")
	}
	return &s, err
}
