package des

import (
	"cmp"
	"slices"
)

// A waiter is a place in a queue, for a process or a callback. It is also the
// record of a grant, in a resource's list of holders.
type waiter struct {
	Case
	prev, next *waiter
	queue      *queue // nil when in none
	since      float64
	satisfied  bool
	grantable  bool // set by findDeadlock
	proc       *Proc

	// Of a callback:
	reply func(id int, ok bool)
	id    int
	event event // its deadline, or its answer

	// Of a grant:
	resource *Resource
	older    *waiter // the grant to proc before this one
}

func (s *Sim) newWaiter(p *Proc) *waiter {
	w := s.freeWaiters
	if w == nil {
		w = new(waiter)
		w.event.waiter = w
	}
	s.freeWaiters = w.next
	w.proc, w.since, w.satisfied = p, s.now, false
	return w
}

func (s *Sim) freeWaiter(w *waiter) { w.next, s.freeWaiters = s.freeWaiters, w }

// A queue is the one wait queue under everything that can be waited for:
// highest priority first, and first come, first served within a priority.
type queue struct {
	head, tail *waiter
	// ends has the last waiter of each priority but the lowest, highest first.
	// It finds a place without a walk, and is empty in a plain FIFO queue.
	ends      []*waiter
	length    count
	uncounted bool // length is not kept
}

// push adds w behind those of its priority, or ahead of them if w.returning.
func (q *queue) push(w *waiter, now float64) {
	if !q.uncounted {
		q.length.increment(now)
	}
	prev := q.tail
	if prev != nil && (prev.priority != w.priority || w.returning) {
		prev = q.place(w)
	}
	w.queue, w.prev = q, prev
	if prev == nil {
		w.next, q.head = q.head, w
	} else {
		w.next, prev.next = prev.next, w
	}
	if w.next == nil {
		q.tail = w
	} else {
		w.next.prev = w
	}
}

// place returns the waiter that w goes behind, and updates ends to suit.
func (q *queue) place(w *waiter) (prev *waiter) {
	if w.priority < q.tail.priority {
		q.ends = append(q.ends, q.tail)
		return q.tail
	}
	i, found := q.findEnd(w.priority)
	if found && !w.returning {
		prev, q.ends[i] = q.ends[i], w
		return prev
	}
	if !found && w.priority != q.tail.priority {
		q.ends = slices.Insert(q.ends, i, w)
	}
	if i == 0 {
		return nil
	}
	return q.ends[i-1]
}

func (q *queue) findEnd(priority float64) (int, bool) {
	return slices.BinarySearchFunc(q.ends, priority, func(end *waiter, priority float64) int {
		return cmp.Compare(priority, end.priority)
	})
}

func (q *queue) remove(w *waiter, now float64) {
	if !q.uncounted {
		q.length.add(-1, now)
	}
	if len(q.ends) > 0 {
		q.removeEnd(w)
	}
	if w.prev == nil {
		q.head = w.next
	} else {
		w.prev.next = w.next
	}
	if w.next == nil {
		q.tail = w.prev
	} else {
		w.next.prev = w.prev
	}
	w.queue = nil
}

// removeEnd updates ends for the removal of w.
func (q *queue) removeEnd(w *waiter) {
	first := w.prev == nil || w.prev.priority != w.priority
	switch {
	case w.next == nil:
		if first {
			q.ends = q.ends[:len(q.ends)-1]
		}
	case w.next.priority != w.priority:
		if i, _ := q.findEnd(w.priority); first {
			q.ends = slices.Delete(q.ends, i, i+1)
		} else {
			q.ends[i] = w.prev
		}
	}
}

func (q *queue) len() int { return int(q.length.value) }

// after returns the waiter to visit next in a walk that has satisfied the one
// before next. That may have withdrawn next, if one process had both.
func (q *queue) after(next *waiter) *waiter {
	if next != nil && next.queue == nil {
		return q.head
	}
	return next
}

// reset empties q, in which only callbacks are left.
func (q *queue) reset(s *Sim) {
	for w := q.head; w != nil; w = q.head {
		q.remove(w, s.now)
		s.freeWaiter(w)
	}
	q.length = count{}
}
