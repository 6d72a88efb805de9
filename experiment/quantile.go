package experiment

import (
	"fmt"
	"math"
	"slices"

	"github.com/desrun/desrun/stats"
)

// maxSamples bounds the numbers kept for quantiles, to 4 GB.
const maxSamples = 500_000_000

// sampled is a metric whose value in each run is kept, with its term in every scenario.
type sampled struct {
	metric string
	terms  []term
}

func (j *Job) planQuantiles(c *catalogue) error {
	for _, q := range j.plan.study.Quantiles {
		if !(q.Q > 0 && q.Q < 1) {
			return fmt.Errorf("quantile %v of %s is not between 0 and 1", q.Q, q.Metric)
		}
		if j.sampledAt(q.Metric) >= 0 {
			continue
		}
		s := sampled{metric: q.Metric}
		for i := range j.plan.visible {
			t, err := c.term(i, q.Metric)
			if err != nil {
				return fmt.Errorf("quantile: %w", err)
			}
			s.terms = append(s.terms, t)
		}
		j.sampled = append(j.sampled, s)
	}
	if len(j.sampled) > 0 {
		most := int64(maxSamples / (j.sampleWidth() * j.plan.visible))
		if j.plan.study.Reps > most {
			return fmt.Errorf("quantiles keep every run in memory, which limits this study to %d runs", most)
		}
		j.units = min(j.units, j.plan.unitsFor(most))
	}
	return nil
}

func (j *Job) sampledAt(metric string) int {
	return slices.IndexFunc(j.sampled, func(s sampled) bool { return s.metric == metric })
}

// sampleWidth is the numbers kept for one run of one scenario: the metrics, then any weight.
func (j *Job) sampleWidth() int {
	if j.plan.law != nil {
		return len(j.sampled) + 1
	}
	return len(j.sampled)
}

func (j *Job) appendSamples(samples []float64, run Sample, scratch *[]float64) []float64 {
	for _, s := range j.sampled {
		t, args := s.terms[run.Scenario], (*scratch)[:0]
		for _, column := range t.columns {
			args = append(args, run.Outputs[column-j.layout.outputs[run.Scenario]])
		}
		samples, *scratch = append(samples, t.metric.Value(args)), args
	}
	if j.plan.law != nil {
		samples = append(samples, run.Weight)
	}
	return samples
}

// sampleOf returns one scenario's values of a metric, with their weights.
func (j *Job) sampleOf(samples []float64, scenario int, metric string) stats.Weighted {
	width := j.sampleWidth()
	column := func(i int) []float64 {
		values := make([]float64, len(samples)/(width*j.plan.visible))
		for k := range values {
			values[k] = samples[(k*j.plan.visible+scenario)*width+i]
		}
		return values
	}
	sample := stats.Weighted{Values: column(j.sampledAt(metric)), Block: j.plan.block}
	if j.plan.law != nil {
		sample.Weights = column(width - 1)
	}
	return sample
}

func (j *Job) addQuantiles(r *Result, samples []float64) {
	nan := math.NaN()
	for _, q := range j.plan.study.Quantiles {
		for i, s := range j.plan.scenarios[:j.plan.visible] {
			sample := j.sampleOf(samples, i, q.Metric)
			var doubt string
			for _, kind := range []Kind{KindQuantile, KindTailMean} {
				e := Estimate{Kind: kind, Scenario: s.Name, Metric: q.Metric, Q: q.Q, VRFLow: nan, VRFHigh: nan, JointLow: nan, JointHigh: nan}
				var err error
				switch e.Interval, e.VRF, err = tail(kind, sample, q.Q, r.Level); {
				case err != nil:
					e.Interval, e.VRF = stats.Interval{Estimate: nan, StdError: nan, Low: nan, High: nan}, nan
					doubt = "has no estimate: " + err.Error()
				case math.IsNaN(e.HalfWidth()):
					doubt = "has too few runs beyond it for a full interval; make more runs"
				case doubt == "" && kind == KindTailMean && sample.Weights == nil && float64(r.Reps)*(1-q.Q) < 30:
					doubt = "has fewer than 30 runs beyond it, so the interval of their mean may be too narrow"
				}
				if e.VRF == 1 {
					e.VRFLow, e.VRFHigh = 1, 1
				}
				r.Estimates = append(r.Estimates, e)
			}
			if doubt != "" {
				r.Warnings = append(r.Warnings, fmt.Sprintf("%sthe %v-quantile of %s %s", s.prefix(), q.Q, q.Metric, doubt))
			}
		}
	}
}

func tail(kind Kind, sample stats.Weighted, q, level float64) (v stats.Interval, vrf float64, err error) {
	plain := sample.Weights == nil && sample.Block == 1
	switch {
	case plain && kind == KindQuantile:
		v, err = stats.Quantile(sample.Values, q, level)
	case plain:
		v, err = stats.TailMean(sample.Values, q, level)
	case kind == KindQuantile:
		return sample.Quantile(q, level)
	default:
		return sample.TailMean(q, level)
	}
	return v, 1, err
}
