package des

import "slices"

// AcquireAll waits until all the requests can be granted at once, and holds none
// of them meanwhile. So processes that take their resources this way cannot deadlock.
//
//	p.AcquireAll(surgeons.Units(1), nurses.Units(2))
//
// It has a place in each queue, but holds up nobody, so requests for a single busy
// resource can keep it waiting. Release each resource as usual. None may preempt.
func (p *Proc) AcquireAll(requests ...Request) {
	if !p.AcquireAllWithin(Forever, requests...) {
		requests[slices.IndexFunc(requests, func(q Request) bool { return q.r.full() })].r.failFull()
	}
}

// AcquireAllWithin is like AcquireAll, but returns false if it has waited for patience
// or finds one of the queues full.
func (p *Proc) AcquireAllWithin(patience float64, requests ...Request) bool {
	p.begin(p.sim)
	p.sim.checkPatience(patience)
	free := true
	for i, q := range requests {
		p.begin(q.r.sim)
		switch q.r.use(q.r); {
		case !q.valid():
			q.failInvalid()
		case q.preempt:
			q.r.failf("a request of AcquireAll cannot preempt")
		case slices.ContainsFunc(requests[:i], func(other Request) bool { return other.r == q.r }):
			q.r.failf("AcquireAll asks for it twice; use one request for all the units")
		}
		free = free && q.r.fits(float64(q.units)) && !q.r.heldUp(q.priority, false)
	}
	if free {
		for _, q := range requests {
			q.take(p, false)
		}
		p.countInstantWait()
		return true
	}
	if slices.ContainsFunc(requests, func(q Request) bool { return q.r.refuses() }) {
		return false
	}
	for _, q := range requests {
		w := q.addWait(p)
		w.joint = true
		q.r.join().push(w, p.Now())
	}
	p.needed = len(requests)
	p.beginWait(p.Now() + patience)
	p.suspend()
	return p.endWait() >= 0
}

// grantAll grants every request of p's AcquireAll, if each fits and has only others of AcquireAll ahead.
func (p *Proc) grantAll() bool {
	for _, w := range p.waits {
		r := w.source.(*Resource)
		if !r.fits(w.amount) {
			return false
		}
		for ahead := r.queue.head; ahead != w; ahead = ahead.next {
			if !ahead.joint {
				return false
			}
		}
	}
	for _, w := range p.waits {
		r := w.source.(*Resource)
		r.waited += p.Now() - w.since
		r.grant(p, w.amount, w.priority)
		p.sim.satisfy(w)
	}
	return true
}
