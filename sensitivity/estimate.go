package sensitivity

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/stats"
)

// estimate returns the indices from two measurements y and z of every point.
func estimate(d design, y, z []float64, s Study) *Result {
	const wide, fewSamples, significant = 0.1, 10, 4
	inputs := d.inputs()
	points := len(inputs) + 2
	n := len(y) / points
	r := &Result{Metric: s.Metric, Samples: int64(n)}
	// terms returns f for each sample, given the position of its A; B follows that.
	terms := func(f func(a int) float64) []float64 {
		all := make([]float64, n)
		for i := range all {
			all[i] = f(i * points)
		}
		return all
	}
	mean := stat.Mean(terms(func(a int) float64 { return (y[a] + y[a+1] + z[a] + z[a+1]) / 4 }), nil)
	halfSquare := func(a, other int) float64 { return (y[a] - y[other]) * (z[a] - z[other]) / 2 }
	variances := terms(func(a int) float64 { return halfSquare(a, a+1) })
	r.Variance = interval(stat.Mean(variances, nil), variances, s.Level)
	known := r.Variance.Estimate > significant*r.Variance.StdError

	var unseen, few []string
	widest := 0.0
	for i, input := range inputs {
		nan := math.NaN()
		index := Index{input, stats.Interval{Estimate: nan, StdError: nan, High: 1}, stats.Interval{Estimate: nan, StdError: nan, High: 1}}
		if known {
			totals := terms(func(a int) float64 { return halfSquare(a, a+2+i) })
			index.TotalEffect = share(totals, variances, s.Level)
			index.FirstOrder = share(terms(func(a int) float64 {
				return ((z[a+1]-mean)*(y[a+2+i]-y[a]) + (y[a+1]-mean)*(z[a+2+i]-z[a])) / 2
			}), variances, s.Level)
			widest = max(widest, index.FirstOrder.HalfWidth(), index.TotalEffect.HalfWidth())
			switch size := floats.Norm(totals, 1); {
			case size == 0:
				if d.mayJump(input) {
					unseen = append(unseen, input)
				}
				index.FirstOrder.High = min(1, -math.Log((1-s.Level)/2)/float64(n))
				index.TotalEffect.High = index.FirstOrder.High
			case size*size < fewSamples*floats.Dot(totals, totals) && index.TotalEffect.High > wide/10:
				few = append(few, input)
			}
		}
		r.Indices = append(r.Indices, index)
	}
	warn := func(when bool, format string, args ...any) {
		if when {
			r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
		}
	}
	warn(!known, "the runs are too few for any index: %d samples show no clear variance of %s to share out", n, s.Metric)
	warn(widest > wide, "the runs are too few to rank the inputs well: an index is uncertain by ± %.2f; ± %g takes about %.0f times as many",
		widest, wide/2, math.Ceil(4*widest*widest/(wide*wide)))
	warn(few != nil, "the runs are too few for %s: a handful of samples carry the effect, so the interval may be too narrow", list(few))
	warn(unseen != nil, "%s never changed %s in %d samples; an effect too rare to have been seen is left out of all the indices", list(unseen), s.Metric, n)
	return r
}

func list(names []string) string {
	const most = 4
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// share returns the ratio of two means by the delta method, kept within 0 and 1.
func share(parts, wholes []float64, level float64) stats.Interval {
	whole := stat.Mean(wholes, nil)
	ratio := stat.Mean(parts, nil) / whole
	linear := floats.AddScaledTo(make([]float64, len(parts)), parts, -ratio, wholes)
	floats.Scale(1/whole, linear)
	v := interval(ratio, linear, level)
	for _, x := range []*float64{&v.Estimate, &v.Low, &v.High} {
		*x = min(max(*x, 0), 1)
	}
	return v
}

// interval returns that of an estimate whose error is the mean of the terms'. Products
// of runs are skewed, so it joins Student's interval and one corrected for that.
func interval(estimate float64, terms []float64, level float64) stats.Interval {
	n := float64(len(terms))
	v := stats.Student(estimate, math.Sqrt(stat.Variance(terms, nil)/n), n-1, level)
	if skewed := stats.SkewCorrected(estimate, v.StdError, n-1, stats.Skewness(terms)/math.Sqrt(n), level); skewed.Low <= skewed.High {
		v.Low, v.High = min(v.Low, skewed.Low), max(v.High, skewed.High)
	}
	return v
}
