package stats_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/stats"
)

func skewCorrectedMean(sample []float64) stats.Interval {
	v, n := must(stats.Mean(sample, 0.95)), float64(len(sample))
	return stats.SkewCorrected(v.Estimate, v.StdError, n-1, stats.Skewness(sample)/math.Sqrt(n), 0.95)
}

// busyPeriod is that of an M/M/1 queue with service rate 1. Its mean is 1/(1-load).
func busyPeriod(r *rand.Rand, load float64) (length float64) {
	for customers := 1; customers > 0; customers-- {
		if length += r.ExpFloat64() / (1 + load); r.Float64() < load/(1+load) {
			customers += 2
		}
	}
	return length
}

func TestSkewCorrectedFollowsWillinksFormula(t *testing.T) {
	const critical, a = 2.262157162798205, 0.05
	long := (1 - math.Cbrt(1+6*a*(-critical-a))) / (2 * a)
	right, left := stats.SkewCorrected(10, 2, 9, 6*a, 0.95), stats.SkewCorrected(10, 2, 9, -6*a, 0.95)
	near(t, "the long side", right.High, 10+2*long, 1e-9)
	near(t, "the short side", right.Low, 10-2*critical, 1e-9)
	near(t, "the mirror image", left.Low, 10-2*long, 1e-9)
	for _, skewness := range []float64{0, math.NaN()} {
		if got, want := stats.SkewCorrected(10, 2, 9, skewness, 0.95), stats.Student(10, 2, 9, 0.95); got != want {
			t.Errorf("skewness %v gives %v, want %v", skewness, got, want)
		}
	}
}

func TestSkewCorrectedCovers(t *testing.T) {
	r := newRand()
	for _, c := range []struct {
		name           string
		n, trials      int
		mean, coverage float64
		next           func() float64
	}{
		{"normal", 30, 4000, 0, 0.953, r.NormFloat64},
		{"lognormal, σ = 1", 30, 4000, math.Exp(0.5), 0.939, func() float64 { return math.Exp(r.NormFloat64()) }},
		{"lognormal, σ = 2", 1000, 2000, math.Exp(2), 0.917, func() float64 { return math.Exp(2 * r.NormFloat64()) }},
		{"busy period", 200, 2000, 5, 0.964, func() float64 { return busyPeriod(r, 0.8) }},
	} {
		covers(t, c.name, c.trials, c.coverage, c.coverage, c.mean, func() stats.Interval { return skewCorrectedMean(draw(c.n, c.next)) })
	}
}

func TestHeavyTailTellsAnInfiniteVariance(t *testing.T) {
	r := newRand()
	for _, c := range []struct {
		name      string
		low, high float64
		next      func() float64
	}{
		{"exponential", 0, 0.01, r.ExpFloat64},
		{"gamma of shape 1/2", 0, 0.01, func() float64 { return math.Pow(r.NormFloat64(), 2) }},
		{"lognormal, σ = 1", 0, 0.03, func() float64 { return math.Exp(r.NormFloat64()) }},
		{"a rare jump", 0, 0.01, func() float64 { return r.NormFloat64() + 60*math.Floor(r.Float64()+0.005) }},
		{"mostly zero", 0, 0.01, func() float64 { return r.ExpFloat64() * math.Floor(r.Float64()+0.02) }},
		{"Pareto(1.5)", 0.93, 1, func() float64 { return math.Exp(r.ExpFloat64() / 1.5) }},
	} {
		happens(t, c.name, 150, c.low, c.high, func() bool {
			sample := draw(2000, c.next)
			return stats.HeavyTail(sample, stat.Mean(sample, nil), 2000)
		})
	}
	if stats.HeavyTail(nil, 0, 0) || stats.HeavyTail(make([]float64, 500), 0, 500) {
		t.Error("an empty or constant sample has a heavy tail")
	}
}
