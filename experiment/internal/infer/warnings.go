package infer

import (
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
	// With this many units to a fold, one fold holds most of the variance only if
	// a handful of units do.
	unitsToCompareFolds = 10 * part.Folds
)

// Each warning is a sentence with a place for the metrics that it concerns.
const (
	warnUndefined   = "%s: no estimate, since it divides by a mean of 0"
	warnNoEvents    = "%s: every run gave the same value, so the interval is only a rough bound on what more runs could show"
	warnNoSpread    = "%s: every unit gave the same mean, so the interval is only a rough bound on what more runs could show"
	warnNoWidth     = "%s: the runs showed no error, so the interval has no width; it leaves out whatever is too rare to have been seen"
	warnFewEvents   = "%s: fewer than 10 events were seen, so the interval is doubtful; make more runs"
	warnFewWeighted = "%s: the weighted events count for fewer than 10, so the interval is doubtful; make more runs"
	warnHandful     = "%s: a handful of runs carry most of the variance, so the interval may be too narrow; make more runs"
	warnSkew        = "%s: the runs are too skewed for so few, so the interval may be too narrow; make more runs"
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
	warnings = append(warnings, in.meanWarnings()...)
	metrics := map[string][]string{}
	for _, f := range findings {
		if f.of.Detail || f.of.Rivals != nil {
			continue
		}
		name := f.Metric
		if f.Kind == part.KindDifference || f.Kind == part.KindGradient {
			name = fmt.Sprintf("the %s in %s", f.Kind, name)
			name = strings.Replace(name, "gradient in", "gradient of", 1)
		}
		if warning := in.warning(f); warning != "" && !slices.Contains(metrics[warning], name) {
			metrics[warning] = append(metrics[warning], name)
		}
	}
	for _, warning := range []string{warnUndefined, warnNoEvents, warnNoSpread, warnNoWidth, warnFewEvents, warnFewWeighted, warnHandful, warnSkew} {
		if names := metrics[warning]; len(names) > 0 {
			warnings = append(warnings, fmt.Sprintf(warning, strings.Join(names, ", ")))
		}
	}
	return warnings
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

func (in *inference) warning(f finding) string {
	p, t, units := in.study, f.of.Terms[0], in.part.End
	counted := f.Kind == part.KindMean && in.isCounted(t)
	switch {
	case math.IsNaN(f.Estimate.Estimate):
		return warnUndefined
	case f.exact:
		return ""
	case f.fit.stdError == 0:
		// A count that stays at 0 is often meant to, as abandonment is without impatience.
		if f.Low != f.High && (f.Metric == p.Metric || p.Weighted) {
			if p.Block > 1 && f.fit.estimate != 0 {
				return warnNoSpread
			}
			return warnNoEvents
		}
		twins := len(f.of.Terms) == 2 && in.alike(t.Scenario, f.of.Terms[1].Scenario)
		if f.Metric == p.Metric && in.isRandom(f.of) && !twins {
			return warnNoWidth
		}
		return ""
	case counted && !p.Weighted && f.fit.means[t.At[0]]*float64(units)*float64(p.Block) < fewEvents:
		return warnFewEvents
	case counted && p.Weighted && square(f.fit.estimate/f.fit.stdError) < fewEvents:
		return warnFewWeighted
	case units >= unitsToCompareFolds && slices.Max(f.fit.squares) > sum(f.fit.squares)/2:
		return warnHandful
	case f.fit.marginDominates:
		return ""
	// Controls can hide the skew of a small sample by fitting it, or add their own.
	case stats.Doubtful(in.skewness(f, nil), units), f.fit.controlled && stats.Doubtful(in.skewness(f, f.fit.coefficients), units):
		return warnSkew
	}
	return ""
}

// skewness returns that of the linearised estimand less coefficients x controls, over the first units.
func (in *inference) skewness(f finding, coefficients []float64) float64 {
	var values []float64
	for row := range slices.Chunk(in.part.FirstRows(), in.study.Width()) {
		var x float64
		for i, column := range in.group(f.of).Outputs {
			x += f.fit.weights[i] * row[column]
		}
		for i, b := range coefficients {
			x -= b * row[in.group(f.of).Controls[i]]
		}
		values = append(values, x)
	}
	// The means of large blocks are seldom skewed, and so few that they often look it by chance.
	const largeBlock, discount = 16, 1.5
	if in.study.Block >= largeBlock {
		return stats.Skewness(values) / discount
	}
	return stats.Skewness(values)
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
