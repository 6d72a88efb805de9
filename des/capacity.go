package des

import (
	"math"
	"slices"
)

// SetCapacity changes the number of units now. After a drop, holders keep their
// units, and nothing is granted until it fits the new capacity.
func (r *Resource) SetCapacity(n int) {
	if !r.noteCapacity(n) {
		return
	}
	r.capacity.set(float64(n), r.sim.now)
	if r.sim.log != nil {
		r.trace("capacity", nil, n)
	}
	r.serve()
}

// SetCapacityAt changes the number of units at time t, ahead of every other
// event at that time.
func (r *Resource) SetCapacityAt(t float64, n int) Timer {
	if !r.noteCapacity(n) || !r.sim.checkTime("SetCapacityAt", t) {
		return Timer{}
	}
	if r.setCapacity == nil {
		r.setCapacity = r.SetCapacity
	}
	return r.sim.schedule(math.Abs(t), rankCapacity, nil, r.setCapacity, n)
}

// A Shift is a capacity that lasts for a time.
type Shift struct {
	Length   float64
	Capacity int
}

// RepeatShifts sets the capacity by the shifts in turn, from now, over and
// over. Each change is ahead of every other event at its time. The changes alone
// do not keep [Sim.Run] going: it returns at the first of them that finds no
// other event left, and no request that a later shift could grant.
func (r *Resource) RepeatShifts(shifts ...Shift) {
	if len(shifts) == 0 {
		r.failf("RepeatShifts needs at least one shift")
		return
	}
	shifts = append([]Shift(nil), shifts...)
	offsets := make([]float64, len(shifts)+1)
	for i, shift := range shifts {
		if !(shift.Length > 0 && shift.Length < Forever) {
			r.failf("the length of shift %d is %g; it must be finite and positive", i+1, shift.Length)
			return
		}
		if !r.noteCapacity(shift.Capacity) {
			return
		}
		offsets[i+1] = offsets[i] + shift.Length
	}
	s, start, cycles := r.sim, r.sim.now, 0.0
	own := &shiftCycle{resource: r, shifts: len(shifts)}
	r.hasShifts = true
	s.shiftCycles = append(s.shiftCycles, own)
	var next func(int)
	change := func(i int) {
		r.SetCapacity(shifts[i].Capacity)
		if i++; i == len(shifts) {
			i, cycles = 0, cycles+1
		}
		// Counted from the start, so that rounding does not build up.
		t := start + float64(cycles*offsets[len(shifts)]) + offsets[i]
		if s.checkTime("RepeatShifts", max(t, s.now)) {
			s.schedule(max(t, s.now), rankCapacity, nil, next, i)
		}
	}
	next = func(i int) {
		change(i)
		s.stopIfOnlyShifts(own)
	}
	change(0)
}

// A shiftCycle is a call of RepeatShifts. Each has one event pending at all times.
type shiftCycle struct {
	resource *Resource
	shifts   int
	quiet    int // its changes since any other kind of event was pending
}

// stopIfOnlyShifts ends the run once nothing but changes of shift can happen.
// A queue that a whole cycle has not moved will never move.
func (s *Sim) stopIfOnlyShifts(changed *shiftCycle) {
	if s.pending() == len(s.shiftCycles) {
		changed.quiet++
		if slices.ContainsFunc(s.shiftCycles, func(r *shiftCycle) bool { return r.resource.wanted() && r.quiet < r.shifts }) {
			return
		}
		s.traceDeadlock()
		s.Stop()
	}
	for _, r := range s.shiftCycles {
		r.quiet = 0
	}
}

func (r *Resource) wanted() bool { return r.Waiting() > 0 || r.group != nil && r.group.Waiting() > 0 }
