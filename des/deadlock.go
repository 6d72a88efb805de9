package des

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// An outlook says whether a wait can end.
type outlook uint8

const (
	stuck  outlook = iota // it cannot, and that is a fault
	idle                  // it cannot, but that is how a server waits for work
	moving                // it may
)

// A search finds the waits that cannot end. It takes every wait without a deadline
// to be stuck, and improves their outlooks until none changes.
type search struct {
	drained bool   // no event is left that could end a wait
	pass    uint64 // never repeats in a Sim
}

// unknown is the outlook of a wait that any event might end.
func (d search) unknown() outlook {
	if d.drained {
		return idle
	}
	return moving
}

// drained reports whether nothing more can happen. It is false while requests wait
// for a resource that has closed, as its opening could set anything going.
func (s *Sim) drained() bool {
	return s.pending() == len(s.shiftCycles) && !slices.ContainsFunc(s.components.listed, func(b *component) bool {
		r, ok := b.self.(interface{ awaitsOpening() bool })
		return ok && r.awaitsOpening()
	})
}

// A deadlock is a set of waits that cannot end.
type deadlock struct {
	processes []*Proc
	requests  []*waiter // of callbacks
}

func (d deadlock) found() bool { return len(d.processes)+len(d.requests) > 0 }

func (s *Sim) findDeadlock(drained bool) (found deadlock) {
	changed := false
	for _, p := range s.live {
		if p.prospect = moving; p.state == waiting && p.wake.key == 0 {
			p.prospect, changed = stuck, true
		}
	}
	d := search{drained: drained}
	for changed {
		d.pass, changed, found.processes = s.nextPass(), false, s.toEnd[:0]
		for i := range s.live {
			if d.pass%2 == 0 { // both ways in turn, so that a long chain of waits takes few passes
				i = len(s.live) - 1 - i
			}
			if p := s.live[i]; p.prospect != moving {
				if o := d.outlookOf(p); o > p.prospect {
					p.prospect, changed = o, true
				} else if o == stuck {
					found.processes = append(found.processes, p)
				}
			}
		}
		s.toEnd = found.processes
	}
	if d.pass == 0 {
		d.pass = s.nextPass()
	}
	for _, b := range s.components.listed {
		if r, ok := b.self.(*Resource); ok {
			for w := r.queue.head; w != nil; w = w.next {
				if w.proc == nil && w.event.key == 0 && r.outlook(w, d) == stuck {
					found.requests = append(found.requests, w)
				}
			}
		}
	}
	return found
}

func (s *Sim) nextPass() uint64 {
	s.searchPasses++
	return s.searchPasses
}

func (d search) outlookOf(p *Proc) outlook {
	if len(p.waits) == 0 {
		return d.unknown()
	}
	best, worst := stuck, moving
	for _, w := range p.waits {
		if w.queue != nil {
			o := w.source.outlook(w, d)
			best, worst = max(best, o), min(worst, o)
		}
	}
	if p.needed > 1 {
		return worst
	}
	return best
}

// awaitsOpening reports whether the first request would fit if the capacity were raised again.
func (r *Resource) awaitsOpening() bool {
	w := r.queue.head
	return w != nil && r.capacity.value < r.mostCapacity && w.amount <= r.mostCapacity-r.busy.value &&
		(r.hasShifts || w.amount > r.capacity.value)
}

func (r *Resource) outlook(w *waiter, d search) outlook {
	if r.searched != d.pass {
		r.searched = d.pass
		r.markGrantable(d)
	}
	if w.grantable {
		return moving
	}
	return stuck
}

// obtainable returns the units that may come free for a request which preempts below a priority.
func (r *Resource) obtainable(d search, preemptsBelow float64) float64 {
	units := r.mostCapacity
	switch {
	case d.drained:
		units = r.capacity.value - float64(r.unowned)
	case units == 0 || r.waitsInterrupted: // it may open later, or the model may break deadlocks itself
		return Unlimited
	}
	for g := r.holders.head; g != nil; g = g.next {
		if g.proc.prospect != moving && g.priority >= preemptsBelow {
			units -= g.amount
		}
	}
	return units
}

func (r *Resource) markGrantable(d search) {
	units, heldUp := r.obtainable(d, -Forever), false
	for w := r.queue.head; w != nil; w = w.next {
		w.grantable = !heldUp && (w.amount <= units || w.preempt && w.amount <= r.obtainable(d, w.priority))
		leaves := w.event.key != 0 || w.proc != nil && w.proc.prospect == moving
		heldUp = heldUp || !w.grantable && !leaves && !w.joint
	}
}

// takers says who takes items from a store, and so whom its putters wait for.
type takers struct {
	latest        Handle // the zero Handle for a callback
	some, several bool
}

func (t *takers) note(p *Proc) {
	var h Handle
	if p != nil {
		h = p.Handle()
	}
	t.latest, t.some, t.several = h, true, t.several || t.some && h != t.latest
}

func (t *takers) outlook(d search) outlook {
	switch {
	case t.latest.Alive() && (d.drained || !t.several):
		return t.latest.proc.prospect
	case d.drained && (t.several || !t.some):
		return stuck
	}
	return d.unknown() // such as a consumer that has done its work
}

// describe names a few of the waits: first those who hold something, as the rest only wait for them.
func (d deadlock) describe(now float64) string {
	const most = 4
	holdsNothing := func(p *Proc) int {
		if p.grants == nil {
			return 1
		}
		return 0
	}
	slices.SortFunc(d.processes, func(a, b *Proc) int { return cmp.Or(holdsNothing(a)-holdsNothing(b), bySerial(a, b)) })
	var waits []string
	for _, p := range d.processes[:min(most, len(d.processes))] {
		waits = append(waits, p.blocked().String())
	}
	for _, w := range d.requests[:min(most-len(waits), len(d.requests))] {
		waits = append(waits, Blocked{Process: fmt.Sprint("callback ", w.id), Since: w.since, For: []string{w.source.describe(w)}}.String())
	}
	if more := len(d.processes) + len(d.requests) - len(waits); more > 0 {
		waits = append(waits, fmt.Sprintf("%d more wait", more))
	}
	return fmt.Sprintf("at time %g, %s", now, strings.Join(waits, "; "))
}
