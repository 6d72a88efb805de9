package des

import "math"

// A Request is a way of asking for a resource, built in a chain:
//
//	doctors.Priority(2).Preempt().Acquire(p)
//
// It is a plain value that has no effect until it is used, and can be used again.
type Request struct {
	r        *Resource
	units    int
	priority float64
	preempt  bool
}

func (r *Resource) one() Request { return Request{r: r, units: 1} }

// Units returns a request for n units.
func (r *Resource) Units(n int) Request { return r.one().Units(n) }

// Priority returns a request for one unit at the given priority.
func (r *Resource) Priority(priority float64) Request { return r.one().Priority(priority) }

// Units sets the number of units, at least 1. They are granted all at once.
func (q Request) Units(n int) Request {
	q.units = n
	return q
}

// Priority sets the priority. Higher goes first, and the default is 0.
func (q Request) Priority(priority float64) Request {
	q.priority = priority
	return q
}

// Preempt lets the request take units from processes that hold them at a lower
// priority: the lowest first and, among equals, the latest granted. Each loses
// its whole grant and is interrupted with [ErrPreempted]. Nobody is preempted
// unless that lets the request be granted.
func (q Request) Preempt() Request {
	q.preempt = true
	return q
}

// Acquire waits for the units.
func (q Request) Acquire(p *Proc) { q.acquire(p, Forever, mustWait) }

// AcquireWithin waits for the units for at most patience, and reports whether p
// got them. Units that come free just as patience runs out are granted. If the queue
// is full, it returns false at once.
func (q Request) AcquireWithin(p *Proc, patience float64) bool {
	return q.acquire(p, patience, mayLeave)
}

// A queueing says how a request joins the queue.
type queueing uint8

const (
	mustWait        queueing = iota // a full queue is an error
	mayLeave                        // if the queue is full
	afterPreemption                 // ahead of its equals, even if the queue is full
)

func (q Request) addWait(p *Proc) *waiter {
	w := p.addWait(q.r)
	w.amount, w.priority, w.preempt = float64(q.units), q.priority, q.preempt
	return w
}

func (q Request) acquire(p *Proc, patience float64, how queueing) bool {
	s, returning := q.r.sim, how == afterPreemption
	p.begin(s)
	s.checkPatience(patience)
	if q.take(p, returning) {
		p.countInstantWait()
		return true
	}
	if !returning && q.r.refuses() {
		if how == mustWait {
			q.r.failFull()
		}
		return false
	}
	w := p.addWait(q.r)
	w.amount, w.priority, w.preempt, w.returning = float64(q.units), q.priority, q.preempt, returning
	p.enqueue(q.r.join(), w, s.now+patience)
	switch b := s.dispatch(p); { // suspend, inlined by hand: see swap
	case b == nil:
	case b.flip():
		b.next()
	default:
		b.yield(struct{}{})
	}
	p.checkInterrupted()
	return p.endWait() == 0
}

// TryAcquire takes the units if that needs no wait, and reports whether it did.
// A callback passes a nil p.
func (q Request) TryAcquire(p *Proc) bool { return q.take(p, false) }

// AcquireFunc is AcquireWithin for callbacks. It returns at once; fn is called
// later, in an event of its own, when the units are granted or patience (which
// may be [Forever]) runs out or the queue is full.
// To save that event, call TryAcquire first. Units
// held by callbacks are released with a nil *Proc, and are never preempted.
func (q Request) AcquireFunc(patience float64, id int, fn func(id int, granted bool)) {
	s := q.r.sim
	if !q.valid() {
		q.failInvalid()
		return
	}
	if !s.checkPatience(patience) {
		return
	}
	w := s.newWaiter(nil)
	w.source, w.amount, w.priority, w.preempt, w.returning = q.r, float64(q.units), q.priority, q.preempt, false
	w.id, w.reply = id, fn
	if w.satisfied = q.take(nil, false); w.satisfied || q.r.refuses() {
		s.future.add(&w.event, s.now, rankOrdinary)
		return
	}
	q.r.join().push(w, s.now)
	if t := s.now + patience; t < Forever {
		s.future.add(&w.event, t, rankDeadline)
	}
	if s.log != nil {
		s.trace("wait", nil).Int("id", id).Strs("for", []string{q.r.describe(w)}).Send()
	}
}

// Acquired is the case that the units are granted.
func (q Request) Acquired() Case {
	return Case{source: q.r, amount: float64(q.units), priority: q.priority, preempt: q.preempt}
}

func (q Request) valid() bool {
	return uint(q.units-1) < Unlimited && !math.IsNaN(q.priority)
}

func (q Request) failInvalid() {
	if math.IsNaN(q.priority) {
		q.r.failf("the priority of a request is NaN")
	} else {
		q.r.failf("a request is for %d units; it must be for 1 to des.Unlimited", q.units)
	}
}

// take grants q to p if nobody is ahead of it and there is room.
func (q Request) take(p *Proc, returning bool) bool {
	r := q.r
	if !q.valid() {
		q.failInvalid()
		return false
	}
	r.use(r)
	if r.heldUp(q.priority, returning) {
		return false
	}
	units := float64(q.units)
	fits := r.fits(units)
	if !fits && (!q.preempt || !r.makeRoom(p, units, q.priority)) {
		return false
	}
	r.requests++
	r.grant(p, units, q.priority)
	if !fits {
		r.serve() // the preempted may have held more than was needed
	}
	return true
}
