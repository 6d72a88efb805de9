package des

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

type state uint8

const (
	ready   state = iota // due to start or resume at this time
	holding              // or running, after a Hold
	waiting              // in queues, perhaps with a deadline
	ending               // by Reset
)

// A Proc is a process as its own function sees it. It is reused once that
// function returns, so do not keep it: other processes refer to a [Handle].
type Proc struct {
	sim      *Sim
	wake     event
	state    state
	prospect outlook // set by findDeadlock
	// interrupted says that the current wait must end in a panic, not a return.
	interrupted bool
	using       bool         // the hold of its latest Use has begun
	useFor      float64      // the length of that hold
	due         float64      // the end of the present Hold
	interrupts  []*Interrupt // not yet delivered, oldest first

	waits     []*waiter
	needed    int     // how many more of waits must be satisfied
	since     float64 // when the wait began
	grants    *waiter // the units it holds, newest first
	forgotten int     // preempted grants that it has not released; see forgetPreempted

	name    string
	id      int
	body    func(*Proc)
	bodyID  func(*Proc, int)
	source  *Source // that has yet to learn of its start
	serial  uint64  // 0 once it has ended
	place   int     // in sim.live
	joiners queue
}

// Spawn makes a process that runs fn. It starts at the present time, after the
// events already scheduled for then. Traces and errors use its name.
func (s *Sim) Spawn(name string, fn func(p *Proc)) Handle {
	return s.spawn(name, 0, fn, nil, s.now, rankOrdinary)
}

// SpawnID is like Spawn, for one of many processes that share a function. It
// needs no closure, and so no allocation, for each.
func (s *Sim) SpawnID(name string, id int, fn func(p *Proc, id int)) Handle {
	return s.spawn(name, id, nil, fn, s.now, rankOrdinary)
}

func (s *Sim) spawn(name string, id int, body func(*Proc), bodyID func(*Proc, int), t float64, rank uint64) Handle {
	if len(s.live) >= s.limits.Processes {
		s.fail(fmt.Errorf("%w: %d live processes; look for a queue that grows without end, or raise Limits.Processes",
			ErrLimit, s.limits.Processes))
		return Handle{}
	}
	var p *Proc
	if last := len(s.freeProcs) - 1; last >= 0 {
		p, s.freeProcs = s.freeProcs[last], s.freeProcs[:last]
	} else {
		p = &Proc{sim: s}
		p.wake.proc = p
	}
	s.spawned++
	p.name, p.id, p.body, p.bodyID = name, id, body, bodyID
	p.serial, p.place, p.state = s.spawned, len(s.live), ready
	s.live = append(s.live, p)
	s.future.add(&p.wake, t, rank)
	return p.Handle()
}

// Now returns the simulated time.
func (p *Proc) Now() float64 { return p.sim.now }

// Sim returns the simulation that p belongs to.
func (p *Proc) Sim() *Sim { return p.sim }

// Handle returns the handle by which others can refer to p.
func (p *Proc) Handle() Handle { return Handle{p, p.serial} }

// String returns the name of p, and its id if it has one.
func (p *Proc) String() string {
	if p.bodyID == nil {
		return p.name
	}
	return p.name + " " + strconv.Itoa(p.id)
}

// Hold waits for the delay d, which must be finite and not negative. Hold(0)
// lets the events already scheduled for this time run first.
func (p *Proc) Hold(d float64) {
	s := p.sim
	if !s.fastPath(p) || !(d >= 0) {
		p.holdWithChecks(d)
		return
	}
	a, t := &s.future, s.now+d
	first, when := a.first(), math.Float64bits(t)
	if when < first.when { // nothing comes between
		s.now = t
		s.events++
		return
	}
	p.state, p.due = holding, t
	var b *parkingSlot
	if next := first.event; next.proc != nil && !first.stale() && first.when < when && when < a.near[0].when {
		// Another process is next. This is add and dispatch in one: p takes over its place.
		s.now, s.current, next.key = math.Float64frombits(first.when), next.proc, 0
		s.events++
		p.wake.key = a.newKey(rankOrdinary)
		a.insert(entry{when, p.wake.key, &p.wake})
		if b = next.slot; b == nil {
			b = s.idleSlot()
		}
		p.wake.slot = b
	} else {
		if t > Forever { // neither fast path takes infinity, which is not before the sentinel
			s.failDelay("Hold", d)
		}
		a.add(&p.wake, t, rankOrdinary)
		if b = s.dispatch(p); b == nil {
			p.checkInterrupted()
			return
		}
	}
	if b.flip() { // swap, inlined by hand
		b.next()
	} else {
		b.yield(struct{}{})
	}
	p.checkInterrupted()
}

