package uncertainty

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/stats"
)

// A spread is the distribution of an estimate over resamples of the data.
type spread struct {
	variance float64   // NaN if unknown
	noise    float64   // the variance of that estimate
	signal   float64   // the share of the moves' variance that is not noise
	sorted   []float64 // the moves, shrunk to have that variance
	tail     tailShift
	n        float64 // observations in the smallest sample
}

func newSpread(m moves, data samples) spread {
	first, second := m.resampled[0], m.resampled[1]
	s := spread{n: float64(data.fewest()), tail: newTailShift(m.longerTail, len(data)), sorted: make([]float64, len(first))}
	centre1, centre2 := stat.Mean(first, nil), stat.Mean(second, nil)
	products, size := make([]float64, groups), len(first)/groups
	for i := range first {
		products[i/size] += (first[i] - centre1) * (second[i] - centre2) * groups / float64(len(first)-1)
		s.sorted[i] = (first[i] + second[i]) / 2
	}
	covariance, scatter := stat.MeanVariance(products, nil)
	if math.IsNaN(covariance) || math.IsInf(covariance, 0) {
		return spread{variance: math.NaN()}
	}
	bessel := s.n / max(s.n-1, 1) // resampling has the variance with divisor n
	s.variance, s.noise = max(0, covariance)*bessel, scatter/groups*bessel*bessel
	if total := stat.Variance(s.sorted, nil); s.variance > 0 {
		s.signal = min(1, covariance/total)
		for i := range s.sorted {
			s.sorted[i] *= math.Sqrt(s.variance / total)
		}
	}
	slices.Sort(s.sorted)
	return s
}

// quantile interpolates at rank (n+1)p, which leaves p below it on average.
func (s spread) quantile(p float64) float64 {
	rank := min(max(float64(len(s.sorted)+1)*p, 1), float64(len(s.sorted))) - 1
	i := min(int(rank), len(s.sorted)-2)
	return s.sorted[i] + (rank-float64(i))*(s.sorted[i+1]-s.sorted[i])
}

// df is Satterthwaite's degrees of freedom for the sum with a simulation's variance.
func (s spread) df(simulation float64) float64 {
	const fewest = 3 // below this the estimate of the noise is itself unreliable
	total := s.variance + simulation
	if !(s.variance > 0) {
		return math.Inf(1)
	}
	return max(fewest, total*total/(s.noise/2+s.variance*s.variance/max(s.n-1, 1)))
}

// widen adds the spread to an interval at that level. Each side is widened by
// itself, by the percentile on that side, since a queue's wait for one responds far
// more to slower service than to faster. Noise hides the skew, so the normal
// percentile takes over as far as the moves are noise. The shift of a longer tail
// joins each side as one more independent error, of that size at the level 0.95.
func (s spread) widen(v stats.Interval, level float64) stats.Interval {
	if s.variance == 0 && s.tail == (tailShift{}) {
		return v
	}
	if math.IsNaN(s.variance) {
		return stats.Interval{Estimate: v.Estimate, StdError: s.variance, Low: s.variance, High: s.variance}
	}
	const fewestBeyond = 4
	tail := max((1-level)/2, fewestBeyond/float64(len(s.sorted)))
	z := stats.StudentCritical(math.Inf(1), 1-2*tail)
	simulation := v.StdError * v.StdError
	critical := stats.StudentCritical(s.df(simulation), level)
	perShift := stats.StudentCritical(math.Inf(1), level) / stats.StudentCritical(math.Inf(1), 0.95)
	side := func(percentile, shift float64) float64 {
		return math.Hypot(critical*(s.signal*max(0, percentile)/z+(1-s.signal)*math.Sqrt(s.variance)), perShift*shift)
	}
	return stats.Interval{
		Estimate: v.Estimate, StdError: math.Sqrt(simulation + s.variance),
		Low:  v.Estimate - math.Hypot(v.Estimate-v.Low, side(-s.quantile(tail), s.tail.down)),
		High: v.Estimate + math.Hypot(v.High-v.Estimate, side(s.quantile(1-tail), s.tail.up)),
	}
}

// rough reports whether the variance is known too poorly for the interval to be trusted.
func (s spread) rough(simulation float64) bool {
	const mostError = 0.5
	return math.Sqrt(s.noise) > mostError*(s.variance+simulation)
}

// restsOnTail reports whether values beyond those observed outweigh all other errors.
func (s spread) restsOnTail(simulation float64) bool {
	const stdErrors = 8
	return max(s.tail.down, s.tail.up) > stdErrors*math.Sqrt(s.variance+simulation)
}
