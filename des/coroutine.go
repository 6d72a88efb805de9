package des

import (
	"iter"
	"runtime"
)

// A parkingSlot holds one parked goroutine, and swap exchanges it for the running one.
// So a process that waits can resume the next one in a single switch, where a
// central loop would need two.
//
// It is an iter.Pull pair whose next and yield are called in turn, by whichever
// goroutine is running. Any goroutine may park in any slot, and n slots hold
// all but one of n+1 goroutines, including the caller of Run.
type parkingSlot struct {
	next   func() (struct{}, bool)
	yield  func(struct{}) bool
	pulled bool // next was called last
	exited bool // the goroutine that was made with it has ended
}

// flip reports whether to call next (or else yield), and alternates for the following call.
func (b *parkingSlot) flip() bool {
	b.pulled = !b.pulled
	return b.pulled
}

// swap parks the running goroutine in b and resumes the one that was there.
//
// The processor mispredicts every return that follows a switch, so each frame
// between the model and the switch costs about as much as scheduling an event.
// The compiler will not inline swap, so the most common waits inline it by hand.
func (b *parkingSlot) swap() {
	if b.flip() {
		b.next()
	} else {
		b.yield(struct{}{})
	}
}

// coroutines is a Sim's pool of goroutines.
type coroutines struct {
	slots   []*parkingSlot
	idle    []*parkingSlot // those whose goroutine has no process
	closing bool
	goexit  bool // a goroutine of the pool called runtime.Goexit
}

func (s *Sim) idleSlot() *parkingSlot {
	if last := len(s.idle) - 1; last >= 0 {
		b := s.idle[last]
		s.idle = s.idle[:last]
		return b
	}
	return s.newSlot()
}

func (s *Sim) newSlot() *parkingSlot {
	b := new(parkingSlot)
	// There is no use for stop: freeGoroutines makes the sequence return.
	b.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		b.yield = yield
		defer s.recordExit(b)
		for s.work(s.current); !s.closing; {
			s.work(nil) // after a panic
		}
	})
	s.slots = append(s.slots, b)
	return b
}

// work is the main loop of a pooled goroutine. It runs p, unless that is nil, and
// then one process after another, until one panics or the pool closes.
func (s *Sim) work(p *Proc) {
	defer func() { s.abort(p, recover()) }()
	for ; !s.closing; p = s.current {
		if p != nil {
			if p.source != nil {
				p.source.arrive(p)
			}
			if s.log != nil {
				s.trace("start", p).Send()
			}
			if p.bodyID != nil {
				p.bodyID(p, p.id)
			} else {
				p.body(p)
			}
			p.finish(nil)
			p = nil
		}
		b := s.dispatch(nil)
		if b == nil {
			continue
		}
		if s.idle = append(s.idle, b); b.flip() {
			b.next()
		} else {
			b.yield(struct{}{})
		}
	}
}

// abort cleans up after p, which may be nil, has unwound with the given panic.
func (s *Sim) abort(p *Proc, value any) {
	if s.closing {
		return
	}
	defer func() { s.recordPanic(nil, recover()) }() // from the writer of a trace
	in, interrupted := value.(*Interrupt)
	if !interrupted {
		s.recordPanic(p, value)
	}
	if p != nil && p.serial != 0 {
		p.finish(in)
	}
}

// recordExit runs as the goroutine made with the slot home ends. An ending goroutine
// wakes whichever is parked in that slot, which is safe only when all are ending. So
// one that ends early, by runtime.Goexit, waits here for the rest.
func (s *Sim) recordExit(home *parkingSlot) {
	if !s.closing {
		s.goexit = true
		s.caller.wake.slot.swap()
	}
	home.exited = true
}

// passOnGoexit does what iter.Pull does when its sequence calls
// runtime.Goexit, as t.Fatal does: it ends the calling goroutine too.
func (s *Sim) passOnGoexit() {
	if s.goexit {
		s.goexit, s.running = false, false
		s.Close()
		runtime.Goexit()
	}
}

// freeGoroutines ends the pool, in which no goroutine has a process. Each one
// that ends wakes another, until the caller is woken.
func (s *Sim) freeGoroutines() {
	s.closing = true
	defer func() {
		if len(s.slots) > 0 { // iter.Pull passed a Goexit on to us
			s.freeGoroutines()
		}
		s.coroutines = coroutines{}
	}()
	for len(s.slots) > 0 {
		b := s.slots[0]
		s.slots = s.slots[1:]
		if !b.exited {
			b.swap()
		}
	}
}
