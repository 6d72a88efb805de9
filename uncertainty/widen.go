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
	observations, err := b.observations()
	if err != nil {
		return Breakdown{}, err
	}
	spec, err := model.Describe(b.Study.Model)
	if err != nil {
		return Breakdown{}, err
	}
	before := slices.Clone(result.Estimates)
	d := newDesign(result.Reps, b.Study.Quantiles)
	m, varied, err := b.run(ctx, d, before)
	if err != nil {
		return Breakdown{}, err
	}
	breakdown := Breakdown{Resamples: d.resamples(), Runs: d.totalRuns(), Observations: observations}
	details := map[string]bool{}
	for _, metric := range spec.Metrics {
		details[metric.Name] = metric.Detail && metric.Name != result.Metric
	}
	var unknown, rough []string
	for i, was := range before {
		s, e := newSpread(m[0][i], m[1][i], observations), &result.Estimates[i]
		if !varied[i] && was.StdError > 0 { // too rare for the small studies to see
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
			unknown = append(unknown, e.Metric)
		case s.rough(was.StdError * was.StdError), e.Q != 0 && d.runs < runsToReach(e.Q):
			rough = append(rough, e.Metric)
		}
	}
	if result.Ranking != nil {
		result.Ranking = rank(result, before, m, observations)
	}
	result.Warnings = append(result.Warnings, b.warnings(result.Aims, observations, unknown, rough)...)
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

func (b Bootstrap) warnings(aims []experiment.Estimate, observations int, unknown, rough []string) (warnings []string) {
	const fewObservations = 30
	list := func(names []string) string {
		slices.Sort(names)
		return strings.Join(slices.Compact(names), ", ")
	}
	if len(unknown) > 0 {
		warnings = append(warnings, list(unknown)+": no interval, since the reruns were too short to measure the input uncertainty; make more runs")
	}
	if len(rough) > 0 {
		warnings = append(warnings, list(rough)+": the input uncertainty is only roughly known, so the interval may be too narrow; more runs may settle it")
	}
	if observations < fewObservations {
		warnings = append(warnings, fmt.Sprintf("only %d observations: resampling so few understates the input uncertainty", observations))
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
func rank(r *experiment.Result, before []experiment.Estimate, m moves, observations int) *experiment.Ranking {
	position := func(kind experiment.Kind, scenario int) int {
		return slices.IndexFunc(before, func(e experiment.Estimate) bool {
			return e.Kind == kind && e.Scenario == r.Scenarios[scenario] && e.Metric == r.Metric
		})
	}
	// Each scenario less the base, which for the base itself is 0.
	gaps, moved := make([]stats.Interval, len(r.Scenarios)), make([][seedsPerGroup][]float64, len(r.Scenarios))
	for s := range gaps {
		if i := position(experiment.KindDifference, s); i >= 0 {
			gaps[s], moved[s] = before[i].Interval, [seedsPerGroup][]float64{m[0][i], m[1][i]}
		} else {
			moved[s] = [seedsPerGroup][]float64{make([]float64, len(m[0][0])), make([]float64, len(m[0][0]))}
		}
	}
	less := func(x, y []float64) []float64 {
		d := slices.Clone(x)
		for i := range d {
			d[i] -= y[i]
		}
		return d
	}
	contenders := func(already []string, lowest bool) []string {
		best, err := stats.CouldBeBest(len(gaps), func(i, j int, level float64) stats.Interval {
			if lowest {
				i, j = j, i
			}
			v := stats.Student(gaps[i].Estimate-gaps[j].Estimate, gaps[i].StdError+gaps[j].StdError, float64(r.Units-1), level)
			return newSpread(less(moved[i][0], moved[j][0]), less(moved[i][1], moved[j][1]), observations).widen(v, level)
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
