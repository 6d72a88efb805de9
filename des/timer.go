package des

import "math"

// A Timer is a scheduled callback. The zero Timer, and one that has fired or
// been cancelled, is safe to use and is not pending.
type Timer struct {
	sim   *Sim
	event *event
	key   uint64
}

// Pending reports whether the callback is still to come.
func (t Timer) Pending() bool { return t.event != nil && t.event.key == t.key }

// Cancel drops the callback, and reports whether it was pending.
func (t Timer) Cancel() bool {
	if !t.Pending() {
		return false
	}
	t.sim.future.cancel(t.event)
	t.sim.freeEvent(t.event)
	return true
}

// After calls fn after the delay d. A callback may do anything but wait.
func (s *Sim) After(d float64, fn func()) Timer { return s.after(d, fn, nil, 0) }

// AfterID calls fn(id) after the delay d. One fn can serve every entity, where
// After would need a closure, and so an allocation, for each.
func (s *Sim) AfterID(d float64, id int, fn func(id int)) Timer { return s.after(d, nil, fn, id) }

func (s *Sim) after(d float64, call func(), callID func(int), id int) Timer {
	if !s.validDelay(d) {
		s.failDelay("After", d)
		return Timer{}
	}
	e := s.newEvent(call, callID, id)
	s.future.add(e, s.now+d, rankOrdinary)
	return Timer{s, e, e.key}
}

// At calls fn at time t.
func (s *Sim) At(t float64, fn func()) Timer { return s.at(t, fn, nil, 0) }

// AtID calls fn(id) at time t.
func (s *Sim) AtID(t float64, id int, fn func(id int)) Timer { return s.at(t, nil, fn, id) }

func (s *Sim) at(t float64, call func(), callID func(int), id int) Timer {
	if !s.validTime(t) {
		s.failTime("At", t)
		return Timer{}
	}
	return s.schedule(math.Abs(t), rankOrdinary, call, callID, id)
}

func (s *Sim) schedule(t float64, rank uint64, call func(), callID func(int), id int) Timer {
	e := s.newEvent(call, callID, id)
	s.future.add(e, t, rank)
	return Timer{s, e, e.key}
}

func (s *Sim) newEvent(call func(), callID func(int), id int) *event {
	e := s.freeEvents
	if e == nil {
		e = new(event)
	}
	s.freeEvents = e.free
	e.call, e.callID, e.id = call, callID, id
	return e
}

func (s *Sim) freeEvent(e *event) { e.free, s.freeEvents = s.freeEvents, e }

// runCallbacks runs e and the callbacks after it, and returns the process that
// is due next. It runs on the stack of whichever process waited last, so it
// keeps their panics from reaching that process.
func (s *Sim) runCallbacks(e *event) (next *Proc) {
	defer func() {
		if next == nil {
			s.recordPanic(nil, recover())
			next = &s.caller
		}
	}()
	s.current = nil
	for e.proc == nil {
		if s.log != nil && e.waiter == nil && e != s.probe.event {
			s.traceCallback(e)
		}
		switch {
		case e.callID != nil:
			s.freeEvent(e)
			e.callID(e.id)
		case e.waiter == nil:
			s.freeEvent(e)
			e.call()
		case e.waiter.proc == nil:
			s.answer(e.waiter)
		case !e.waiter.proc.continueUse():
			return e.waiter.proc
		}
		if !s.nextEventReady() && !s.prepare() {
			return &s.caller
		}
		e = s.advance()
	}
	return e.proc
}
