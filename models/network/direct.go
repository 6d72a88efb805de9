package network

import (
	"math"
	"slices"

	"github.com/desrun/desrun/internal/batch"
	"github.com/desrun/desrun/internal/vec"
)

// tie is the fraction of the makespan within which times count as equal, since
// sums of decimal durations differ by rounding.
const tie = 1e-11

// A schedule finds the times of several runs side by side. Each of its lists has
// a row for every activity, with a value for each run; so with one run, a list is
// indexed by activity.
type schedule struct {
	*project
	runs            int
	duration, start []float64
	tail            []float64 // the longest path from the activity's start to the end
	makespan        []float64 // one row
	zero, gap       []float64 // one row each, for the steps
}

func newSchedule(p *project, runs int) *schedule {
	rows := func(n int) []float64 { return make([]float64, n*runs) }
	return &schedule{
		project: p, runs: runs,
		duration: rows(p.size), start: rows(p.size), tail: rows(p.size),
		makespan: rows(1), zero: rows(1), gap: rows(1),
	}
}

func (s *schedule) row(list []float64, activity int32) []float64 {
	return list[int(activity)*s.runs:][:s.runs]
}

// gaps returns, by run, how long after its predecessor's start a link's successor may start.
func (s *schedule) gaps(a *arc) []float64 {
	from := s.row(s.duration, a.from)
	if a.plain() {
		return from
	}
	for k, to := range s.row(s.duration, a.to) {
		s.gap[k] = a.between(from[k], to)
	}
	return s.gap
}

// solve finds the earliest starts, the tails and the makespans.
func (s *schedule) solve() {
	clear(s.start)
	clear(s.makespan)
	copy(s.tail, s.duration)
	s.raiseToFloors(s.start)
	for i := range s.arcs {
		a := &s.arcs[i]
		vec.Raise(s.row(s.start, a.to), s.row(s.start, a.from), s.gaps(a))
		a = &s.arcs[len(s.arcs)-1-i]
		vec.Raise(s.row(s.tail, a.from), s.row(s.tail, a.to), s.gaps(a))
	}
	for tail := range slices.Chunk(s.tail, s.runs) {
		vec.Raise(s.makespan, tail, s.zero)
	}
	for _, f := range s.floors {
		vec.Raise(s.makespan, s.row(s.start, f.activity), s.row(s.tail, f.activity))
	}
}

func (s *schedule) raiseToFloors(starts []float64) {
	for _, f := range s.floors {
		row := s.row(starts, f.activity)
		for k, duration := range s.row(s.duration, f.activity) {
			row[k] = max(row[k], f.at-f.atFinish*duration)
		}
	}
}

func (s *schedule) finish(at int) float64 { return s.start[at] + s.duration[at] }

// draw sets the durations from variates, whose rows are stride apart. Negative draws count as 0.
func (s *schedule) draw(variates []float64, stride int) {
	clear(s.duration)
	for i := range s.size {
		if s.runs == 1 { // a call would cost more than the work
			s.duration[i] = max(0, variates[i*stride])
		} else {
			vec.Raise(s.row(s.duration, int32(i)), variates[i*stride:], s.zero)
		}
	}
	s.applyRisks(variates, stride)
}

// record completes the outputs once the critical activities are marked. No activity that
// is done is critical. The control, if any, is the sum of the draws on the planned path.
func (s *schedule) record(outputs, variates []float64, stride int, finish func(at int) float64) {
	for _, i := range s.done {
		clear(s.row(outputs, outCritical+i))
	}
	rest := outputs[(outCritical+s.size)*s.runs:]
	for n, i := range s.marks {
		for k := range s.runs {
			rest[n*s.runs+k] = finish(int(i)*s.runs + k)
		}
	}
	control := rest[len(s.marks)*s.runs:][:min(1, len(s.path))*s.runs]
	clear(control)
	for _, i := range s.path {
		vec.AddScaled(control, variates[int(i)*stride:], 1)
	}
}

// judge returns the makespan to record, and 1 if it is late.
func (p *project) judge(makespan float64) (recorded, late float64) {
	over, slack := makespan-p.deadline, tie*makespan
	if math.Abs(over) <= slack && over > 0 { // the seldom true test first, as the other cannot be predicted
		makespan = p.deadline
	}
	return makespan, indicator(over > slack)
}

// newSolver returns the direct engine, for batches of that many runs.
func (p *project) newSolver(runs int) batch.Solver {
	s := newSchedule(p, runs)
	return func(outputs, variates []float64) {
		s.draw(variates, runs)
		s.solve()
		makespans, late := s.row(outputs, outMakespan), s.row(outputs, outLate)
		for k, makespan := range s.makespan {
			makespans[k], late[k] = p.judge(makespan)
		}
		for i := range int32(p.size) {
			critical := s.row(outputs, outCritical+i)
			vec.Scale(critical, s.makespan, 1-tie)
			vec.Reach(critical, s.row(s.start, i), s.row(s.tail, i))
		}
		s.record(outputs, variates, runs, s.finish)
	}
}
