package coverage

import (
	"math"
	"slices"

	"github.com/desrun/desrun/stats"
)

// level is that of a report's own intervals, whatever the study's.
const level = 0.95

// Report is what was observed of one target over all the seeds. Its intervals
// are at 95%, and what cannot be known is NaN.
type Report struct {
	// Target is the one given, with the estimate's names filled in.
	Target Target
	Observed
	// Plain is the same for plain sampling, or nil if that was not run.
	Plain *Observed
	// VRF is the observed variance-reduction factor: plain sampling's mean squared
	// error divided by the study's, each times its work.
	VRF stats.Interval
	// ReportedVRF is the median of the factors that the studies claimed.
	ReportedVRF float64
}

// Observed describes one way of sampling.
type Observed struct {
	// Coverage is the share of intervals that held the truth. A study that gave
	// no interval counts as a miss.
	Coverage  stats.Interval
	Bias      stats.Interval
	MSE       float64
	HalfWidth float64 // on average
	Work      float64 // on average; see [experiment.Result]
	Warned    float64 // the share of studies with a warning, on any metric
	// SilentMisses is the share of studies whose interval missed the truth, and that had no warning.
	SilentMisses stats.Interval
	// Undefined counts the studies that gave no estimate. Unless it is 0, Bias,
	// MSE and the factor are NaN.
	Undefined int
}

func newReport(t Target, own, plain []trial) Report {
	e := own[0]
	t.Kind, t.Scenario, t.Metric, t.Param, t.Q = e.Kind, e.Scenario, e.Metric, e.Param, e.Q
	r := Report{Target: t, Observed: observe(own, t.Truth), ReportedVRF: medianFactor(own)}
	if plain != nil {
		observed := observe(plain, t.Truth)
		r.Plain = &observed
	}
	reference := slices.Repeat([]float64{t.PlainVariance}, len(own))
	if t.PlainVariance == 0 {
		reference = losses(plain, t.Truth, r.Plain.Work)
	}
	r.VRF = orUnknown(stats.Ratio(reference, losses(own, t.Truth, r.Work), level))
	// Squared errors are skewed, and their ratio is closer to normal in logarithms.
	if f := r.VRF; f.Estimate > 0 {
		spread := math.Exp(f.HalfWidth() / f.Estimate)
		r.VRF.Low, r.VRF.High = f.Estimate/spread, f.Estimate*spread
	}
	return r
}

func observe(trials []trial, truth float64) Observed {
	var o Observed
	var covered, warned, silent int64
	n, errs := float64(len(trials)), make([]float64, len(trials))
	for i, t := range trials {
		if errs[i] = t.Interval.Estimate - truth; math.IsNaN(errs[i]) {
			o.Undefined++
		}
		if t.Contains(truth) {
			covered++
		}
		if t.warned {
			warned++
		} else if !t.Contains(truth) {
			silent++
		}
		o.MSE += errs[i] * errs[i]
		o.HalfWidth += t.HalfWidth()
		o.Work += t.work
	}
	o.MSE, o.HalfWidth, o.Work, o.Warned = o.MSE/n, o.HalfWidth/n, o.Work/n, float64(warned)/n
	o.Coverage = orUnknown(stats.Binomial(covered, int64(len(trials)), level))
	o.SilentMisses = orUnknown(stats.Binomial(silent, int64(len(trials)), level))
	o.Bias = orUnknown(stats.Mean(errs, level))
	return o
}

// losses returns each trial's squared error times the work of a study.
func losses(trials []trial, truth, work float64) []float64 {
	all := make([]float64, len(trials))
	for i, t := range trials {
		err := t.Interval.Estimate - truth
		all[i] = err * err * work
	}
	return all
}

func medianFactor(trials []trial) float64 {
	var factors []float64
	for _, t := range trials {
		if !math.IsNaN(t.VRF) {
			factors = append(factors, t.VRF)
		}
	}
	if len(factors) == 0 {
		return math.NaN()
	}
	slices.Sort(factors)
	return factors[len(factors)/2]
}

// orUnknown turns data that give no interval into one of NaNs.
func orUnknown(v stats.Interval, err error) stats.Interval {
	if nan := math.NaN(); err != nil {
		return stats.Interval{Estimate: nan, StdError: nan, Low: nan, High: nan}
	}
	return v
}
