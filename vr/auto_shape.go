package vr

import (
	"context"
	"math"
	"slices"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
)

// A shape is what a few plain runs show of a study. It says which techniques are worth a trial.
type shape struct {
	fewDraws   bool    // so few that a point set can hold them
	manyEvents bool    // so that there may be a state to learn
	cheap      bool    // the model has a cheaper one
	rare       bool    // the metric is the chance of an event that may be rare
	cost       float64 // of a run, in nanoseconds

	toPrecision bool    // the study stops at one, and plainRuns is known
	plainRuns   float64 // that it would need without controls
}

func (s *search) suggestsTrials() bool {
	return s.rare && s.size >= fewestRunsForEvents || s.triesPoints() || s.triesCheap()
}

func (s *search) triesPoints() bool { return s.fewDraws && s.size >= fewestRunsForTrials }

// triesCheap waits for a larger study under a kernel, where controls alone usually do better.
func (s *search) triesCheap() bool {
	return s.cheap && s.size >= fewestRunsForCheap && (!s.manyEvents || s.likelyRuns() >= fewestRunsForCheapUnderKernel)
}

// likelyRuns returns the study's runs, with the gain that controls usually have under a kernel.
func (s *search) likelyRuns() int64 {
	const usualFactor = 20
	if !s.manyEvents {
		return s.size
	}
	return int64(s.runsNeeded(usualFactor))
}

// look finds the study's shape, with no more runs than its size can pay for.
func (s *search) look(ctx context.Context) error {
	s.cheap, s.rare = len(s.plan.Scenarios()[0].Spec.Cheap) > 0, aimsAtAnEvent(s.plan)
	if s.size < fewestRunsForTrials && !s.rare && !s.triesCheap() || s.size < fewestRunsForEvents {
		return nil
	}
	if err := s.measureRun(ctx); err != nil {
		return err
	}
	if !s.rare && s.plan.Study().Precision.HalfWidth == 0 {
		return nil
	}
	return s.measureSpread(ctx)
}

// measureRun counts the draws and events of one run.
func (s *search) measureRun(ctx context.Context) error {
	const perRun, perDraw, perEvent = 1000, 30, 150 // nanoseconds, for a model written in the plainest way
	spec := s.plan.Scenarios()[0].Spec
	s.spent++
	return s.plan.Pilot(ctx, experiment.Pilot{Label: "shape", Model: spec, Runs: 1, Visit: func(r *model.Run) {
		draws, undeclared := 0, 0
		for i, stream := range spec.Streams {
			used := r.Streams().At(i).Used()
			if draws += used; stream.Draws == 0 {
				undeclared += used
			}
		}
		// A point set gains little once events take their draws in an order that varies.
		s.fewDraws = draws <= sequenceDims && undeclared <= undeclaredDims && (r.Events() == 0 || draws <= undeclaredDims/4)
		s.manyEvents = r.Events() >= 100
		if s.cost = spec.Cost; s.cost == 0 {
			s.cost = float64(perRun + perDraw*int64(draws) + perEvent*r.Events())
		}
	}})
}

// measureSpread finds whether the event is rare, and roughly how many runs a precision takes.
func (s *search) measureSpread(ctx context.Context) error {
	const runs, common = 16, 2
	r, err := s.plan.Trial(ctx, "spread", runs, s.start...)
	if err != nil {
		return err
	}
	s.spent += r.Reps + r.PilotRuns/int64(len(s.plan.Scenarios()))
	if p, _ := r.Find(experiment.KindMean, experiment.Base, r.Metric); s.rare && p.Estimate*runs >= common {
		s.rare = false
	}
	target := s.plan.Study().Precision
	if target.HalfWidth == 0 || s.rare || slices.ContainsFunc(r.Aims, func(e experiment.Estimate) bool { return !(e.StdError > 0) }) {
		return nil
	}
	for _, e := range r.Aims {
		want := target.HalfWidth
		if target.Relative {
			want *= math.Abs(e.Estimate)
		}
		ratio := 2 * e.StdError / want
		s.plainRuns = max(s.plainRuns, runs*ratio*ratio)
	}
	s.toPrecision, s.size = true, int64(min(float64(s.size), s.plainRuns))
	return nil
}
