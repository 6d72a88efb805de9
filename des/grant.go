package des

import "slices"

// A grant to a process is in two lists: the holders of its resource, and the
// grants of its process. A preempted grant leaves only the first, so that the
// Release that goes with it still has something to match.

func (r *Resource) fits(units float64) bool { return r.busy.value+units <= r.capacity.value }

// heldUp reports whether a new request would have another ahead of it.
func (r *Resource) heldUp(priority float64, returning bool) bool {
	for w := r.queue.head; w != nil; w = w.next {
		if !w.joint {
			return w.priority > priority || w.priority == priority && !returning
		}
	}
	return false
}

// serve grants requests from the head of the queue for as long as they fit. It passes
// over those of AcquireAll that cannot be granted.
func (r *Resource) serve() {
	for w := r.queue.head; w != nil; {
		switch {
		case w.joint:
			if !w.proc.grantAll() {
				w = w.next
				continue
			}
		case r.fits(w.amount) || w.preempt && r.makeRoom(w.proc, w.amount, w.priority):
			r.waited += r.sim.now - w.since
			r.grant(w.proc, w.amount, w.priority)
			r.sim.satisfy(w)
		default:
			return
		}
		w = r.queue.head
	}
	if r.group != nil {
		r.group.offer(r)
	}
}

func (r *Resource) grant(p *Proc, units, priority float64) {
	s := r.sim
	r.granted++
	r.busy.add(units, s.now)
	if p == nil {
		r.unowned += int(units)
	} else {
		if p.grants != nil {
			r.forgetPreempted(p)
		}
		g := s.newWaiter(p)
		g.resource, g.amount, g.priority, g.returning = r, units, priority, false
		g.older, p.grants = p.grants, g
		r.holders.push(g, s.now)
	}
	if s.log != nil {
		r.trace("acquire", p, int(units))
	}
}

// forgetPreempted lets a new grant replace the latest one, if that was
// preempted and p has been told. So p may release the lost one first, last or
// never.
func (r *Resource) forgetPreempted(p *Proc) {
	if link := r.grantTo(p); *link != nil && (*link).queue == nil && len(p.interrupts) == 0 {
		r.giveBack(link, (*link).amount)
		p.forgotten++
	}
}

// matchForgotten reports whether a release by p, which holds nothing to match it, can
// be that of a forgotten grant.
func (p *Proc) matchForgotten() bool {
	if p.forgotten == 0 {
		return false
	}
	p.forgotten--
	return true
}

// grantTo returns the link to the latest grant of r to p, or to nil.
func (r *Resource) grantTo(p *Proc) **waiter {
	link := &p.grants
	for *link != nil && (*link).resource != r {
		link = &(*link).older
	}
	return link
}

func (r *Resource) unitsOf(p *Proc, withPreempted bool) int {
	units := 0
	for g := p.grants; g != nil; g = g.older {
		if g.resource == r && (g.queue != nil || withPreempted) {
			units += int(g.amount)
		}
	}
	return units
}

// giveBack releases units of the grant at link, and drops it if none is left.
func (r *Resource) giveBack(link **waiter, units float64) {
	s, g := r.sim, *link
	p, held := g.proc, g.queue != nil
	if g.amount -= units; g.amount == 0 {
		*link = g.older
		if held {
			r.holders.remove(g, s.now)
		} else if !p.interrupted {
			// p has released the grant, so it need not be told that it was preempted.
			p.interrupts = slices.DeleteFunc(p.interrupts, func(in *Interrupt) bool { return in.grant == g })
		}
		s.freeWaiter(g)
	}
	if held {
		r.busy.add(-units, s.now)
		if s.log != nil {
			r.trace("release", p, int(units))
		}
	}
}

// reclaim releases the latest grant of p, which has ended.
func (r *Resource) reclaim(p *Proc) {
	if g := p.grants; g.queue != nil && p.state != ending {
		r.sim.reportUnreleased(p, r, int(g.amount))
	}
	r.Release(p)
}

// makeRoom preempts holders below priority, other than p, until units fit. If
// that cannot be done it preempts nobody and returns false.
func (r *Resource) makeRoom(p *Proc, units, priority float64) bool {
	short := r.busy.value + units - r.capacity.value
	lastKept := r.holders.tail
	for ; short > 0; lastKept = lastKept.prev {
		if lastKept == nil || lastKept.priority >= priority {
			return false
		}
		if lastKept.proc != p {
			short -= lastKept.amount
		}
	}
	for g := r.holders.tail; g != lastKept; {
		victim := g
		if g = g.prev; victim.proc != p {
			r.preempt(victim, p)
		}
	}
	return true
}

func (r *Resource) preempt(g *waiter, by *Proc) {
	r.preempted++
	r.holders.remove(g, r.sim.now)
	r.busy.add(-g.amount, r.sim.now)
	g.proc.interrupt(&Interrupt{Cause: ErrPreempted, Resource: r, grant: g}, by)
}
