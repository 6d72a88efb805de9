package des

import (
	"errors"
	"slices"
)

// A waitable is something to wait for.
type waitable interface {
	// owner returns its Sim, or nil if any will do.
	owner() *Sim
	// try gives w what it wants if that needs no wait.
	try(w *waiter) bool
	// waitQueue returns the queue in which to wait.
	waitQueue() *queue
	// serve satisfies those who were held up by a waiter that has left.
	serve()
	describe(w *waiter) string
	// outlook says whether the wait can end, given the outlooks of the processes so far.
	outlook(w *waiter, d search) outlook
}

// A Case is one of the things that [Proc.WaitAny] and [Proc.WaitAll] wait for.
// It has no effect until then, and can be used again. Cases come from
// [Handle.Ended], [Signal.Notified], [Gate.Opened], [Resource.Acquired],
// [Store.Got], [Store.Accepted], [Container.Got] and [Container.Accepted].
type Case struct {
	source    waitable
	priority  float64
	amount    float64 // of units, or of a container's contents
	serial    uint64  // of the process whose end is awaited
	preempt   bool
	returning bool // after preemption
	joint     bool // one of an AcquireAll
	onGrant   onGrant
	// A queue serves stores of every item type, so these two cannot be typed.
	item   any // a *T to fill, or to put
	filter any // a func(T) bool for a store, a func() bool for a signal
}

// WaitAny waits for the first of the cases, and returns its index. Only that
// one takes effect. Of several that need no wait, the first listed wins.
func (p *Proc) WaitAny(cases ...Case) int { return p.WaitAnyWithin(Forever, cases...) }

// WaitAnyWithin is like WaitAny, but gives up after patience and returns -1.
// With no cases it can end only by that or by an interrupt.
func (p *Proc) WaitAnyWithin(patience float64, cases ...Case) int {
	p.beginCases(patience, cases)
	for i := range cases {
		w := p.addWait(nil)
		w.Case = cases[i]
		if w.source.try(w) {
			p.dropWaits()
			p.countInstantWait()
			return i
		}
	}
	for _, w := range p.waits {
		w.source.waitQueue().push(w, p.sim.now)
	}
	p.needed = 1
	p.beginWait(p.Now() + patience)
	p.suspend()
	return p.endWait()
}

// WaitAll waits for all of the cases. Each takes effect as soon as it can, so p
// holds the units it has been granted while it waits for the rest.
func (p *Proc) WaitAll(cases ...Case) { p.WaitAllWithin(Forever, cases...) }

// WaitAllWithin is like WaitAll, but gives up after patience and returns false.
// Cases that took effect before that, or before an interrupt, are not undone.
func (p *Proc) WaitAllWithin(patience float64, cases ...Case) bool {
	p.beginCases(patience, cases)
	// One case can satisfy an earlier one. The extra count keeps that from
	// waking p while it still runs.
	p.needed = 1
	for i := range cases {
		w := p.addWait(nil)
		w.Case = cases[i]
		if w.satisfied = w.source.try(w); !w.satisfied {
			p.needed++
			w.source.waitQueue().push(w, p.sim.now)
		}
	}
	if p.needed--; p.needed == 0 {
		p.dropWaits()
		p.countInstantWait()
		return true
	}
	p.beginWait(p.Now() + patience)
	p.suspend()
	p.endWait()
	return p.needed == 0
}

func (p *Proc) beginCases(patience float64, cases []Case) {
	p.begin(p.sim)
	p.sim.checkPatience(patience)
	for i := range cases {
		if cases[i].source == nil {
			p.sim.fail(errors.New("a wait was given a zero Case"))
		}
		if s := cases[i].source.owner(); s != nil {
			p.begin(s)
		}
	}
}

// addWait returns a waiter for p, which keeps those of its earlier waits beyond the end of p.waits.
func (p *Proc) addWait(from waitable) *waiter {
	n := len(p.waits)
	if n == cap(p.waits) {
		p.growWaits()
	}
	p.waits = p.waits[:n+1]
	w := p.waits[n]
	w.source, w.priority, w.filter = from, 0, nil
	w.returning, w.joint, w.onGrant = false, false, wakeUp
	w.since, w.satisfied = p.sim.now, false
	return w
}

func (p *Proc) growWaits() {
	p.waits = slices.Grow(p.waits, 1)
	for i, all := len(p.waits), p.waits[:cap(p.waits)]; i < len(all); i++ {
		all[i] = &waiter{proc: p}
		all[i].event.waiter = all[i]
	}
}

func (p *Proc) dropWaits() { p.waits = p.waits[:0] }

// enqueue begins a wait for w alone, which has been tried. The caller goes on
// with suspend and endWait.
func (p *Proc) enqueue(q *queue, w *waiter, deadline float64) {
	q.push(w, p.sim.now)
	p.needed = 1
	p.beginWait(deadline)
}

func (p *Proc) beginWait(deadline float64) {
	s := p.sim
	p.state, p.since = waiting, s.now
	if deadline < Forever {
		s.future.add(&p.wake, deadline, rankDeadline)
	}
	if s.log != nil {
		s.trace("wait", p).Strs("for", p.awaited()).Send()
	}
	if len(p.interrupts) > 0 { // trying its cases got p preempted
		p.interrupted = true
		p.resume()
	}
}

// endWait cleans up after a wait, however it ended, and returns the index of a
// case that was satisfied, or -1.
func (p *Proc) endWait() int {
	if len(p.waits) == 1 && p.waits[0].satisfied {
		p.dropWaits()
		return 0
	}
	p.withdraw()
	index := -1
	for i, w := range p.waits {
		if w.satisfied {
			index = i
		} else {
			w.source.serve()
		}
	}
	p.dropWaits()
	if p.state == waiting { // its deadline woke it
		p.state = ready
		if p.sim.log != nil {
			p.sim.trace("give up", p).Send()
		}
	}
	return index
}

// withdraw takes p out of every queue. Those behind it are served in endWait,
// so that no queue is served from within the serving of another.
func (p *Proc) withdraw() {
	for _, w := range p.waits {
		if w.queue != nil {
			w.queue.remove(w, p.sim.now)
		}
	}
}

// resume ends the wait of p at the present time.
func (p *Proc) resume() {
	s := p.sim
	p.withdraw()
	p.state = ready
	s.future.cancel(&p.wake)
	s.future.add(&p.wake, s.now, rankOrdinary)
}

// satisfy takes w, which has been given what it wanted, out of its queue.
func (s *Sim) satisfy(w *waiter) {
	w.queue.remove(w, s.now)
	w.satisfied = true
	switch p := w.proc; {
	case p == nil:
		s.future.cancel(&w.event)
	case w.onGrant != wakeUp:
		if s.future.cancel(&p.wake); w.onGrant == holdAtOnce && p.continueUse() {
			s.events++
			return
		}
		p.state = ready
	default:
		if p.needed--; p.needed == 0 {
			p.resume()
		}
		return
	}
	s.future.add(&w.event, s.now, rankOrdinary)
}

// answer calls back w, which was satisfied, has run out of patience or found the queue full.
func (s *Sim) answer(w *waiter) {
	if w.queue != nil {
		w.queue.remove(w, s.now)
		if s.log != nil {
			s.trace("give up", nil).Int("id", w.id).Send()
		}
		w.source.serve()
	}
	s.freeWaiter(w)
	w.reply(w.id, w.satisfied)
}
