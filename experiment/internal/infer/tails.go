package infer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/stats"
)

// sides returns the largest values of an estimand in single runs, and the smallest negated.
func (in *inference) sides(e *part.Estimand) (high, low []float64, runs int64) {
	extremes := in.part.Extremes[e.ID()]
	if extremes == nil {
		return nil, nil, 0
	}
	return extremes.High.Values(), extremes.Low.Values(), extremes.Runs
}

// neverVaried reports whether every run is known to have given the same value, or nothing is known.
func (in *inference) neverVaried(e *part.Estimand) bool {
	high, low, runs := in.sides(e)
	return runs == 0 || high[0] == -low[0]
}

// allowForJumps gives a floor to the interval of dependent runs, whose values have
// that standard deviation. Where an output jumps, a point set holds one of two numbers
// of runs beyond the jump, and all sets may hold the same. Their mean is then off by
// a share of one run's jump, however well they agree.
func (in *inference) allowForJumps(f *finding, deviation float64) {
	if in.study.Block == 1 || in.study.Weighted || f.of.Form != part.Sum {
		return
	}
	jump := in.largestJump(f.of, deviation, f.fit.weights)
	unseen := unseenChance(in.part.End, 2*in.study.Level-1)
	floor := jump * unseen / float64(in.study.Block)
	f.Interval = union(f.Interval, stats.Interval{Low: f.Estimate.Estimate - floor, High: f.Estimate.Estimate + floor})
}

// largestJump bounds the jumps of an estimand by its values in single runs. A rare jump
// leaves a gap among the extremes, a common one adds to the standard deviation, and
// one between those parts all the kept extremes of one side from the other's.
func (in *inference) largestJump(e *part.Estimand, deviation float64, weights []float64) float64 {
	const longTail, longTailFactor = 1.3, 1.2
	const deviations = 3.3 // a jump of chance 0.1 to 0.9 is no larger
	if deviation = max(0, deviations*deviation); math.IsNaN(deviation) {
		deviation = 0
	}
	tracked := []*part.Estimand{e}
	if e.Rivals != nil { // which differ by no more than both do from the base
		tracked = slices.DeleteFunc(slices.Clone(in.aims), func(aim *part.Estimand) bool { return !slices.Contains(e.Rivals[:], aim.Scenario) })
	}
	t := e.Terms[0]
	scale := math.Abs(weights[t.At[slices.Index(t.Columns, t.Lead())]] / e.Scale[0]) // such as 1 over a ratio's denominator
	var jump float64
	for _, e := range tracked {
		if high, low, runs := in.sides(e); runs > 0 {
			whole, inner := high[0]+low[0], high[len(high)-1]+low[len(low)-1]
			own := min(scale*whole, max(scale*max(largestGap(high), largestGap(low))+deviation, scale*inner))
			if max(tailWeight(high, runs), tailWeight(low, runs)) > longTail || in.hasSkewedStream(e) {
				own = longTailFactor * scale * whole // a set's last point is then like a jump, and may yet fall further out
			}
			jump += own
		}
	}
	return jump
}

func largestGap(falling []float64) (gap float64) {
	for i := 1; i < len(falling); i++ {
		gap = max(gap, falling[i-1]-falling[i])
	}
	return gap
}

// hasHeavyTail reports whether the tail of an estimand's single runs suggests an infinite variance.
func (in *inference) hasHeavyTail(f finding) bool {
	high, low, runs := in.sides(f.of)
	if runs == 0 {
		return false
	}
	var centre float64
	for i, t := range f.of.Terms {
		centre += f.of.Scale[i] * f.fit.means[t.At[slices.Index(t.Columns, t.Lead())]]
	}
	return stats.HeavyTail(high, centre, runs) || stats.HeavyTail(low, -centre, runs)
}

// longTails names the estimand's streams whose laws have at least that skewness, unless
// its own tail is seen to be light. A sample that misses tends to be one that has not
// met the tail and so looks harmless, whereas the law does not depend on luck.
func (in *inference) longTails(e *part.Estimand, skew float64) (streams []string) {
	const lightTail = 1.05
	for _, i := range e.Scenarios() {
		for _, tail := range in.study.Scenarios[i].LongTails {
			if float64(tail.Skew) >= skew && !slices.Contains(streams, tail.Stream) {
				streams = append(streams, tail.Stream)
			}
		}
	}
	if high, low, runs := in.sides(e); len(streams) > 0 && max(tailWeight(high, runs), tailWeight(low, runs)) <= lightTail {
		return nil
	}
	return streams
}

func (in *inference) hasSkewedStream(e *part.Estimand) bool { return len(in.longTails(e, 3)) > 0 }

// tailWeight returns the standard deviation of the excesses of the largest of some runs over
// their mean. It is 1 for an exponential tail, more for a longer one, and NaN if the runs are too few.
func tailWeight(falling []float64, runs int64) float64 {
	const fewest = 20
	k := min(len(falling)-1, int(runs/4))
	switch {
	case k < fewest:
		return math.NaN()
	case falling[0] == falling[k]:
		return 0
	}
	mean, deviation := stat.MeanStdDev(falling[:k], nil)
	return deviation / (mean - falling[k])
}
