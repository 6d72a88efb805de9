package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/internal/textutil"
	"github.com/desrun/desrun/stats"
)

const (
	fewestBatches, mostBatches = 5, 20
	// A batch spans at least this many correlation times, so that it is nearly independent of the next.
	timesPerBatch = 6
	// A series of fewer correlation times is too short, even to measure that time.
	// A skewed series needs more, since one that has had no long excursion yet looks calm.
	fewestTimes, timesPerSkew, enoughTimes = 60, 50, 120
	// The correlation is measured on this many batch means, in which noise no longer hides a slow one.
	fineBatches = 256
)

// batch drops the warm-up of one long run and makes its batches the units. It
// returns the number of rows dropped.
func (a *analyzer) batch() (int, error) {
	const fewestRows, fewestPerBatch = 50, 2
	rows := a.runs()
	switch {
	case len(a.scenarios) > 1 || a.weights != nil:
		return 0, errors.New("one long run is one scenario, with no weights")
	case a.Batches != 0 && a.Batches < 2:
		return 0, errors.New("batch means need at least 2 batches; 20 is usual")
	case rows < fewestRows:
		return 0, fmt.Errorf("batch means need at least %d rows, and there are %d", fewestRows, rows)
	}
	warmup := 0
	for _, name := range a.Metrics {
		drop, err := transient(a.columns[name][0])
		if err != nil {
			return 0, err
		}
		if warmup = max(warmup, drop); drop > rows/4 {
			a.warnings.add(warnWarmup, name)
		}
	}
	count := min(mostBatches, (rows-warmup)/fewestPerBatch)
	for _, name := range a.Metrics {
		count = min(count, a.checkSeries(name, a.columns[name][0][warmup:]))
	}
	count = cmp.Or(a.Batches, max(count, len(a.Controls)+fewestBatches))
	if a.block = (rows - warmup) / count; a.block < fewestPerBatch {
		return 0, fmt.Errorf("the %d rows after the warm-up are too few for %d batches; give fewer, or a longer run", rows-warmup, count)
	}
	dropped := rows - a.block*count
	a.rows -= dropped
	for _, column := range a.columns {
		column[0] = column[0][dropped:]
	}
	a.notef("dropped %s as warm-up, by MSER-5 and a test that the start differs from the rest", textutil.Count(warmup, "row"))
	if dropped > warmup {
		a.notef("dropped the next %d too, to make equal batches", dropped-warmup)
	}
	return dropped, nil
}

// checkSeries returns the most batches that a series allows, and warns if it is unfit for batch means.
func (a *analyzer) checkSeries(name string, series []float64) (batches int) {
	means := batchMeans(series, fineBatches)
	times, skewness := correlationTimes(means), stats.Skewness(means)
	batches = int(min(times/timesPerBatch, float64(len(series))))
	switch {
	case hasTrend(series):
		a.warnings.add(warnDrift, name)
	case times < min(fewestTimes+timesPerSkew*skewness*skewness, enoughTimes):
		a.warnings.add(warnShort, name)
	case a.Batches > batches:
		a.warnings.add(warnBatches, name)
	}
	return batches
}

// transient returns how many values to drop from the start of a series.
//
// MSER's cut alone would bias the mean of a skewed series, since it also removes a high
// excursion that happens to come early. A real transient differs from the rest from the
// very start. So the values before the cut are divided into stretches that stay on one
// side of the later mean, and those are dropped only as long as each is far from it.
func transient(series []float64) (drop int, err error) {
	const resolution, parts, significant = 500, 16, 4
	coarse := batchMeans(series, resolution) // in which noise hides less
	cut, _, err := stats.Warmup(coarse)
	if cut = cut * len(series) / len(coarse); cut == 0 || err != nil {
		return 0, err
	}
	rest, err := stats.Mean(batchMeans(series[cut:], mostBatches), 0.95)
	if err != nil {
		return 0, err
	}
	for drop < cut {
		rows, excess := firstStretch(series[drop:cut], max(5, cut/parts), rest.Estimate)
		if math.Abs(excess) <= significant*rest.StdError*math.Sqrt(float64(rows)*float64(len(series)-cut+rows)) {
			break
		}
		drop += rows
	}
	// A transient goes on for a while after the noise hides it.
	return min(drop+drop/2, len(series)/2), nil
}

// firstStretch returns the length of the first parts of a series whose means are on one
// side of centre, and the sum of their values' distances from it.
func firstStretch(series []float64, partSize int, centre float64) (length int, excess float64) {
	for part := range slices.Chunk(series, partSize) {
		sum := (mean(part) - centre) * float64(len(part))
		if sum*excess < 0 {
			break
		}
		length, excess = length+len(part), excess+sum
	}
	return length, excess
}

// batchMeans returns the means of that many nearly equal batches, or of single values if those are fewer.
func batchMeans(series []float64, count int) []float64 {
	means := make([]float64, min(count, len(series)))
	for i := range means {
		means[i] = mean(series[i*len(series)/len(means) : (i+1)*len(series)/len(means)])
	}
	return means
}

// correlationTimes returns the length of a series over its integrated autocorrelation
// time, or +Inf if it shows no correlation. It sums the autocovariances of the
// series' batch means by Geyer's (1992) initial positive sequence.
func correlationTimes(means []float64) float64 {
	if !stats.Correlated(means) {
		return math.Inf(1)
	}
	means = slices.Clone(means)
	floats.AddConst(-mean(means), means)
	covariance := func(lag int) float64 { return floats.Dot(means[lag:], means[:len(means)-lag]) }
	total := -covariance(0)
	for lag := 0; lag+1 < len(means); lag += 2 {
		pair := covariance(lag) + covariance(lag+1)
		if pair <= 0 {
			break
		}
		total += 2 * pair
	}
	return float64(len(means)) * covariance(0) / max(total, covariance(0))
}

// hasTrend reports whether a straight line through ten batch means has a clear slope.
func hasTrend(series []float64) bool {
	const count, level = 10, 0.995
	r := stat.Correlation(floats.Span(make([]float64, count), 0, 1), batchMeans(series, count), nil)
	t := stats.StudentCritical(count-2, level)
	return r*r > t*t/(t*t+count-2)
}
