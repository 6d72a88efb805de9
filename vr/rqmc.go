package vr

import (
	"context"
	"errors"
	"fmt"
	"math/bits"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/vr/internal/pointset"
)

// RQMC is randomised quasi-Monte Carlo: the runs of a unit are the points of a
// scrambled Sobol' net, which fills the space of draws more evenly than chance.
// It gains most when a few draws decide the output smoothly, and the more so the
// longer the study. The interval comes from 16 or more independent scrambles.
//
// # Method
//
// The net has Joe and Kuo's direction numbers, under Owen's nested scramble. Every point by itself is
// uniform, so the mean is unbiased. With R sets whose means have the standard deviation S, the
// half-width is t(R - 1) S / √R, with the skew correction and the floor for jumps of package
// experiment.
//
// A set is the largest that leaves enough scrambles: 32 with [Controls] or [Multifidelity], as controls
// use up degrees of freedom. A study with a precision or a budget may stop early, so its sets are 1/128
// of the planned runs, up to 4,096 points.
//
// Each coordinate belongs to one draw of one stream for the whole study, by the declarations and not by
// a pilot. The first coordinates are the best, so they go to:
//
//  1. the stream with which [Importance] picks a component;
//  2. streams that declare one draw, those of greatest variance first;
//  3. the first draw of every other stream, then the second of each, and so on.
//
// A net has 1,024 coordinates. Here and in [LHS], the streams of the third kind share at most 1,024,
// and one that does not declare Draws gets at most 256. All other draws, and those of AtDraw past an
// entity's first, come from the generator.
//
// # With other plugins
//
// Scenarios share the points and the scramble of each shared stream. [Antithetic] runs each point with
// its mirror image. [Importance] moves the points to its law, and its components get their shares
// almost exactly. Controls are fitted across sets, and further cheap runs get sets of their own.
type RQMC struct {
	// Points is the size of each net, a power of 2. If 0, it is fitted to the study.
	Points int
}

// Name implements [experiment.Plugin].
func (RQMC) Name() string { return "rqmc" }

// Stage implements [experiment.Plugin].
func (RQMC) Stage() experiment.Stage { return experiment.SpreadStage }

// Apply implements [experiment.Plugin].
func (r RQMC) Apply(_ context.Context, plan *experiment.Plan) error {
	// A unit is the least that can be saved or shared out, which bounds its size.
	const largest = 1 << 16
	if plan.Uses(LHS{}.Name()) {
		return errors.New("lhs would place the same draws; use one of the two (a Sobol' net is also a Latin hypercube)")
	}
	points, err := decidePoints(plan, r.Points, fewestRandomisations, largest)
	if err != nil {
		return err
	}
	if points < 0 || bits.OnesCount(uint(points)) != 1 {
		return fmt.Errorf("a net cannot have %d points; give a power of 2, or 0 to fit it to the study", points)
	}
	return pointSet{kind: "scrambled Sobol' net", points: points, dims: pointset.MaxDims, fill: pointset.NewSobol().Fill}.spread(plan)
}
