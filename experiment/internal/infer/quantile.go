package infer

import (
	"fmt"
	"math"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/internal/tail"
	"github.com/desrun/desrun/stats"
)

// sampleOf returns one scenario's values of a metric, with their weights.
func (in *inference) sampleOf(scenario int, metric string) stats.Weighted {
	s, samples := in.study, in.part.Samples
	width := s.SampleWidth()
	column := func(i int) []float64 {
		values := make([]float64, len(samples)/(width*s.Visible()))
		for k := range values {
			values[k] = samples[(k*s.Visible()+scenario)*width+i]
		}
		return values
	}
	sample := stats.Weighted{Values: column(s.SampledAt(metric)), Block: int(s.Block)}
	if s.Weighted {
		sample.Weights = column(width - 1)
	}
	return sample
}

func (in *inference) addQuantiles(r *Result) {
	nan := math.NaN()
	for _, q := range in.study.Quantiles {
		for i := range in.study.Visible() {
			sample := in.sampleOf(i, q.Metric)
			var warning string
			for _, kind := range []part.Kind{part.KindQuantile, part.KindTailMean} {
				e := Estimate{Label: part.Label{Kind: kind, Scenario: i, Metric: q.Metric}, Q: q.Q, VRFLow: nan, VRFHigh: nan, JointLow: nan, JointHigh: nan}
				var err error
				switch e.Interval, e.VRF, err = tail.Estimate(sample, q.Q, in.study.Level, kind == part.KindTailMean); {
				case err != nil:
					e.Interval, e.VRF = stats.Interval{Estimate: nan, StdError: nan, Low: nan, High: nan}, nan
					warning = "has no estimate: " + err.Error()
				case math.IsNaN(e.HalfWidth()):
					warning = "has too few runs beyond it for a full interval; make more runs"
				case warning == "" && kind == part.KindTailMean && sample.Weights == nil && float64(in.part.Runs())*(1-q.Q) < tail.FewestBeyond:
					warning = fmt.Sprintf("has fewer than %d runs beyond it, so the interval of their mean may be too narrow", tail.FewestBeyond)
				}
				if streams := in.seldomMet(q.Metric, i); warning == "" && len(streams) > 0 {
					warning = "has a mean beyond it that rests on rare values of stream " + someOf(streams) + ", which few runs met; make more runs"
				}
				if e.VRF == 1 {
					e.VRFLow, e.VRFHigh = 1, 1
				} else {
					e.VRF /= 1 + in.study.ChargedWork()/float64(in.part.Runs())
				}
				r.Estimates = append(r.Estimates, e)
			}
			if warning != "" {
				r.Warnings = append(r.Warnings, fmt.Sprintf("%sthe %v-quantile of %s %s", in.prefix(i), q.Q, q.Metric, warning))
			}
		}
	}
}
