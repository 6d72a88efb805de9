package vr

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/vr/internal/importance"
)

// Importance is importance sampling: it draws from a law under which a rare event
// is common, and weights each run by its likelihood ratio. The other metrics stay
// unbiased, but lose precision.
//
// A cross-entropy pilot finds the law, as a mixture with a component for each way
// in which the event happens. It aims at the study's Metric if an output of that
// declares Exceeds, and at the study's upper Quantiles. If there are neither, and
// the study names no Metric, the first metric with such an output becomes its aim.
//
// A tenth of the runs keep the model's own law, so no weight is above 10. Another
// tenth send one draw far into a tail, to catch what the rest of the law misses.
//
// # The law
//
// One law serves all scenarios, so [CRN] still holds. With shares a(k) and densities q(k) of the
// uniforms that a run used, its weight is
//
//	w = 1 / Σ a(k) q(k)
//
// The mean of w is 1, so it also serves as a control. A component gives the normal score Φ⁻¹(u) of a
// draw another mean, and a standard deviation from 1 to 2. For a discrete stream it tilts the values
// exponentially, by their mean scores. A stream of many draws is cut into up to six ranges, each with
// its own shift.
//
// A queue's long wait comes from a stretch of slow services and close arrivals that may start anywhere,
// which fixed ranges cannot follow. So a component may have a window. Streams of 12 draws or more are
// cut into up to 128 cells, equally many for each. Every run draws a first and a last cell, and only
// the draws between are shifted, in all those streams at once; their standard deviation may then fall
// to 0.8. The density sums over all windows, by the forward recursion of a hidden Markov chain. Streams
// whose draws keep no common pace gain less.
//
// A proposal becomes a law of the uniforms that is constant on each of about 2,000 cells, so the
// likelihood ratio is exact and needs no density.
//
// # The pilot
//
// A single shift that finds one of several ways to the event gives a narrow interval around too low an
// answer. So the pilot fits a mixture, on separate draws:
//
//  1. Make a stage of runs: a twelfth of Reps or 25 for each range of draws, whichever is more, from
//     300 to 800. Pool it with the earlier stages.
//  2. Raise the level, so that its probability falls by a factor of 1.7 to 12. It rises slowly when the
//     weighted runs above it are too few for the fit.
//  3. Fit components to those runs by expectation-maximisation, starting one from each stream that is
//     some run's most extreme. Drop the shifts and components that are within the noise, and add one
//     component fitted to all the runs.
//  4. Fit components with windows by the Baum-Welch algorithm, starting from each run's most extreme
//     stretch. They get the share that makes the runs likeliest: at most 0.9, and nothing if it is
//     under 0.1.
//  5. Sample the next stage from them, with probes that push the streams that no component moves.
//
// It ends when the level is the event's and enough runs lie above it. From 10,000 runs up, the law does
// not depend on Reps.
//
// # Warnings and limits
//
// The effective sample size is (Σ w)² / Σ w². The weights are said to degenerate if it is under 1% of
// the runs, or under 25% while plain sampling would estimate the aim better. A probability whose
// weighted events count for fewer than 10 is widened by what unseen runs of weight 10 could add. A
// count with no event has no upper bound.
//
// A mixture has at most 49 components without a window for each event, over 512 ranges of draws, and
// windows cover 16 streams; those of greatest variance come first. Tail runs move one of the first 256
// draws of a stream, each decade of its tail as likely as the next. Draws from the 65,537th on, and
// those of AtDraw past an entity's first, keep their law.
type Importance struct {
	// Proposals, if any, replace the pilot. Each is the distribution that a
	// stream's variates are to have, by the stream's name or a prefix and "*".
	Proposals map[string]dist.Dist
}

// Name implements [experiment.Plugin].
func (Importance) Name() string { return "is" }

// Stage implements [experiment.Plugin].
func (Importance) Stage() experiment.Stage { return experiment.WeighStage }

// Method implements [experiment.Method]. Version 1 tilts only fixed ranges of a stream's draws.
func (im Importance) Method() (version int, settings string) {
	var proposals []string
	for stream, d := range im.Proposals {
		proposals = append(proposals, fmt.Sprintf("%s:%v", stream, d))
	}
	return 2, strings.TrimSpace(setting("proposals", proposals))
}

// Apply implements [experiment.Plugin].
func (im Importance) Apply(ctx context.Context, plan *experiment.Plan) error {
	if len(plan.Streams()) == 0 {
		return errors.New("the model has no streams, so there is no distribution to change")
	}
	var mixture *importance.Mixture
	var err error
	if len(im.Proposals) > 0 {
		mixture, err = im.namedMixture(plan)
	} else {
		mixture, err = pilotMixture(ctx, plan)
	}
	if err != nil || mixture == nil {
		return err
	}
	return plan.Reweight(experiment.Law{
		Streams: []randstream.Spec{{Name: importance.Chooser, Draws: 1}},
		Wrap:    mixture.Wrap,
		NewLogWeight: func(spec model.Spec) func(*model.Run) float64 {
			weigher := mixture.NewWeigher(spec.Streams)
			return func(run *model.Run) float64 { return weigher.LogWeight(run.Streams()) }
		},
		MaxWeight: 1 / importance.PlainShare,
		// Without it, a metric that is far from 0 would inherit all the weights' noise.
		Control: true,
	})
}

// pilotMixture returns the mixture that a pilot finds, or nil if it reaches no event.
func pilotMixture(ctx context.Context, plan *experiment.Plan) (*importance.Mixture, error) {
	events, err := rareEvents(plan)
	if err != nil {
		return nil, err
	}
	law, err := experiment.Decide(plan, func() (*importance.Law, error) { return searchLaw(ctx, plan, events) })
	if err != nil || law == nil {
		return nil, err
	}
	dists := map[string]dist.Dist{}
	for _, s := range plan.Streams() {
		dists[s.Name] = distOf(s)
	}
	return law.Mixture(dists)
}

func (im Importance) namedMixture(plan *experiment.Plan) (*importance.Mixture, error) {
	tables := map[string]*importance.Table{}
	var described []string
	for _, pattern := range slices.Sorted(maps.Keys(im.Proposals)) {
		selected, err := selectStreams(plan, []string{pattern})
		if err != nil {
			return nil, err
		}
		for _, s := range plan.Streams() {
			if !selected[s.Name] {
				continue
			}
			if tables[s.Name] != nil {
				return nil, fmt.Errorf("stream %q has two proposals", s.Name)
			}
			if tables[s.Name], err = importance.NewTable(distOf(s), im.Proposals[pattern]); err != nil {
				return nil, fmt.Errorf("the proposal for stream %q: %w", s.Name, err)
			}
		}
		described = append(described, fmt.Sprintf("%s from %v", pattern, im.Proposals[pattern]))
	}
	plan.Note(fmt.Sprintf("%.0f%% of the runs draw %s", 100*(1-importance.PlainShare-importance.TailShare), strings.Join(described, ", ")), nil)
	return importance.NewNamedMixture(importance.NewLayout(tiltStreams(plan, nil)), tables), nil
}

// tiltStreams lists the plan's streams for a layout. Lengths are the draws that a run was seen
// to take from those that do not declare them.
func tiltStreams(plan *experiment.Plan, lengths map[string]int) []importance.Stream {
	specs := plan.Streams()
	sortBySpread(specs)
	streams := make([]importance.Stream, len(specs))
	for i, s := range specs {
		streams[i] = importance.Stream{Name: s.Name, Dist: distOf(s), Length: cmp.Or(s.Draws, lengths[s.Name], 1)}
	}
	return streams
}
