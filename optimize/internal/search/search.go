// Package search minimises a formula of noisy metrics over real and whole coordinates.
//
// It is a trust-region method on regression surfaces. Each round measures a design around
// the centre on common random numbers, fits a quadratic to each metric from all nearby rounds,
// and moves to the best point of the formulas on those. Whatever the formulas say of the
// coordinates themselves is thus exact. If a measured point is clearly better than that move, the
// search goes there instead and shrinks the region, as a pattern search does, which copes with jumps.
package search

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Problem is what to search for.
type Problem struct {
	Space
	Start []float64
	// Formulas are the objective, and then constraints that must be at most 0.
	Formulas []func(metrics, x []float64) float64
	// Measure returns the metrics at each point, or nil where the runs fail. Equal
	// samples have common random numbers. The runs suit a [Lattice].
	Measure func(points [][]float64, sample int, runs int64) ([][]float64, error)
	Runs    int64 // in all
	Random  *rand.Rand
}

// ErrNoPoint says that no point could be measured.
var ErrNoPoint = errors.New("no point could be measured")

// Step is where a round ended.
type Step struct {
	X      []float64
	Values []float64 // the formulas, as measured in that round
	Spent  int64
	gain   float64 // in the objective, if it was clear
}

// Search is the state of a search.
type Search struct {
	Problem
	Path []Step

	centre, radius []float64
	heading        []float64 // the last move
	batches        []batch
	noise          []noise // by formula
	surface        *surface
	runs           int64 // of the next round's measurements
	rounds         int
	spent          int64
	// offsets are what the surface lacks of each formula at the centre, and margins how far that may be wrong.
	offsets, margins []float64
	overruled        bool // the last round did not follow the surface
}

// LeastRuns returns the runs of the shortest search in d coordinates.
func LeastRuns(d int) int64 { return 3 * roundCost(d) }

// roundCost returns the measurements of a round.
func roundCost(d int) int64 { return 2 * int64(designSize(d)+2) }

// Run searches until the runs are spent. After an error the Search still has its path so far.
func Run(p Problem) (*Search, error) {
	const firstRadius, mostRounds = 0.2, 150
	d := len(p.Start)
	s := &Search{Problem: p, heading: make([]float64, d), noise: make([]noise, len(p.Formulas))}
	for i := range d {
		s.radius = append(s.radius, s.boundRadius(i, firstRadius*s.span(i, s.Low[i], s.High[i])))
	}
	s.runs = latticeRuns(p.Runs / roundCost(d) / mostRounds)
	err := s.explore()
	for err == nil && p.Runs-s.spent >= s.runs*roundCost(d) && s.rounds < 3*mostRounds {
		if left := (p.Runs - s.spent) / roundCost(d); left < 2*s.runs { // the last round takes what is left
			s.runs = latticeRuns(left)
		}
		err = s.round()
	}
	return s, err
}

func (s *Search) boundRadius(i int, r float64) float64 {
	width := s.span(i, s.Low[i], s.High[i])
	least := 1e-6 * width
	if s.Whole[i] {
		// A whole step may be too long for a quadratic, and bend the slopes of real coordinates. Those
		// get the second half of the runs to themselves, in a region too narrow for such a step.
		if slices.Contains(s.Whole, false) && 2*s.spent > s.Runs {
			return 0.01
		}
		least = 1
	}
	return max(least, min(r, width/2))
}

// scale returns the width of the region in each coordinate.
func (s *Search) scale() []float64 {
	widths := make([]float64, len(s.centre))
	for i, c := range s.centre {
		widths[i] = s.step(i, c, s.radius[i]) - s.step(i, c, -s.radius[i])
	}
	return widths
}

// explore measures points all over the space, and begins at the start unless one is clearly better.
func (s *Search) explore() error {
	const share, perCoordinate, tries = 20, 16, 50
	d := len(s.Start)
	wanted := int(max(2, min(int64(perCoordinate*d), s.Runs/share/2)))
	var points [][]float64
	widths := floats.SubTo(make([]float64, d), s.High, s.Low)
	add := func(x []float64) {
		if x = s.repair(x, widths); x != nil && len(points) < wanted && s.Accepts(x) {
			points = append(points, x)
		}
	}
	add(s.Start)
	for try := 0; try < tries && len(points) <= wanted/2; try++ {
		for _, x := range Latin(s.Random, wanted-1, d) {
			for i, u := range x {
				x[i] = s.Low[i] + u*s.width(i)
			}
			add(x)
		}
	}
	b := batch{runs: latticeRuns(s.Runs / share / 2 / int64(wanted))}
	if err := s.observe(&b, points...); err != nil {
		return err
	}
	if len(b.points) == 0 {
		return ErrNoPoint
	}
	for k := range s.noise {
		s.noise[k] = b.noise(k)
	}
	s.moveTo(&b.points[0], 0)
	s.moveTo(s.bestOf(&b, &b.points[0]), 0)
	return nil
}

func (s *Search) moveTo(o *observation, gain float64) {
	s.centre = o.x
	s.Path = append(s.Path, Step{X: o.x, Values: o.values, Spent: s.spent, gain: gain})
}

