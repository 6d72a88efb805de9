package infer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/stats"
)

const (
	fewUnits  = 10
	fewEvents = 10
	// An interval is corrected for skew, but not well enough once the estimate's skewness passes
	// these. A metric that is not aimed at must be far worse to be worth a line.
	skewOfAim, skewOfOthers = 0.3, 0.7
	largeBlock              = 16
	mostNamed               = 3
)

// Each warning is a sentence with a place for the estimates that it concerns.
const (
	warnUndefined   = "%s: no estimate, since it divides by a mean of 0"
	warnNoEvents    = "%s: every run gave the same value, so the interval is only a rough bound on what more runs could show"
	warnNoWidth     = "%s: the runs showed no error, so the interval has no width; it leaves out whatever is too rare to have been seen"
	warnFewEvents   = "%s: fewer than 10 events were seen, so the interval is doubtful; make more runs"
	warnFewWeighted = "%s: the weighted events count for fewer than 10, so the interval is doubtful; make more runs"
	warnSkew        = "%s: the runs are too skewed for so few, so the truth may lie beyond the interval on the side of their long tail; make more runs"
	warnHeavyTail   = "%s: the runs' tail is so heavy that the variance may be infinite, and the interval far too narrow; "
	adviceHeavyTail = "more runs help little, so limit the values or estimate a quantile"
)

// warnings says, in plain words, which intervals may cover less often than they claim.
func (in *inference) warnings(findings []finding) []string {
	var warnings []string
	switch units := in.part.End; {
	case units == 1:
		return []string{"one unit gives no interval; make more runs"}
	case units < fewUnits:
		warnings = append(warnings, fmt.Sprintf("only %d independent units: the intervals hold only if the outputs are close to normal", units))
	}
	if warning := in.weightWarning(findings); warning != "" {
		warnings = append(warnings, warning)
	}
	warnings = slices.Concat(warnings, in.meanWarnings(), in.riskWarnings())
	var causes []string
	names := map[string][]string{}
	for _, f := range findings {
		if f.of.Detail || f.of.Rivals != nil {
			continue
		}
		cause, name := in.cause(f), nameOf(f.Label)
		if cause == "" || slices.Contains(names[cause], name) {
			continue
		}
		if names[cause] == nil {
			causes = append(causes, cause)
		}
		at := len(names[cause])
		if in.isAim(f.of) { // which must not be lost among "and 5 more"
			at = 0
		}
		names[cause] = slices.Insert(names[cause], at, name)
	}
	for _, cause := range causes {
		warnings = append(warnings, strings.Replace(cause, "%s", someOf(names[cause]), 1))
	}
	return warnings
}

func nameOf(l part.Label) string {
	switch l.Kind {
	case part.KindDifference:
		return "the difference in " + l.Metric
	case part.KindGradient:
		return "the gradient of " + l.Metric
	}
	return l.Metric
}

// someOf lists the first few names.
func someOf(names []string) string {
	if len(names) > mostNamed+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:mostNamed], ", "), len(names)-mostNamed)
	}
	return strings.Join(names, ", ")
}

// weightWarning says whether the weights degenerate. A law for a rare event makes
// them uneven on purpose, so unless that is extreme it counts only if the aim suffers.
func (in *inference) weightWarning(findings []finding) string {
	const extreme, uneven = 0.01, 0.25
	p := in.study
	if !p.Weighted {
		return ""
	}
	runs, effective := float64(in.part.End)*float64(p.Block), in.effectiveRuns()
	lead := fmt.Sprintf("the weights degenerate: %.0f runs count as %.0f, ", runs, effective)
	if !(effective >= extreme*runs) {
		return lead + "so the intervals may be far too narrow; change fewer draws, or change them less"
	}
	harmed := slices.ContainsFunc(findings, func(f finding) bool {
		return f.Kind == part.KindMean && f.Metric == p.Metric && f.VRFHigh < 1
	})
	if harmed && effective < uneven*runs && len(p.Quantiles) == 0 {
		return lead + "and plain sampling would estimate " + p.Metric + " better; change fewer draws, or change them less"
	}
	return ""
}

