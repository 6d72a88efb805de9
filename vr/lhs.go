package vr

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/vr/internal/pointset"
)

// LHS is Latin hypercube sampling: within a unit, each draw falls once in each
// of as many equal strata as there are runs. That removes the variance that the
// draws cause one at a time, and leaves that of their interactions.
type LHS struct {
	// Points is the size of each hypercube. If 0, it is fitted to the study.
	Points int
}

// Name implements [experiment.Plugin].
func (LHS) Name() string { return "lhs" }

// Stage implements [experiment.Plugin].
func (LHS) Stage() experiment.Stage { return experiment.SpreadStage }

// Apply implements [experiment.Plugin].
func (l LHS) Apply(_ context.Context, plan *experiment.Plan) error {
	// Finer strata add little, so further runs go to degrees of freedom.
	const largest = 256
	if plan.Uses(RQMC{}.Name()) {
		return errors.New("rqmc would place the same draws; use one of the two (a Sobol' net is also a Latin hypercube)")
	}
	points, err := decidePoints(plan, l.Points, 2*fewestRandomisations, largest)
	if err != nil {
		return err
	}
	if points < 0 {
		return fmt.Errorf("a hypercube cannot have %d points; give a positive number, or 0 to fit it to the study", points)
	}
	return pointSet{kind: "Latin hypercube", points: points, dims: math.MaxInt, fill: func(dst []float64, _ int, first uint32, seed uint64) {
		pointset.Latin(dst, uint32(points), first, seed)
	}}.spread(plan)
}
