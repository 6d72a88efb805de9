package des

import (
	"cmp"
	"errors"
	"fmt"
)

// ErrLimit is wrapped by the error of a run that passed one of its [Limits].
var ErrLimit = errors.New("limit reached")

// Limits turn a model that would never end into an error. A field that is 0
// takes its default.
type Limits struct {
	// Events is the most events in a run. The default is 10^10.
	Events int64
	// EventsAtOneTime is how many events may run while the clock stands still.
	// It catches loops without a delay, up to 1,024 events late. The default
	// is 5,000,000.
	EventsAtOneTime int64
	// Processes is the most processes alive at once. The default is 1,000,000,
	// which at about 4 kB each is 4 GB.
	Processes int
}

func defaultLimits() Limits {
	return Limits{Events: 1e10, EventsAtOneTime: 5e6, Processes: 1e6}
}

// SetLimits sets the limits of this and later runs.
func (s *Sim) SetLimits(l Limits) error {
	if l.Events < 0 || l.EventsAtOneTime < 0 || l.Processes < 0 {
		return fmt.Errorf("a limit is negative in %+v; use 0 for the default", l)
	}
	d := defaultLimits()
	s.limits = Limits{
		Events:          cmp.Or(l.Events, d.Events),
		EventsAtOneTime: cmp.Or(l.EventsAtOneTime, d.EventsAtOneTime),
		Processes:       cmp.Or(l.Processes, d.Processes),
	}
	s.checkAt = 0
	return nil
}

// checkEvery spreads the cost of the checks: an event pays one comparison.
const checkEvery = 1024

// A stall is a time, and the count of events when a check first saw it.
type stall struct {
	time   float64
	events int64
}

// mayContinue reports whether another event may run, and names p in the error if a limit forbids it.
func (s *Sim) mayContinue(p *Proc) bool {
	if s.stopped || s.err != nil {
		return false
	}
	if s.now != s.stall.time {
		s.stall = stall{s.now, s.events}
	}
	eventsLeft := s.limits.Events - s.events
	stallLeft := s.limits.EventsAtOneTime - (s.events - s.stall.events)
	switch {
	case p == &s.caller: // the end of RunUntil
	case eventsLeft <= 0:
		s.record(p, fmt.Errorf("%w: %d events in one run; give the model an end, or raise Limits.Events",
			ErrLimit, s.limits.Events), nil)
	case stallLeft <= 0:
		s.record(p, fmt.Errorf("%w: %d events without the clock moving; look for a loop with no delay, or raise Limits.EventsAtOneTime",
			ErrLimit, s.limits.EventsAtOneTime), nil)
	default:
		s.checkAt = s.events + min(checkEvery, eventsLeft, stallLeft)
	}
	return s.err == nil
}

// countInstantWait counts a wait that was over at once, so that a loop of them meets the
// limits, or Stop, as any other does.
func (p *Proc) countInstantWait() {
	if s := p.sim; s.events < s.checkAt {
		s.events++
		return
	}
	p.countInstantWaitAtCheck()
}

func (p *Proc) countInstantWaitAtCheck() {
	s := p.sim
	if s.mayContinue(p) {
		s.events++
		return
	}
	// The run is stopping. If it continues, p goes first, as it would have.
	p.state = ready
	s.future.add(&p.wake, s.now, rankCapacity)
	p.suspend()
}
