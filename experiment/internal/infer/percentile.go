package infer

import (
	"fmt"
	"math"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/stats"
)

// shares is the distribution function of an observation at the top of each bin that has any.
type shares struct {
	least, greatest []float64
	upTo            [][]float64 // by bin and bucket: the weighted count of the bin and all below it
	level           float64
}

func newShares(h *part.Histogram, units int64, level float64) shares {
	s, running := shares{level: level}, make([]float64, min(units, part.HistogramBuckets))
	for bin, least := range h.Least {
		if least > h.Greatest[bin] {
			continue
		}
		for b := range running {
			running[b] += h.Count(b, bin)
		}
		s.least, s.greatest, s.upTo = append(s.least, least), append(s.greatest, h.Greatest[bin]), append(s.upTo, slices.Clone(running))
	}
	return s
}

func (s shares) share(bin int) float64 {
	if bin < 0 {
		return 0
	}
	return sum(s.upTo[bin]) / sum(s.upTo[len(s.upTo)-1])
}

// interval is that of a share, as a ratio of sums over the buckets. The entities of one
// run depend on one another, but the buckets do not.
func (s shares) interval(bin int) stats.Interval {
	totals, share := s.upTo[len(s.upTo)-1], s.share(bin)
	n, squares, residuals := float64(len(totals)), 0.0, make([]float64, len(totals))
	for b, total := range totals {
		residuals[b] = s.upTo[bin][b] - float64(share*total)
		squares += square(residuals[b])
	}
	if squares == 0 {
		return stats.Interval{Estimate: share, Low: share, High: share}
	}
	return stats.SkewCorrected(share, math.Sqrt(squares*n/(n-1))/sum(totals), n-1, stats.Skewness(residuals)/math.Sqrt(n), s.level)
}

// quantile returns the q-quantile, and as its interval the values whose share may be q,
// out to the ends of their bins. It also says how many independent events the entities
// beyond it count for.
func (s shares) quantile(q float64) (v stats.Interval, events float64) {
	last, at := len(s.upTo)-1, 0
	for at < last && s.share(at) < q {
		at++
	}
	below := s.share(at - 1)
	v.Estimate = s.least[at] + (s.greatest[at]-s.least[at])*(q-below)/(s.share(at)-below)
	if len(s.upTo[0]) < 2 {
		v.StdError, v.Low, v.High = math.NaN(), math.NaN(), math.NaN()
		return v, 0
	}
	low, high := at, at
	for low > 0 && s.interval(low-1).High >= q {
		low--
	}
	for high < last && s.interval(high).Low < q {
		high++
	}
	v.Low, v.High = s.least[low], s.greatest[high]
	v.StdError = v.HalfWidth() / stats.StudentCritical(float64(len(s.upTo[0])-1), s.level)
	if v.Low == v.High { // one value that many entities share, or too few entities
		return v, min(q, 1-q) * sum(s.upTo[last])
	}
	return v, square(min(q, 1-q) / max(s.interval(at).StdError, s.interval(max(at-1, 0)).StdError))
}

func (in *inference) addPercentiles(r *Result) {
	const fewBeyond = 15
	nan := math.NaN()
	for i, g := range in.study.Grids() {
		e := Estimate{
			Label: part.Label{Kind: part.KindPercentile, Scenario: g.Scenario, Metric: g.Metric}, Q: g.Q,
			Interval: stats.Interval{Estimate: nan, StdError: nan, Low: nan, High: nan}, VRF: nan, VRFLow: nan, VRFHigh: nan, JointLow: nan, JointHigh: nan,
		}
		if in.study.Block == 1 && !in.study.Weighted {
			e.VRF, e.VRFLow, e.VRFHigh = 1, 1, 1
		}
		warning := "has no estimate, since no run observed it"
		if s := newShares(in.part.HistogramOf(i), in.part.End, in.study.Level); len(s.upTo) > 0 && s.share(len(s.upTo)-1) == 1 {
			var events float64
			if e.Interval, events = s.quantile(g.Q); events >= fewBeyond {
				warning = ""
			} else {
				warning = "has too few runs with values beyond it, so its interval may be too narrow; make more runs"
			}
		}
		if r.Estimates = append(r.Estimates, e); warning != "" {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%sthe %v-percentile of %s %s", in.prefix(g.Scenario), g.Q, g.Metric, warning))
		}
	}
}
