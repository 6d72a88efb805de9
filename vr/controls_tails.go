package vr

import (
	"context"
	"math"
	"slices"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/vr/internal/controls"
)

// straightInAll returns the long-tailed streams whose far draws move the outputs in proportion,
// in every scenario. The plain sum of such a stream is a control that accounts for the tail
// which the runs have not met. Where a limit or a curve lies in that tail, the sum would
// mislead, and no sample could show it; so a few runs are given far draws.
func straightInAll(ctx context.Context, plan *experiment.Plan) (names []string, err error) {
	const most = 8
	long := controls.LongTailed(plan.Streams())
	for _, stream := range long[:min(len(long), most)] {
		if !slices.ContainsFunc(plan.Scenarios(), func(s experiment.Scenario) bool {
			i := slices.IndexFunc(s.Spec.Streams, func(own randstream.Spec) bool { return own.Name == stream.Name })
			return i >= 0 && !s.Shadow && !isStraight(ctx, plan, s.Spec, s.Spec.Streams[i])
		}) {
			names = append(names, stream.Name)
		}
	}
	return names, ctx.Err()
}

func isStraight(ctx context.Context, plan *experiment.Plan, spec model.Spec, s randstream.Spec) bool {
	const tolerance = 0.05
	var x [3]float64
	var y [3][]float64
	for k, u := range [3]float64{1 - 1e-2, 1 - 1e-4, 1 - 1e-7} {
		var events int64
		err := plan.Pilot(ctx, experiment.Pilot{
			Label: "long tails", Model: spec, Runs: 1, Wrap: withFirstDraw(s.Name, u),
			Visit: func(r *model.Run) { y[k], events = slices.Clone(r.Outputs()), r.Events() },
		})
		if x[k] = distOf(s).Quantile(u); err != nil || events > 0 { // a simulation might take very long over a farther draw
			return false
		}
	}
	moved := false
	for i, o := range spec.Outputs {
		near, far := (y[1][i]-y[0][i])/(x[1]-x[0]), (y[2][i]-y[1][i])/(x[2]-x[1])
		if o.Kind != model.Indicator && !(math.Abs(far-near) <= tolerance*math.Abs(far)) {
			return false
		}
		moved = moved || o.Kind != model.Indicator && far != 0
	}
	return moved
}

func withFirstDraw(stream string, u float64) func(randstream.Source) randstream.Source {
	return func(inner randstream.Source) randstream.Source {
		return randstream.SourceFunc(func(at randstream.Address) float64 {
			if at.Stream == stream && at.Index == 0 && at.Draw == 0 {
				return u
			}
			return randstream.Uniform(inner, at)
		})
	}
}
