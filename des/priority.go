package des

import (
	"errors"
	"math"
)

// SetPriority changes the priority of the requests with which the process now waits
// for resources or servers, and reports whether it has any. Each keeps its time of
// arrival, which decides its place among its new equals.
func (h Handle) SetPriority(priority float64) (changed bool) {
	if !h.Alive() {
		return false
	}
	p := h.proc
	if math.IsNaN(priority) {
		p.sim.fail(errors.New("SetPriority: the priority is NaN"))
		return false
	}
	for _, w := range p.waits {
		if w.queue != nil && resourceOf(w) != nil {
			w.queue.move(w, priority)
			changed = true
		}
	}
	if changed {
		if p.sim.log != nil {
			p.sim.trace("priority", p).Float64("priority", priority).Send()
		}
		for _, w := range p.waits {
			w.source.serve()
		}
	}
	return changed
}

// resourceOf returns the resource in whose queue w waits, or nil if it waits for something else.
func resourceOf(w *waiter) *Resource {
	switch source := w.source.(type) {
	case *Resource:
		return source
	case *Servers:
		return &source.all
	}
	return nil
}

// move gives w another priority, and puts it ahead of the equals that came later.
func (q *queue) move(w *waiter, priority float64) {
	if priority == w.priority {
		return
	}
	q.uncounted = true
	q.remove(w, 0)
	w.priority, w.returning = priority, false
	q.push(w, 0)
	first := w
	for x := w.prev; x != nil && x.priority == priority && x.since > w.since && !x.returning; x = x.prev {
		first = x
	}
	for first != w {
		later := first
		first = first.next
		q.remove(later, 0)
		q.push(later, 0)
	}
	q.uncounted = false
}