// cause returns the warning that a finding deserves, if any.
func (in *inference) cause(f finding) string {
	p, t, aimed := in.study, f.of.Terms[0], f.Metric == in.study.Metric
	counted := f.Kind == part.KindMean && in.isCounted(t)
	switch {
	case math.IsNaN(f.Estimate.Estimate):
		return warnUndefined
	case f.exact, f.fit.stdError == 0 && f.covered:
		return ""
	case f.fit.stdError == 0:
		// A count that stays at 0 is often meant to, as abandonment is without impatience.
		if f.Low != f.High && (aimed || p.Weighted) && in.neverVaried(f.of) {
			return warnNoEvents
		}
		if aimed && f.Low == f.High && in.isRandom(f.of) && !in.isOneSystem(f.of) {
			return warnNoWidth
		}
		return ""
	case counted && !p.Weighted && !f.covered && in.columnMean(f.of, t.At[0])*float64(in.part.Runs()) < fewEvents:
		return warnFewEvents
	case counted && p.Weighted && square(f.fit.estimate/f.fit.stdError) < fewEvents:
		return warnFewWeighted
	}
	return cmp.Or(in.tailWarning(f), in.skewWarning(f))
}

func (in *inference) tailWarning(f finding) string {
	// Point sets leave the variance of the far tail, whose skew their size does not lessen.
	const skewOfLaw, mostRunsOfSets = 0.55, 400
	const lastingSkew = 0.17     // under an infinite variance, no number of runs takes the estimate's skew away
	const runsToTellTails = 5000 // with fewer, many a finite variance looks infinite
	s := in.study
	if s.Columns[f.of.Terms[0].Columns[0]].Values == part.Indicators || s.Weighted {
		return ""
	}
	if streams := in.longTails(f.of, math.Inf(1)); len(streams) > 0 {
		return "%s: stream " + someOf(streams) + " has an infinite variance, so the interval may be far too narrow; " + adviceHeavyTail
	}
	runs, advice := float64(in.part.Runs()), "make more runs"
	if s.Block >= largeBlock {
		runs, advice = min(runs, mostRunsOfSets), "larger point sets do not help, but more sets do"
	}
	streams := in.longTails(f.of, skewOfLaw*math.Sqrt(runs))
	switch skew := math.Abs(f.fit.skews[0]); {
	case len(streams) > 0 && f.Metric == s.Metric:
		return "%s: stream " + someOf(streams) + " is too skewed for so few runs to have met its tail, so the interval may be too narrow; " + advice
	case !(skew > lastingSkew/2) || !in.hasHeavyTail(f):
	case skew > lastingSkew && in.part.Runs() >= runsToTellTails:
		return warnHeavyTail + adviceHeavyTail
	case in.isAim(f.of):
		return "%s: the runs have a long tail, so the interval may be too narrow; " + advice
	}
	return ""
}

func (in *inference) skewWarning(f finding) string {
	skew, limit := math.Abs(f.fit.skews[1]), skewOfOthers
	if in.isAim(f.of) {
		limit = skewOfAim
	}
	if f.fit.marginDominates { // what the controls leave is then too small to count
		skew = 0
	}
	const unexplained = 0.85 // controls that suit the runs so far may fail in the rest of the tail
	skew = max(skew, unexplained*math.Abs(f.fit.skews[0]))
	// A few point sets often look skewed by chance, and just when their interval is widest.
	if skew > limit && in.study.Block < largeBlock {
		return warnSkew
	}
	return ""
}

// meanWarnings names the declared controls whose sample means contradict their
// declared ones. A wrong mean shifts every estimate and leaves its interval narrow.
func (in *inference) meanWarnings() []string {
	const farOff = 7 // standard errors; even a skewed control seldom strays so far
	if in.part.End < part.Folds || in.study.Weighted {
		return nil
	}
	var warnings []string
	seen := map[int]bool{}
	for k := range in.study.Groups {
		g := &in.study.Groups[k]
		for i, column := range g.Controls {
			if in.study.Columns[column].Tier > 0 || seen[column] {
				continue
			}
			seen[column] = true
			if off := standardScore(in.tally.Of(g), len(g.Outputs)+i); math.Abs(off) > farOff {
				warnings = append(warnings, fmt.Sprintf(
					"control %q averages %.0f standard errors from its declared mean; if that mean is wrong, so are the estimates", in.study.ColumnName(column), math.Abs(off)))
			}
		}
	}
	return warnings
}

// standardScore returns a column's mean divided by its standard error.
func standardScore(folds []*stats.Moments, column int) float64 {
	var n, total, squares float64
	for _, m := range folds {
		n, total = n+float64(m.N()), total+float64(m.N())*m.Mean(column)
	}
	for _, m := range folds {
		if squares += float64(m.N()) * square(m.Mean(column)-total/n); m.N() > 1 {
			squares += float64(m.N()-1) * m.Cov(column, column)
		}
	}
	if squares <= square(1e-12*total) { // constant, as a rare event's count can be
		return 0
	}
	return total / math.Sqrt(squares*n/(n-1))
}
