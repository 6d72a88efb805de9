package risk

import (
	"context"
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment/internal/plan"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// leastScanned is the smallest chance at which a threshold is looked for.
const leastScanned = 1e-6

// A scanner runs single scenarios with one draw forced.
type scanner struct {
	ctx     context.Context
	plan    *plan.Plan
	purpose randstream.Purpose
	runners map[*plan.Scenario]*runner
	made    int64
}

// A runner gives every run of a scenario the draws of one of a few fixed runs, but for one.
type runner struct {
	*model.Runner
	source *plan.ForcedSource
	aim    int   // the first output of the study's metric
	used   []int // by stream, in a run with nothing forced
}

func (s *scanner) close() {
	for _, r := range s.runners {
		r.Close()
	}
}

// run returns the aim's output in the fixed run of that number, or NaN if the run fails.
func (s *scanner) run(scenario *plan.Scenario, number int64, force plan.Force) (y float64) {
	r := s.runners[scenario]
	if r == nil {
		r = &runner{source: &plan.ForcedSource{Inner: randstream.Generator{Seed: s.plan.Seed}, Purpose: s.purpose}}
		var err error
		if r.Runner, err = model.NewRunner(scenario.Spec, r.source); err != nil {
			return math.NaN()
		}
		r.Streams().PanicWhenDone(s.ctx)
		metric, _ := scenario.Spec.Metric(s.plan.Metric) // every scenario has it
		r.aim, _ = scenario.Spec.Output(scenario.Spec.Metrics[metric].Of[0])
		s.runners[scenario] = r
	}
	y = math.NaN()
	s.made++
	plan.Guarded(func() {
		if run, err := r.Run(r.source.Next(number, force)); err == nil {
			y = run.Outputs()[r.aim]
		}
	})
	return y
}

// draws returns how many draws a run takes from a member's stream, at least 1.
func (s *scanner) draws(m member) float64 {
	if declared := m.spec().Draws; declared > 0 {
		return float64(declared)
	}
	if s.runners[m.scenario] == nil || s.runners[m.scenario].used == nil {
		if s.run(m.scenario, 0, plan.Force{}); s.runners[m.scenario] == nil {
			return 1
		}
		r := s.runners[m.scenario]
		for i := range r.Streams().Len() {
			r.used = append(r.used, r.Streams().At(i).Used())
		}
	}
	return float64(max(1, s.runners[m.scenario].used[m.position]))
}

// scan looks for thresholds in the tails of plain uniforms, and then of other single
// draws, as far as a small share of the study's runs allows.
func (s *scanner) scan(families []*family, runs int64) {
	const share, fewest, most, perTail = 30, 12, 120, 3
	var spent int64
	for _, pass := range []struct {
		wanted func(randstream.Spec) bool
		fewest int64
	}{{isPlainUniform, fewest}, {isSmoothSingle, 0}} {
		budget := min(max(runs/share, pass.fewest), most) * int64(len(s.plan.Scenarios))
		for _, f := range families {
			for _, m := range f.members {
				if !pass.wanted(m.spec()) || spent+2*perTail > budget || s.aimIsIndicator(m.scenario) {
					continue
				}
				spent += 2 * perTail
				f.addJumps(m, slices.Concat(s.threshold(m, false), s.threshold(m, true)))
			}
		}
	}
}

func isPlainUniform(s randstream.Spec) bool {
	return s.Dist == nil || s.Dist.Quantile(0) == 0 && s.Dist.Quantile(1) == 1 && s.Dist.Quantile(0.25) == 0.25
}

// isSmoothSingle leaves out an infinite variance, whose far tail could make a run endless.
func isSmoothSingle(s randstream.Spec) bool {
	return s.Draws == 1 && !isPlainUniform(s) && !dist.IsConstant(s.Dist) && !math.IsInf(s.Dist.Variance(), 0) && stepsOf(s.Dist) == nil
}

// aimIsIndicator reports whether the aim is a probability, whose unseen events have a bound of their own.
func (s *scanner) aimIsIndicator(scenario *plan.Scenario) bool {
	metric, _ := scenario.Spec.Metric(s.plan.Metric)
	output, _ := scenario.Spec.Output(scenario.Spec.Metrics[metric].Of[0])
	return scenario.Spec.Outputs[output].Kind == model.Indicator
}

// threshold returns the uniform in one tail of a stream at which the aim jumps, if
// one jump makes up most of its change there, and is at the same place in another run.
func (s *scanner) threshold(m member, upper bool) []float64 {
	const checkAt, steps = 8, 34
	draws := s.draws(m)
	uniform := func(chance float64) float64 {
		if upper {
			return 1 - chance
		}
		return chance
	}
	at := func(number int64, chance float64) float64 {
		return s.run(m.scenario, number, plan.Force{Stream: m.spec().Name, Index: int(draws) / 2, Uniform: uniform(chance)})
	}
	low, high := leastScanned, rare/draws
	if low >= high {
		return nil
	}
	atLow, atHigh := at(0, low), at(0, high)
	change := math.Abs(atHigh - atLow)
	for step := 0; step < steps && change > 0; step++ {
		middle := math.Sqrt(low * high)
		if y := at(0, middle); math.Abs(y-atLow) > math.Abs(atHigh-y) {
			high, atHigh = middle, y
		} else {
			low, atLow = middle, y
		}
		if !(math.Abs(atHigh-atLow) > 0.6*change) || step == checkAt && !(math.Abs(at(1, high)-at(1, low)) > change/20) {
			return nil
		}
	}
	if !(change > 0) {
		return nil
	}
	return []float64{uniform(high)}
}
