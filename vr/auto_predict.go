package vr

import (
	"math"
	"slices"

	"github.com/desrun/desrun/experiment"
)

// predict returns the factor to expect at the study's size from a trial's. Point
// sets gain as they grow, and so do controls, as more of them can be fitted.
func (s *search) predict(t trial) float64 {
	const (
		controlsGrowth = 0.15
		// What controls leave is rougher than the output, so point sets gain less on it.
		afterControls = 0.75
	)
	larger := max(1, s.runsNeeded(t.factor)/float64(s.runs))
	controlled := slices.ContainsFunc(t.plugins, is[Controls]) || slices.ContainsFunc(t.plugins, is[Multifidelity])
	spread := slices.ContainsFunc(t.plugins, is[RQMC])
	switch {
	case spread && controlled:
		return t.factor * math.Pow(larger, afterControls*s.growth)
	case spread:
		return t.factor * math.Pow(2*larger, s.growth) // the study has half a trial's units
	case slices.ContainsFunc(t.plugins, is[Controls]) && t.factor > 2:
		return t.factor * math.Pow(larger, controlsGrowth)
	}
	return t.factor
}

// pointGrowth returns the power of the points by which a point set's gain is
// expected to grow. The gain is 1 at one point, so a trial gives a slope; that is
// drawn towards a typical one, the more so the fewer points the trial had.
func pointGrowth(gain, errorRatio, points float64) float64 {
	const (
		typical, weightOfTypical = 0.5, 1.5
		telling, noGain          = 8, 1.1
	)
	if points >= telling && gain < noGain*errorRatio {
		return 0
	}
	return min(1, (math.Log(max(gain, 1))+typical*weightOfTypical)/(math.Log(points)+weightOfTypical))
}

// relativeTime returns the time of a run with the plugins over that without. The
// overheads are rough, in nanoseconds and as shares of the model's cost.
// A cheap model's time is already in the factor.
func relativeTime(cost float64, plugins []experiment.Plugin) float64 {
	const runner = 100
	var extra float64
	for _, p := range plugins {
		switch p.(type) {
		case Controls:
			if extra += 600 + 0.1*cost; !slices.ContainsFunc(plugins, is[RQMC]) {
				extra += 1200 // their covariances, which a point set needs only once a unit
			}
		case RQMC:
			extra += 0.05 * cost
		case Importance:
			extra += 800 + 0.1*cost
		}
	}
	return 1 + extra/(cost+runner)
}

// runsNeeded returns the study's runs if a combination has that factor.
func (s *search) runsNeeded(factor float64) float64 {
	if !s.toPrecision {
		return float64(s.size)
	}
	return min(float64(s.plan.Reps()), s.plainRuns*s.base/max(factor, s.base))
}

// pointsFor returns the largest point set of which the target needs more units than a study makes before it first looks.
func (s *search) pointsFor(t trial) int64 {
	const units, most = 48, 4096
	tried := s.runs / trialUnits
	points := int64(2)
	for ; points < most; points *= 2 {
		factor := t.factor * math.Pow(float64(2*points)/float64(tried), s.growth)
		if s.runsNeeded(factor) < float64(units*2*points) {
			break
		}
	}
	return points
}
