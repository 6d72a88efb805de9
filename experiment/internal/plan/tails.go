package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/randstream"
)

// longTails returns the few streams whose laws are most skewed, if they are more so than an exponential.
func longTails(streams []randstream.Spec) (tails []part.LongTail) {
	const most, leastSkew, assumedDraws = 3, 3, 10
	for _, s := range streams {
		if s.Dist == nil || !math.IsInf(s.Dist.Quantile(1)-s.Dist.Quantile(0), 0) {
			continue
		}
		if skew := tailSkew(s.Dist); skew > leastSkew {
			tails = append(tails, part.LongTail{Stream: s.Name, Skew: part.Float(skew / math.Sqrt(float64(cmp.Or(s.Draws, assumedDraws))))})
		}
	}
	slices.SortStableFunc(tails, func(a, b part.LongTail) int { return cmp.Compare(b.Skew, a.Skew) })
	return tails[:min(len(tails), most)]
}

// tailSkew returns roughly the size of a law's skewness, by the trapezoid rule over normal
// scores. A law that is nearly always one value has rare values rather than a tail, and gets 0.
func tailSkew(d dist.Dist) float64 {
	const step, steps = 0.75, 10
	mean, deviation := d.Mean(), math.Sqrt(d.Variance())
	switch {
	case math.IsInf(deviation, 0):
		return math.Inf(1)
	case d.Quantile(0.05) == d.Quantile(0.95):
		return 0
	}
	var skew float64
	for i := -steps; i <= steps; i++ {
		score := step * float64(i)
		z := (d.Quantile(math.Erfc(-score/math.Sqrt2)/2) - mean) / deviation
		skew += z * z * z * step * math.Exp(-score*score/2) / math.Sqrt(2*math.Pi)
	}
	return math.Abs(skew)
}
