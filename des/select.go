package des

import "iter"

// All yields the items in the order in which Get would take them. The loop must
// not wait or change the store.
func (st *Store[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, item := range st.items[st.head:] {
			if !yield(item) {
				return
			}
		}
	}
}

// Peek returns the next item without removing it, or false if the store is empty.
func (st *Store[T]) Peek() (item T, ok bool) {
	if st.Len() == 0 {
		return item, false
	}
	return st.items[st.head], true
}

// GetBest removes the item that is now least by compare, or the first of several. If
// the store is empty, it waits for the next. Unlike the order of a priority store,
// compare may differ from call to call, as for the job nearest to a machine.
func (st *Store[T]) GetBest(p *Proc, compare func(a, b T) int) T {
	if st.Len() == 0 {
		return st.Get(p)
	}
	p.begin(st.sim)
	item, _ := st.TryGetBest(compare)
	p.countInstantWait()
	return item
}

// TryGetBest is like GetBest, but returns false if it would have to wait.
func (st *Store[T]) TryGetBest(compare func(a, b T) int) (T, bool) {
	best := st.head
	for i := best + 1; i < len(st.items); i++ {
		if compare(st.items[i], st.items[best]) < 0 {
			best = i
		}
	}
	return st.take(best, nil)
}

// batching is the state of a store that has been asked for a batch.
type batching struct {
	collecting   bool // one process at a time does
	turn, filled Signal
}

// GetBatch waits until the store has size items, and appends them to dst. If timeout,
// which may be [Forever], passes first, it takes those that there are. The timeout runs
// from when p is waiting and there is an item, so a batch is never empty.
//
// The items stay in the store until then. Processes collect their batches one after another.
func (st *Store[T]) GetBatch(p *Proc, dst []T, size int, timeout float64) []T {
	p.begin(st.sim)
	st.sim.checkPatience(timeout)
	if st.use(st); size < 1 || size > st.capacity {
		st.failf("the size of a batch is %d; it must be from 1 to the capacity, %d", size, st.capacity)
	}
	if st.batching == nil {
		signal := Signal{component: component{sim: st.sim, name: st.name}}
		st.batching, st.room = &batching{turn: signal, filled: signal}, 0
	}
	b := st.batching
	st.takers.note(p)
	defer func() {
		if !b.collecting {
			b.turn.Notify()
		}
	}()
	b.turn.WaitUntil(p, func() bool { return !b.collecting })
	b.collecting = true
	defer func() { b.collecting = false }()
	for first := true; first || st.Len() == 0; first = false { // a plain Get may take them meanwhile
		b.filled.WaitUntil(p, func() bool { return st.Len() > 0 })
		b.filled.WaitUntilWithin(p, func() bool { return st.Len() >= size }, timeout)
	}
	for ; size > 0 && st.Len() > 0; size-- {
		item, _ := st.TryGet()
		dst = append(dst, item)
	}
	return dst
}