func (s *Search) round() error {
	s.rounds++
	from, b := s.centre, batch{number: s.rounds, runs: s.runs}
	if err := s.observe(&b, s.design()...); err != nil || len(b.points) == 0 {
		return err
	}
	s.batches = append(s.batches, b)
	s.measureNoise()
	s.surface = s.fit(s.batches, from, s.radius)
	latest, proposed := &s.batches[len(s.batches)-1], s.subproblem(0).solve()
	best, err := s.try(latest, proposed)
	if err != nil {
		return err
	}
	before, gain := latest.find(from), 0.0
	if before != nil && s.clearlyBetter(best, before) {
		gain = math.Abs(before.values[0] - best.values[0])
	} else { // noise is what holds the search back
		s.runs = max(s.runs, latticeRuns(min(2*s.runs+1, min(s.spent/3, s.Runs/8)/roundCost(len(from)))))
	}
	s.resize(from, best.x)
	s.moveTo(best, gain)
	return nil
}

// try measures a move, or half of it if a measured point is clearly better, and returns where to go.
func (s *Search) try(b *batch, proposed []float64) (*observation, error) {
	halfway := make([]float64, len(proposed))
	for i := range halfway {
		halfway[i] = (s.centre[i] + proposed[i]) / 2
	}
	s.overruled = false
	for _, x := range [][]float64{proposed, s.approach(s.centre, halfway, s.scale())} {
		if err := s.observe(b, x); err != nil {
			return nil, err
		}
		if tried := b.find(x); tried != nil && s.bestOf(b, tried) == tried {
			return tried, nil
		}
		s.overruled = true
	}
	return s.bestOf(b, b.find(s.centre)), nil
}

// resize widens the region where the search keeps going one way. Elsewhere it aims for a
// curvature of one standard error: less could not be measured, and more need not be quadratic.
func (s *Search) resize(from, to []float64) {
	const grow, shrink = 1.5, 0.6
	for i, r := range s.radius {
		move := s.span(i, from[i], to[i])
		far := math.Abs(move) >= 0.9*r || s.Whole[i] && math.Abs(move) >= math.Floor(r)
		factor := min(max(math.Pow(s.curvature(i, from), -0.3), shrink), 1.25)
		switch {
		case s.overruled:
			factor = shrink
		case far && move*s.heading[i] >= 0:
			factor = grow
		}
		s.radius[i], s.heading[i] = s.boundRadius(i, r*factor), move
	}
}

// curvature returns the most that a formula bends over a coordinate's radius, in standard errors.
func (s *Search) curvature(i int, centre []float64) (most float64) {
	x := slices.Clone(centre)
	low, high := s.step(i, x[i], -s.radius[i]), s.step(i, x[i], s.radius[i])
	for k, f := range s.Formulas {
		at := func(value float64) float64 {
			x[i] = value
			return f(s.surface.at(x), x)
		}
		exact := k == 0 && len(s.Formulas) > 1 && s.noise[0].total == 0 // and so needs no surface
		a, b, middle := at(low), at(high), at(s.step(i, low, s.span(i, low, high)/2))
		if bend := math.Abs((a+b)/2 - middle); !exact && bend > 1e-12*math.Abs(middle) {
			most = max(most, bend/s.noise[k].within)
		}
	}
	return most
}

// Centre returns the best point so far, or nil.
func (s *Search) Centre() []float64 { return s.centre }

// Improving reports whether the last rounds still made gains that matter beside the earlier ones.
func (s *Search) Improving() bool {
	const last, matters = 3, 0.003
	all, gains := 0.0, 0
	for i, step := range s.Path {
		if all += step.gain; i >= len(s.Path)-last && step.gain > matters*all {
			gains++
		}
	}
	return gains > last/2 || len(s.batches) <= last
}

// Finalists returns the centre, and up to most other points that could be the best: earlier centres, and
// the points and neighbours that are best on the surface, with various margins in the constraints.
func (s *Search) Finalists(most int) [][]float64 {
	const centres = 4
	points := [][]float64{s.centre}
	lists := [][][]float64{nil}
	for _, step := range slices.Backward(s.Path[max(0, len(s.Path)-centres):]) {
		lists[0] = append(lists[0], step.X)
	}
	for _, margins := range []float64{0, 1, 2, 4, -1} {
		if s.surface == nil || margins != 0 && s.margins == nil {
			break
		}
		p := s.subproblem(margins)
		lists = append(lists, slices.Insert(p.ranked(s.centre, most), 0, p.solve()))
	}
	for place := range most {
		for _, list := range lists {
			if place < len(list) && len(points) <= most && !contains(points, list[place]) {
				points = append(points, list[place])
			}
		}
	}
	return points
}

// Correct makes x the centre, and gives the constraints' values there with a margin for their errors.
// From then on only their slopes are taken from the surface.
func (s *Search) Correct(x, constraints, margins []float64) {
	s.centre, s.offsets, s.margins = x, make([]float64, len(s.Formulas)), make([]float64, len(s.Formulas))
	for k, value := range constraints {
		if s.surface != nil && finite(value+margins[k]) {
			s.offsets[k+1], s.margins[k+1] = value-s.Formulas[k+1](s.surface.at(x), x), margins[k]
		}
		s.overruled = s.overruled && value+margins[k] <= 0 // else the surface is all that there is to go by
	}
}

// Corrected returns the best point that keeps the margins of Correct, or else the centre.
func (s *Search) Corrected() []float64 {
	if s.surface == nil || s.margins == nil || s.overruled {
		return s.centre
	}
	return s.subproblem(1).solve()
}