func (p *Proc) holdWithChecks(d float64) {
	s := p.sim
	if !s.validDelay(d) {
		s.failDelay("Hold", d)
	}
	p.holdUntil(s.now+d, d)
}

// HoldUntil waits until time t, which must not be in the past.
func (p *Proc) HoldUntil(t float64) {
	p.sim.checkTime("HoldUntil", t)
	p.holdUntil(math.Abs(t), t-p.sim.now)
}

func (p *Proc) holdUntil(t, delay float64) {
	s := p.sim
	if s.current == p && len(p.interrupts) > 0 {
		p.interrupts[0].Remaining = delay
	}
	p.begin(s)
	if s.log != nil {
		s.trace("hold", p).Float64("delay", delay).Send()
	}
	p.state, p.due = holding, t
	s.future.add(&p.wake, t, rankOrdinary)
	p.suspend()
}

// fastPath reports whether p may skip the checks of a wait on a component of s:
// it is running, and no interrupt, trace, limit or Stop needs attention.
func (s *Sim) fastPath(p *Proc) bool {
	return p != nil && s.current == p && s.events < s.checkAt && len(p.interrupts) == 0 && s.log == nil
}

// begin checks that p may wait on a component of s. Every wait calls it first.
func (p *Proc) begin(s *Sim) {
	if p == nil || s.current != p || len(p.interrupts) > 0 {
		p.rejectWait(s)
	}
}

// rejectWait panics with the reason why p cannot wait now.
func (p *Proc) rejectWait(s *Sim) {
	switch {
	case p == nil:
		s.fail(errors.New("a wait was given a nil *Proc; a callback cannot wait"))
	case p.sim != s:
		p.sim.fail(errors.New("it waited on something that belongs to another Sim"))
	case p.state == ending:
		panic(unwind{})
	case s.current == p:
		p.abortWait()
	default:
		s.fail(fmt.Errorf("a wait was given the *Proc of %q, which is not running; a process must use its own, and a callback cannot wait", p))
	}
	panic("des: a wait outside Run; only a process can wait")
}

// suspend runs other events until p is woken.
func (p *Proc) suspend() {
	if b := p.sim.dispatch(p); b != nil {
		b.swap()
	}
	p.checkInterrupted()
}

func (p *Proc) checkInterrupted() {
	if p.interrupted {
		p.abortWait()
	}
}

// finish removes p from the live processes. If an interrupt ended it, that is in.
func (p *Proc) finish(in *Interrupt) {
	s := p.sim
	last := s.live[len(s.live)-1]
	s.live[p.place], last.place = last, p.place
	s.live = s.live[:len(s.live)-1]
	s.freeProcs = append(s.freeProcs, p)
	s.future.cancel(&p.wake)
	p.serial, p.wake.slot, p.interrupted, p.forgotten = 0, nil, false, 0
	p.interrupts = p.interrupts[:0]

	if len(p.waits) > 0 {
		p.endWait()
	}
	for p.grants != nil {
		p.grants.resource.reclaim(p)
	}
	for p.joiners.head != nil {
		s.satisfy(p.joiners.head)
	}
	if s.log != nil {
		s.traceEnd(p, in)
	}
}

// endProcesses ends the live processes, oldest first.
func (s *Sim) endProcesses() {
	log := s.log
	// With an error set, no event runs and no later error is kept.
	s.log, s.running, s.err, s.checkAt = nil, true, errReset, 0
	for len(s.live) > 0 { // a deferred call may spawn more
		s.toEnd = append(s.toEnd[:0], s.live...)
		slices.SortFunc(s.toEnd, bySerial)
		for _, p := range s.toEnd {
			p.withdraw()
			p.state, p.interrupted = ending, true
		}
		for _, p := range s.toEnd {
			if p.wake.slot == nil {
				p.source = nil
				p.finish(nil)
				continue
			}
			s.current = nil // so that any further wait panics
			s.caller.wake.slot = p.wake.slot
			p.wake.slot.swap()
		}
	}
	s.log, s.running, s.current = log, false, nil
}

var errReset = errors.New("the run is being reset")

func bySerial(a, b *Proc) int { return cmp.Compare(a.serial, b.serial) }
