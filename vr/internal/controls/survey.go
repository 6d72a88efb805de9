package controls

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/randstream"
)

// SurveyRuns is how many runs a [Survey] wants.
const SurveyRuns = 6

// A Survey learns from a few runs how many draws the streams take, and which
// single draw sets that number. It only places the windows: a poor survey costs
// variance, never bias, provided that its runs are not the study's own.
type Survey struct {
	specs []randstream.Spec
	// For each stream and run: the number of draws, and the first variate or NaN.
	counts, firsts [][]float64
}

// Seen holds what each run of a survey took from each stream, by its name. It is stored as JSON.
type Seen map[string][]Taken

// Taken is what one run took from one stream.
type Taken struct {
	Draws int      `json:"draws"`
	First *float64 `json:"first,omitempty"` // the first variate, if there is a finite one
}

// Add records the run that has just used the streams.
func (s Seen) Add(streams *randstream.Set) {
	for i := range streams.Len() {
		stream := streams.At(i)
		taken := Taken{Draws: stream.Used()}
		if _, x := stream.History(0); len(x) > 0 && x[0]*0 == 0 {
			taken.First = new(x[0])
		}
		s[stream.Spec().Name] = append(s[stream.Spec().Name], taken)
	}
}

// NewSurvey returns the survey of the streams. It leaves out any that was not seen in [SurveyRuns] runs.
func NewSurvey(specs []randstream.Spec, seen Seen) *Survey {
	s := &Survey{specs, make([][]float64, len(specs)), make([][]float64, len(specs))}
	for i, spec := range specs {
		if len(seen[spec.Name]) != SurveyRuns {
			continue
		}
		for _, taken := range seen[spec.Name] {
			first := cmp.Or(taken.First, new(math.NaN()))
			s.counts[i], s.firsts[i] = append(s.counts[i], float64(max(0, taken.Draws))), append(s.firsts[i], *first)
		}
	}
	return s
}

// steadyDraws returns the draws that a stream declares, or took in every run; else 0.
func (s *Survey) steadyDraws(stream int) int {
	counts := s.counts[stream]
	if declared := s.specs[stream].Draws; declared > 0 || len(counts) == 0 || slices.Min(counts) != slices.Max(counts) {
		return declared
	}
	return int(min(counts[0], math.MaxInt32))
}

// length returns the usual number of draws of a stream, from 1 to most.
func (s *Survey) length(stream, most int) int {
	if len(s.counts[stream]) == 0 {
		return min(max(s.specs[stream].Draws, 1), most)
	}
	return toLength(stat.Mean(s.counts[stream], nil), most)
}

func toLength(draws float64, most int) int {
	if !(draws > 1) {
		return 1
	}
	return int(min(math.Round(draws), float64(most)))
}

// driver returns the single whose variate best predicts the length of a stream,
// with the length at each of its levels, or -1 if none predicts it well.
func (s *Survey) driver(singles []source, stream, most int) (driver int, lengths []int) {
	driver, best, counts := -1, 0.9, s.counts[stream]
	if len(counts) == 0 {
		return driver, nil
	}
	for i, single := range singles {
		if len(s.firsts[single.index]) == 0 {
			continue
		}
		// The correlation is NaN if either is constant or the single went unread.
		if r := stat.Correlation(s.firsts[single.index], counts, nil); single.first == 0 && r*r > best {
			driver, best = i, r*r
		}
	}
	if driver < 0 {
		return driver, nil
	}
	intercept, slope := stat.LinearRegression(s.firsts[singles[driver].index], counts, nil, false)
	for level := range levels {
		x := singles[driver].law.Quantile(above(-levelScore(level)))
		lengths = append(lengths, toLength(intercept+float64(slope*x), most))
	}
	return driver, lengths
}
