package des

// Use acquires the units, holds them for d and releases them. If they are
// preempted, p queues again, ahead of others of its priority, and resumes what
// is left. Any other interrupt releases the units and unwinds as usual.
//
// It is faster than those three calls, since p is not woken at the grant.
func (q Request) Use(p *Proc, d float64) {
	if _, served := q.use(p, d, Forever, holdInTurn); !served {
		q.r.failFull()
	}
}

// UseWithin is like Use, but gives up if it has waited for patience or finds the
// queue full. It returns the time until the first grant, or until it gave up.
func (q Request) UseWithin(p *Proc, d, patience float64) (waited float64, served bool) {
	return q.use(p, d, patience, holdAtOnce)
}

// An onGrant says what a grant does to a process that waited for it.
type onGrant uint8

const (
	wakeUp     onGrant = iota
	holdInTurn         // its hold starts where it would have been woken, so ties are as with Acquire and Hold
	holdAtOnce         // which saves an event
)

func (q Request) use(p *Proc, d, patience float64, then onGrant) (waited float64, served bool) {
	r, s := q.r, q.r.sim
	if !s.validDelay(d) {
		s.failDelay("Use", d)
	}
	arrived := s.now
	p.begin(s)
	s.checkPatience(patience)
	switch p.useFor, p.using = d, false; {
	case q.take(p, false):
		p.countInstantWait()
		if !p.continueUse() {
			q.finishUse(p, func() { p.Hold(d) })
			return 0, true
		}
	case r.refuses():
		return 0, false
	default:
		w := q.addWait(p)
		w.onGrant = then
		p.enqueue(r.join(), w, s.now+patience)
	}
	switch b := s.dispatch(p); { // suspend, inlined by hand: see swap
	case b == nil:
	case b.flip():
		b.next()
	default:
		b.yield(struct{}{})
	}
	if p.using {
		if waited = p.since - arrived; p.interrupted {
			q.finishUse(p, p.checkInterrupted)
		} else {
			r.Release(p)
		}
		return waited, true
	}
	p.checkInterrupted()
	if waited, served = s.now-arrived, p.endWait() == 0; served {
		q.finishUse(p, func() { p.Hold(d) })
	}
	return waited, served
}

// continueUse does what p would do if its grant woke it. It returns false if p must be woken after all.
func (p *Proc) continueUse() bool {
	s := p.sim
	if len(p.interrupts) > 0 || !s.validDelay(p.useFor) {
		return false
	}
	p.dropWaits()
	p.state, p.using, p.since, p.due = holding, true, s.now, s.now+p.useFor
	s.future.add(&p.wake, p.due, rankOrdinary)
	if s.log != nil {
		s.trace("hold", p).Float64("delay", p.useFor).Send()
	}
	return true
}

// finishUse calls hold while p has the units, and resumes after each preemption.
func (q Request) finishUse(p *Proc, hold func()) {
	grant := p.grants
	for in := p.Try(hold); ; {
		lost := in != nil && in.grant == grant
		q.priority = grant.priority // which SetPriority may have changed
		q.r.Release(p)
		switch {
		case in != nil && !lost:
			panic(in)
		case in == nil || in.Remaining == 0:
			return
		}
		q.acquire(p, Forever, afterPreemption)
		grant = p.grants
		in = p.Try(func() { p.Hold(in.Remaining) })
	}
}
