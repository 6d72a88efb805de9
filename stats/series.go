package stats

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Warmup returns how many values to drop from the start of one long run, by
// MSER-5: it averages the values in fives and cuts where the squared standard
// error of the remaining averages is least, within the first half of the run.
// If a later cut would be better still, the run has not stopped drifting and
// settled is false: run for longer. The series needs at least 50 values.
//
// The cut also removes a high excursion that comes early, so it lowers the mean of a
// short, skewed series, such as a busy queue's waits.
func Warmup(series []float64) (drop int, settled bool, err error) {
	const size, leastBatches = 5, 10
	if err := checkSample("the series", series, size*leastBatches); err != nil {
		return 0, false, err
	}
	means := batches(series, size)
	rest, scores := NewMoments(1), make([]float64, len(means))
	for d := len(means) - 1; d >= 0; d-- {
		rest.Add(means[d : d+1])
		scores[d] = rest.row(0)[0] / (float64(rest.n) * float64(rest.n))
	}
	cut := floats.MinIdx(scores[:len(means)/2+1])
	// The last fifth is left out: so few averages can agree by chance.
	return cut * size, cut == floats.MinIdx(scores[:len(means)*4/5]), nil
}

// BatchMeans returns the t interval for the long-run mean of a stationary series,
// from the means of count equal batches; 20 is usual. Values that do not fill a
// batch are dropped from the start.
//
// The interval is too narrow unless batches are long enough to be independent.
// correlated reports evidence that they are not, by von Neumann's test at 5%: use
// fewer batches or a longer run. The test has little power below 20 batches.
func BatchMeans(series []float64, count int, level float64) (v Interval, correlated bool, err error) {
	if count < 2 {
		return Interval{}, false, fmt.Errorf("the number of batches is %d; it must be at least 2", count)
	}
	if err := cmp.Or(checkLevel(level), checkSample("the series", series, count)); err != nil {
		return Interval{}, false, err
	}
	means := batches(series[len(series)%count:], len(series)/count)
	if v, err = Mean(means, level); err != nil {
		return Interval{}, false, err
	}
	var steps float64
	for _, d := range minus(means[1:], means) {
		steps += d * d
	}
	k := float64(count)
	correlation := 1 - steps/(2*(k-1)*describe(means).variance)
	return v, count > 2 && correlation > StudentCritical(math.Inf(1), 0.9)*math.Sqrt((k-2)/(k*k-1)), nil
}

// batches returns the means of the whole batches of a series.
func batches(series []float64, size int) []float64 {
	means := make([]float64, len(series)/size)
	for i := range means {
		means[i] = average(series[i*size:][:size])
	}
	return means
}

// Correlated reports whether a series is clearly correlated, so that an interval which
// takes its values as independent is too narrow. It tests neighbours, and also whether
// the means of longer and longer batches vary too much, which finds a slow correlation
// under noise. It is true for about one independent sample in 100, and never for a
// correlation too weak to matter.
func Correlated(series []float64) bool {
	const critical, harmless = 2.58, 0.03
	const fewestBatches, batchLevel = 4, 0.999
	s := describe(series)
	if !(s.variance > 0) {
		return false
	}
	var products float64
	for i, x := range series[1:] {
		products += (x - s.mean) * (series[i] - s.mean)
	}
	if products/(s.variance*(s.n-1))+1/s.n > max(critical/math.Sqrt(s.n), harmless) {
		return true
	}
	for size := 4; size*fewestBatches <= len(series); size *= 2 {
		means := describe(batches(series, size))
		shape := (means.n - 1) / 2 // of the chi-squared law of their variance
		if float64(size)*means.variance/s.variance > max(gammaQuantile(shape, batchLevel)/shape, 1+2*harmless) {
			return true
		}
	}
	return false
}
