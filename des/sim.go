package des

import (
	"errors"
	"math"

	"github.com/rs/zerolog"
)

// Forever is a patience or a timeout that never runs out. It equals
// math.MaxFloat64; positive infinity means the same.
const Forever = math.MaxFloat64

// A Sim is a clock and the events scheduled on it. It is not safe for
// concurrent use: give each worker its own. Make one with [New].
type Sim struct {
	now     float64
	before  float64 // now, before advance last moved it
	future  eventList
	current *Proc // the running process; nil in a callback and between runs
	log     *zerolog.Logger

	events  int64
	checkAt int64 // the count of events at which to look at stopped, err and the limits
	limits  Limits
	stall   stall
	running bool
	stopped bool
	err     error

	caller     Proc    // represents the goroutine that called Run, Reset or Close
	live       []*Proc // in no order
	toEnd      []*Proc // scratch space of Reset
	spawned    uint64
	components registry
	resets     uint64
	unreleased []Unreleased

	coroutines
	freeProcs   []*Proc
	freeEvents  *event
	freeWaiters *waiter

	shiftCycles []*shiftCycle

	watcher        watcher
	probe          Timer  // the next call of the watcher
	onProbe        func() // reachProbe, bound once
	statsFrom      float64
	snapshot       snapshot
	searchPasses   uint64
	deadlockTraced bool
	tracedAt       string // the line that called Trace, if tracesSummary
}

// New returns a simulation at time 0. Call [Sim.Close] when done with it. In a model,
// write model.Sim(r, des.New), which does that and lets the runner see the Sim.
func New() *Sim {
	s := &Sim{limits: defaultLimits()}
	s.caller.sim, s.caller.wake.proc = s, &s.caller
	s.future.resetSentinel()
	return s
}

// Now returns the simulated time.
func (s *Sim) Now() float64 { return s.now }

// Events returns the number of events since the last Reset. Every callback,
// start of a process and wait counts as one, even a wait that is over at once.
func (s *Sim) Events() int64 { return s.events }

// Run runs events until none is left, [Sim.Stop] is called or the model
// fails. Processes that still wait are no failure: see [Sim.Blocked].
//
// A failure is an [*Error]. It is final: Run returns it again until Reset.
func (s *Sim) Run() error { return s.run(Forever) }

// RunUntil is like Run, but runs only the events up to and including time t,
// and then sets the clock to t. A later call continues from there.
func (s *Sim) RunUntil(t float64) error {
	if !s.checkTime("RunUntil", t) {
		return s.err
	}
	return s.run(math.Abs(t)) // not -0, whose bits would sort last
}

func (s *Sim) run(until float64) error {
	if s.running {
		s.fail(errors.New("a process or callback called Run; only the owner of the Sim may"))
	}
	s.running, s.stopped = true, false
	defer func() {
		s.running, s.current = false, nil
		s.future.cancel(&s.caller.wake)
		if s.watcher != nil {
			s.probe.Cancel()
			s.probe = Timer{}
			s.watcher.Stopped()
		}
	}()
	if s.watcher != nil {
		s.setProbe(s.watcher.Started())
	} else if s.events == 0 && s.tracesSummary() {
		s.traceSummary("run")
	}
	if until < Forever {
		s.future.add(&s.caller.wake, until, rankUntil)
	}
	s.unlocked(func(s *Sim) { s.caller.suspend() })
	if until < Forever && s.caller.wake.key == 0 {
		s.events-- // that one was not the model's
	}
	s.passOnGoexit()
	if until == Forever && !s.stopped {
		s.traceDeadlock()
	}
	return s.err
}

// Stop makes Run return once the running process next waits or the running
// callback returns. A later Run continues from there.
func (s *Sim) Stop() { s.stopped, s.checkAt = true, 0 }

// dispatch runs callbacks until a process is due, and makes that the current
// one; when the run is over, it is s.caller. It returns the slot to swap with,
// or nil if the running goroutine can continue. That goroutine belongs to p, or
// is idle if p is nil.
func (s *Sim) dispatch(p *Proc) *parkingSlot {
	next := &s.caller
	if s.nextEventReady() || s.prepare() {
		e := s.advance()
		if next = e.proc; next == nil {
			next = s.runCallbacks(e)
		}
	}
	s.current = next
	b := next.wake.slot
	switch {
	case next == p:
		return nil
	case p == nil:
		return b // nil if next has yet to start, which it can do here
	case b == nil:
		b = s.idleSlot()
	}
	p.wake.slot = b
	return b
}

// nextEventReady reports whether the next event is live and no limit check is due.
func (s *Sim) nextEventReady() bool { return !s.future.first().stale() && s.events < s.checkAt }

// prepare gets ready for advance, or returns false if the run is over.
func (s *Sim) prepare() bool {
	return s.future.skipStale() && (s.events < s.checkAt || s.mayContinue(s.future.first().event.proc))
}

// advance takes the next event and moves the clock to it.
func (s *Sim) advance() *event {
	x := s.future.first()
	s.future.top--
	s.events++
	s.before, s.now = s.now, math.Float64frombits(x.when)
	x.event.key = 0
	return x.event
}

// Reset prepares the Sim for another run. It ends live processes, running their
// deferred calls, drops all events, sets the clock to 0 and puts every
// resource, store, container, signal, gate and gauge back as it was made. Coroutines
// and buffers are kept for reuse, and so are the limits and the trace.
func (s *Sim) Reset() {
	if s.running {
		s.fail(errors.New("a process or callback called Reset or Close; call Stop to end the run"))
	}
	if s.watcher != nil {
		if s.watcher.BeforeReset(len(s.live) > 0); len(s.live) > 0 {
			defer s.watcher.AfterReset()
		}
	} else if s.traceDeadlock(); s.tracesSummary() {
		s.traceSummary("reset")
		defer s.traceSummary("reset done")
	}
	if len(s.live) > 0 {
		s.unlocked((*Sim).endProcesses)
	}
	s.dropEvents()
	s.components.reset()
	s.resets++
	s.snapshot.firstSerial = s.future.serial
	s.unreleased, s.shiftCycles, s.statsFrom, s.deadlockTraced = nil, nil, 0, false
	s.now, s.events, s.checkAt, s.stall, s.err = 0, 0, 0, stall{}, nil
	s.passOnGoexit()
}

// Close is like Reset, and also frees every goroutine of the Sim. Calling it
// again does no harm.
func (s *Sim) Close() {
	s.Reset()
	s.unlocked((*Sim).freeGoroutines)
}

func (s *Sim) dropEvents() {
	for _, x := range s.future.drain() {
		x.event.key = 0
		switch w := x.event.waiter; {
		case w == nil:
			s.freeEvent(x.event)
		case w.queue == nil && w.proc == nil: // else its queue frees it, or its process keeps it
			s.freeWaiter(w)
		}
	}
}
