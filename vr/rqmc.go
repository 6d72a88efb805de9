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
