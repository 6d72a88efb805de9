package uncertainty

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/stats"
)

// Breakdown says how much of each estimate's variance comes from the data.
type Breakdown struct {
	Resamples    int
	Runs         int64      // of each scenario, in all the small studies
	Observations int        // in the smallest sample
	Variances    []Variance // in the order of the result's Estimates
}

// Variance is the two parts of an estimate's variance. More runs reduce Simulation,
// and more observations reduce Input, which is NaN if it could not be measured.
type Variance struct{ Simulation, Input float64 }

// Widen adds the input uncertainty to every standard error, interval and ranking of
// the study's result, with any warnings. After an error the result is as it was.
func (b Bootstrap) Widen(ctx context.Context, result *experiment.Result) (Breakdown, error) {
	data, err := b.findSamples()
	if err != nil {
		return Breakdown{}, err
	}
	spec, err := model.Describe(b.Study.Model)
	if err != nil {
		return Breakdown{}, err
	}
	b.Study.Warmup, b.Study.Length = result.Warmup, result.Length // so that the reruns need no pilot for them
	before := slices.Clone(result.Estimates)
	d := newDesign(result.Reps, b.Study.Quantiles)
	m, err := b.run(ctx, d, data, before)
	if err != nil {
		return Breakdown{}, err
	}
	breakdown := Breakdown{Resamples: d.resamples(), Runs: d.totalRuns(), Observations: data.fewest()}
	details := map[string]bool{}
	for _, metric := range spec.Metrics {
		details[metric.Name] = metric.Detail && metric.Name != result.Metric
	}
	warned := map[string][]string{} // the metrics that each warning concerns
	for i, was := range before {
		s, e := newSpread(m[i], data), &result.Estimates[i]
		if !m[i].varied && was.StdError > 0 { // too rare for the small studies to see
			s.variance = math.NaN()
		}
		e.Interval = s.widen(was.Interval, result.Level)
		if !math.IsNaN(e.JointLow) {
			joint := stats.Interval{Estimate: was.Estimate, StdError: was.StdError, Low: was.JointLow, High: was.JointHigh}
			joint = s.widen(joint, stats.Simultaneous(result.Level, len(result.Scenarios)-1))
			e.JointLow, e.JointHigh = joint.Low, joint.High
		}
		alignAim(result.Aims, *e)
		breakdown.Variances = append(breakdown.Variances, Variance{was.StdError * was.StdError, s.variance})
		switch {
		case details[e.Metric], math.IsNaN(e.Estimate):
		case math.IsNaN(s.variance):
			warned[warnUnknown] = append(warned[warnUnknown], e.Metric)
		case s.restsOnTail(was.StdError * was.StdError):
			warned[warnTail] = append(warned[warnTail], e.Metric)
		case s.rough(was.StdError * was.StdError), e.Q != 0 && d.runs < runsToReach(e.Q):
			warned[warnRough] = append(warned[warnRough], e.Metric)
		}
	}
	if result.Ranking != nil {
		result.Ranking = rank(result, before, m, data)
	}
	result.Warnings = slices.Concat(result.Warnings, data.warnings(), b.warnings(result.Aims, warned))
	return breakdown, nil
}

// alignAim gives the aim that is the same as e, if any, e's interval.
func alignAim(aims []experiment.Estimate, e experiment.Estimate) {
	i := slices.IndexFunc(aims, func(aim experiment.Estimate) bool { return sameQuantity(aim, e) && aim.Delta == e.Delta })
	if i >= 0 {
		// The factor is of the simulation's part alone, so it does not tell the cost of this precision.
		aims[i], aims[i].VRF = e, math.NaN()
	}
}

// Each warning is a format with a place for the metrics that it concerns.
const (
	warnUnknown = "%s: no interval, since the reruns were too short to measure the input uncertainty; make more runs"
	warnTail    = "%s: it depends mostly on values beyond those observed, so the interval's long side is only a guess; more observations would help, and more runs would not"
	warnRough   = "%s: the input uncertainty is only roughly known, so the interval may be too narrow; more runs may settle it"
)

func (b Bootstrap) warnings(aims []experiment.Estimate, metrics map[string][]string) (warnings []string) {
	for _, format := range []string{warnUnknown, warnTail, warnRough} {
		if names := metrics[format]; len(names) > 0 {
			slices.Sort(names)
			warnings = append(warnings, fmt.Sprintf(format, strings.Join(slices.Compact(names), ", ")))
		}
	}
	target := b.Study.Precision
	if target.HalfWidth > 0 && slices.ContainsFunc(aims, func(e experiment.Estimate) bool {
		return target.Relative && e.HalfWidth() > target.HalfWidth*math.Abs(e.Estimate) || !target.Relative && e.HalfWidth() > target.HalfWidth
	}) {
		warnings = append(warnings, "the precision applies to the simulation alone; with the input uncertainty the interval is wider")
	}
	return warnings
}

// rank recomputes which scenarios could be at either extreme. The result has only the
// differences from the base, so another pair's standard error is bounded by their sum.
func rank(r *experiment.Result, before []experiment.Estimate, m []moves, data samples) *experiment.Ranking {
	position := func(kind experiment.Kind, scenario int) int {
		return slices.IndexFunc(before, func(e experiment.Estimate) bool {
			return e.Kind == kind && e.Scenario == r.Scenarios[scenario] && e.Metric == r.Metric
		})
	}
	// Each scenario less the base, which for the base itself is 0.
	gaps, moved := make([]stats.Interval, len(r.Scenarios)), make([]moves, len(r.Scenarios))
	for s := range gaps {
		if i := position(experiment.KindDifference, s); i >= 0 {
			gaps[s], moved[s] = before[i].Interval, m[i]
		}
	}
	contenders := func(already []string, lowest bool) []string {
		best, err := stats.CouldBeBest(len(gaps), func(i, j int, level float64) stats.Interval {
			if lowest {
				i, j = j, i
			}
			v := stats.Student(gaps[i].Estimate-gaps[j].Estimate, gaps[i].StdError+gaps[j].StdError, float64(r.Units-1), level)
			return newSpread(moved[i].less(moved[j]), data).widen(v, level)
		}, r.Level)
		var names []string
		for s, name := range r.Scenarios {
			if err != nil || slices.Contains(best, s) || slices.Contains(already, name) {
				names = append(names, name)
			}
		}
		return names
	}
	return &experiment.Ranking{Highest: contenders(r.Ranking.Highest, false), Lowest: contenders(r.Ranking.Lowest, true)}
}
