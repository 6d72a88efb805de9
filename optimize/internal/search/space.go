package search

import (
	"iter"
	"math"
	"slices"
)

// Space is the points that a search may try.
type Space struct {
	Low, High []float64
	Whole     []bool
	// Limits must all be at most Tolerance at a point.
	Limits []func(x []float64) float64
	// Accepts reports whether the model can be built at a point. It may be slow.
	Accepts func(x []float64) bool
}

// Tolerance is how far a limit may be passed, so that rounding does not break an equality.
const Tolerance = 1e-10

func (s *Space) width(i int) float64 { return s.High[i] - s.Low[i] }

func (s *Space) clamp(i int, value float64) float64 { return min(max(value, s.Low[i]), s.High[i]) }

// logarithmic reports whether a coordinate is searched by its logarithm. A positive range
// over a factor of ten is usually that of a rate or a time, whose effect goes by ratios.
func (s *Space) logarithmic(i int) bool {
	return !s.Whole[i] && s.Low[i] > 0 && s.High[i] >= 10*s.Low[i]
}

// span returns how far it is from one value of a coordinate to another, on the scale of the search.
func (s *Space) span(i int, from, to float64) float64 {
	if s.logarithmic(i) {
		return math.Log(to / from)
	}
	return to - from
}

// step returns the value at that span from another, or the end of the range.
func (s *Space) step(i int, from, span float64) float64 {
	if s.logarithmic(i) {
		return s.clamp(i, from*math.Exp(span))
	}
	return s.clamp(i, from+span)
}

// excess returns by how much x breaks the limits in all.
func (s *Space) excess(x []float64) (total float64) {
	for _, limit := range s.Limits {
		if v := limit(x); math.IsNaN(v) {
			return math.Inf(1)
		} else if v > Tolerance {
			total += v
		}
	}
	return total
}

// repair returns a point near the target that is within the ranges and limits and is
// whole where it must be, or nil if it finds none. Distances are in units of scale.
func (s *Space) repair(target, scale []float64) []float64 {
	x := make([]float64, len(target))
	for i, value := range target {
		x[i] = s.clamp(i, value)
	}
	s.project(x, scale, false)
	if slices.Contains(s.Whole, true) {
		relaxed := slices.Clone(x)
		for i, whole := range s.Whole {
			if whole {
				x[i] = math.Round(x[i])
			}
		}
		s.project(x, scale, true)
		s.stepInside(x, relaxed, scale)
	}
	short := make([]float64, len(x))
	for i, value := range x {
		short[i] = s.clamp(i, Shorten(value, s.width(i)))
	}
	for _, x := range [][]float64{short, x} {
		if s.excess(x) == 0 {
			return x
		}
	}
	return nil
}

// Shorten drops the digits below about a hundred-thousandth of a range's width or of the value, whichever is less.
func Shorten(value, width float64) float64 {
	digits := 5 - math.Floor(math.Log10(min(width, math.Abs(value))))
	if digits < 0 || digits > 22 {
		return value
	}
	return math.Round(value*math.Pow10(int(digits))) / math.Pow10(int(digits))
}

// project moves x onto each broken limit in turn, by Newton's steps.
func (s *Space) project(x, scale []float64, onlyReal bool) {
	const passes, step = 40, 1e-6
	slope := make([]float64, len(x))
	for pass := 0; pass < passes && s.excess(x) > 0; pass++ {
		for _, limit := range s.Limits {
			over, squares := limit(x), 0.0
			if !(over > Tolerance) {
				continue
			}
			for i, at := range x {
				x[i] = at + step*scale[i]
				slope[i], x[i] = (limit(x)-over)/step, at
				if onlyReal && s.Whole[i] || math.IsNaN(slope[i]) || slope[i] > 0 && at <= s.Low[i] || slope[i] < 0 && at >= s.High[i] {
					slope[i] = 0
				}
				squares += slope[i] * slope[i]
			}
			if !(squares > 0) || math.IsInf(squares+over, 0) {
				continue
			}
			for i := range x {
				x[i] = s.clamp(i, x[i]-scale[i]*slope[i]*over/squares)
			}
		}
	}
}

// stepInside makes whole steps that lessen the excess, each to the point nearest the target.
func (s *Space) stepInside(x, target, scale []float64) {
	for range 2 * len(x) {
		excess, nearest := s.excess(x), math.Inf(1)
		if excess == 0 {
			return
		}
		var best []float64
		for y := range s.neighbours(x, false) {
			if d := distance(y, target, scale); d < nearest && s.excess(y) < excess {
				best, nearest = slices.Clone(y), d
			}
		}
		if best == nil {
			return
		}
		copy(x, best)
	}
}

func distance(x, y, scale []float64) (squares float64) {
	for i := range x {
		squares += square((x[i] - y[i]) / scale[i])
	}
	return squares
}

func square(x float64) float64 { return x * x }

// neighbours yields the points in range that differ from x by 1 in a whole coordinate,
// and if asked in two. It reuses the slice.
func (s *Space) neighbours(x []float64, pairs bool) iter.Seq[[]float64] {
	type move struct {
		at int
		to float64
	}
	var moves []move
	for i, whole := range s.Whole {
		for _, to := range []float64{x[i] - 1, x[i] + 1} {
			if whole && s.clamp(i, to) == to {
				moves = append(moves, move{i, to})
			}
		}
	}
	return func(yield func([]float64) bool) {
		y := slices.Clone(x)
		for k, a := range moves {
			for l, b := range moves[:k+1] {
				if l != k && (!pairs || a.at == b.at) {
					continue
				}
				if y[a.at], y[b.at] = a.to, b.to; !yield(y) {
					return
				}
				y[a.at], y[b.at] = x[a.at], x[b.at]
			}
		}
	}
}

// approach returns a point that the model accepts, at the target or else as far towards
// it from an accepted point as each coordinate can go.
func (s *Space) approach(from, target, scale []float64) []float64 {
	if x := s.repair(target, scale); x != nil && s.Accepts(x) {
		return x
	}
	reached := from
	for i := range target {
		for share := 1.0; share > 0.1 && target[i] != from[i]; share /= 2 {
			x := slices.Clone(reached)
			x[i] = from[i] + share*(target[i]-from[i])
			if x = s.repair(x, scale); x != nil && s.Accepts(x) {
				reached = x
				break
			}
		}
	}
	return reached
}
