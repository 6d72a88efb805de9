package infer

import (
	"fmt"
	"math"

	"github.com/desrun/desrun/experiment/internal/part"
)

const (
	// A sequential rule stops too early when the variance happens to look small,
	// so the first look comes only after this many runs and units.
	floorRuns  = 500
	floorUnits = 32
	// Unless the study sets its own limit, a target is given up when it would take
	// a day by the declared cost, or when a relative one has a mean that still
	// cannot be told from 0 after ten seconds' worth of runs.
	giveUpNanos = 86400e9
	zeroNanos   = 10e9
	// An interval that may only be waiting for a rare event stops no study before
	// a second's worth of runs. It then has a warning.
	unsureNanos = 1e9
	assumedCost = 1e4 // of a run, in nanoseconds, when the model declares none
)

// FirstLook returns the units at which a study with a Precision first looks at its
// intervals. Its looks depend on the data alone, so it stops alike for any workers.
func FirstLook(s part.Size) int64 { return max(floorUnits, s.UnitsFor(floorRuns)) }

// NextLook returns the units at which to look again, or 0 to stop.
func NextLook(p *part.Part) int64 {
	in := newInference(p)
	next, _ := in.nextLook(in.findAll(in.isAim))
	return next
}

// Finished reports whether a part needs no more runs.
func Finished(p *part.Part) bool {
	if p.Shards > 0 {
		return p.End == p.Goal
	}
	return reachedLimit(p) || p.Look > 0 && p.End == p.Look && (p.Final || NextLook(p) == 0)
}

func reachedLimit(p *part.Part) bool {
	return p.End >= p.Study.Units || p.Study.Budget > 0 && p.Elapsed >= p.Study.Budget
}

func (in *inference) isAim(e *part.Estimand) bool {
	kind := part.KindMean
	switch {
	case in.study.Visible() > 1:
		kind = part.KindDifference
	case len(in.study.Gradients) > 0:
		kind = part.KindGradient
	}
	return e.Rivals == nil && e.Kind == kind && e.Metric == in.study.Metric
}

// nextLook returns the units at which to look again, or 0 to stop. If the target
// is not met, it also says how far off it is.
func (in *inference) nextLook(aims []finding) (next int64, shortfall string) {
	s, units := in.study, in.part.End
	target, runs := s.Precision, float64(in.part.Runs())
	cost := s.Cost()
	if cost == 0 {
		cost = assumedCost
	}
	unlimited := s.Default && s.Budget == 0
	growth := 1.0
	for _, f := range aims {
		e := f.Estimate
		want, mostWanted, half := target.HalfWidth, target.HalfWidth, e.HalfWidth()
		if target.Relative {
			want, mostWanted = want*math.Abs(e.Estimate), want*(math.Abs(e.Estimate)+half)
		}
		if f.unsure && runs*cost < unsureNanos {
			growth = max(growth, 4)
			shortfall = fmt.Sprintf("the precision is not known: %s may depend on what %.0f runs have not met", e.Metric, runs)
			continue
		}
		if half <= want {
			continue
		}
		need, least := square(half/want), runs*square(half/mostWanted)
		unknown := math.IsNaN(half) || target.Relative && half >= math.Abs(e.Estimate)
		tooLong := least*cost > giveUpNanos || unknown && runs*cost > zeroNanos
		shortfall = fmt.Sprintf("the precision was not reached: %s has a half-width of %.2g, and would need about %.2g runs", e.Metric, half, runs*need)
		if unknown {
			need = 4
			shortfall = fmt.Sprintf("the precision was not reached: %s cannot be told from 0 after %.0f runs; give an absolute precision, or a larger limit on runs", e.Metric, runs)
		}
		if tooLong && unlimited {
			return 0, shortfall
		}
		growth = max(growth, need)
	}
	if shortfall == "" {
		return 0, ""
	}
	if !target.TwoStage {
		growth = min(max(growth, 1.05), 4)
	}
	return int64(math.Ceil(min(float64(units)*growth, part.MaxReps))), shortfall
}

// status reports whether the study has ended by its own rule, and what to say
// if it missed its precision.
func (in *inference) status(aims []finding) (finished bool, shortfall string) {
	p := in.part
	finished = reachedLimit(p)
	if in.study.Precision.HalfWidth == 0 {
		return finished, ""
	}
	next, shortfall := in.nextLook(aims)
	if p.End == p.Look && p.Final {
		const slack = 1.5 // in variance; the second stage is as likely to miss a little as not
		if float64(next) < slack*float64(p.End) {
			shortfall = ""
		}
		return true, shortfall
	}
	return finished || p.End == p.Look && next == 0, shortfall
}

func square(x float64) float64 { return x * x }
