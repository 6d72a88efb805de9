package inspect

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A pilot's noise hides all but the first and largest part of the start's effect, so the
// warm-up is a multiple of what is seen.
const (
	timesRise   = 4  // of the time for which the average over runs differs clearly from its later level
	timesMemory = 10 // of the time in which a run's correlation with its own past halves
)

// settling is what some courses say of the warm-up.
type settling struct {
	warmup  float64
	slowest *series // which needs that warm-up
	cycling *series // one whose average over runs still goes up and down in the last half, if any
}

func (c *courses) settling() (s settling) {
	for _, one := range c.series {
		mean := one.mean()
		rise := c.every * float64(one.rise())
		if warmup := max(timesRise*rise, timesMemory*c.every*float64(one.memory(mean))); warmup > s.warmup {
			s.warmup, s.slowest = warmup, one
		}
		if s.cycling == nil && one.cycles(mean) {
			s.cycling = one
		}
	}
	return s
}

// mean returns the average over runs at each time.
func (s *series) mean() []float64 {
	mean := make([]float64, len(s.values[0]))
	for _, run := range s.values {
		floats.Add(mean, run)
	}
	floats.Scale(1/float64(len(s.values)), mean)
	return mean
}

// rise returns the end of the last of the spans (n/4, n/2], (n/8, n/4], ... of the n times in
// which the average over runs differs clearly from that of the last half, or 0.
func (s *series) rise() int {
	const clearly, negligible = 4.5, 1e-3 // standard errors; a share of the level
	n, runs := len(s.values[0]), float64(len(s.values))
	differences := make([]float64, len(s.values))
	for end := n / 2; end >= 1; end /= 2 {
		size := end - end/2
		var level, noise float64 // the latter from spans of this size in the last half
		for i, run := range s.values {
			own := stat.Mean(run[n/2:], nil)
			differences[i], level = stat.Mean(run[end-size:end], nil)-own, level+own/runs
			for from := n / 2; from+size <= n; from += size {
				noise += square(stat.Mean(run[from:from+size], nil)-own) * float64(size) / float64(n/2) / runs
			}
		}
		difference, variance := stat.MeanVariance(differences, nil)
		if math.Abs(difference) > max(clearly*math.Sqrt(max(variance, noise)/runs), negligible*math.Abs(level)) {
			return end
		}
	}
	return 0
}

// memory returns the lag at which the mean squared change within a run, about the average over
// runs, reaches half of that at long lags. For a random walk it is a fifth of the times.
func (s *series) memory(mean []float64) int {
	n := len(mean)
	change := func(lag int) (squares float64) {
		for _, run := range s.values {
			for t := n / 4; t+lag < n; t++ {
				squares += square(run[t+lag] - run[t] - (mean[t+lag] - mean[t]))
			}
		}
		return squares / float64(n-n/4-lag)
	}
	far := (change(n/4) + change(n/3) + change(3*n/7) + change(n/2)) / 4
	if far <= 1e-18*floats.Dot(mean, mean) { // all runs are alike
		return 0
	}
	lag := 1
	for lag < n/2 && change(lag) < far/2 {
		lag += 1 + lag/8
	}
	return lag
}

// cycles reports whether the average over runs varies in the last half far more than chance would make it.
func (s *series) cycles(mean []float64) bool {
	const clearly = 5 // times the variance that chance gives
	half, runs := len(mean)/2, float64(len(s.values))
	level, between := stat.MeanVariance(mean[half:], nil)
	var within float64
	for _, run := range s.values {
		for t := half; t < len(mean); t++ {
			within += square(run[t]-mean[t]) / (runs - 1) / float64(len(mean)-half)
		}
	}
	return within > 1e-18*square(level) && between > clearly*within/runs
}

func square(x float64) float64 { return x * x }
