package des

import (
	"fmt"
	"slices"
	"sort"
)

// A Store is a buffer of items. Getters wait while it is empty and putters
// while it is full, each in order of arrival.
type Store[T any] struct {
	component
	buffer
	capacity int
	compare  func(a, b T) int
	items    []T // those from head on, in the order in which they leave
	head     int
	room     int  // while items is shorter than this, a put is no more than an append
	cells    []*T // spare places for the item of a waiter
	takers   takers
	batching *batching
}

// NewStore returns an empty first-in, first-out store for up to capacity items,
// which may be [Unlimited]. With capacity 0, a putter waits for a getter.
func NewStore[T any](s *Sim, name string, capacity int) *Store[T] {
	return NewPriorityStore[T](s, name, capacity, nil)
}

// NewPriorityStore returns a store whose least item by compare leaves first.
// Equal items leave in order of arrival.
func NewPriorityStore[T any](s *Sim, name string, capacity int, compare func(a, b T) int) *Store[T] {
	st := &Store[T]{component: component{sim: s, name: name, argsErr: capacityError(capacity)}, capacity: capacity, compare: compare}
	st.made(st)
	return st
}

func (st *Store[T]) reset() {
	clear(st.items)
	st.items, st.head, st.room, st.takers = st.items[:0], 0, 0, takers{}
	st.buffer.reset(st.sim)
}

func (st *Store[T]) usage() (usage, bool) {
	u := st.commonUsage("store", st.name, float64(st.capacity%Unlimited), st.sim.now)
	u.Queue, u.MaxQueue, u.Waited, u.Served = u.Busy, st.contents.peak, u.Busy, float64(st.contents.joined+st.passed)
	return u, true
}

func (st *Store[T]) addState(n *snapshot) {
	n.add(&st.component, &storeQuantities, st.contents.value, st.getters.length.value, st.putters.length.value)
}

func (st *Store[T]) faults(report func(kind, text string)) { st.reportGrowth(st.name, report) }

// Len returns the number of items in the store.
func (st *Store[T]) Len() int { return len(st.items) - st.head }

// Put adds item, waiting for room if necessary.
func (st *Store[T]) Put(p *Proc, item T) {
	s := st.sim
	if n := len(st.items); n < st.room && st.getters.head == nil && s.fastPath(p) {
		s.events++
		st.items = st.items[:n+1]
		st.items[n] = item
		st.contents.increment(s.now)
		return
	}
	st.PutWithin(p, item, Forever)
}

// PutWithin is like Put, but gives up after patience and returns false.
func (st *Store[T]) PutWithin(p *Proc, item T, patience float64) bool {
	p.begin(st.sim)
	st.sim.checkPatience(patience)
	if st.TryPut(item) {
		p.countInstantWait()
		return true
	}
	cell := st.newCell()
	*cell = item
	w := p.addWait((*storePut[T])(st))
	w.item = cell
	p.enqueue(&st.putters, w, p.Now()+patience)
	p.suspend()
	st.freeCell(cell)
	return p.endWait() == 0
}

// TryPut adds item if that needs no wait, and reports whether it did.
func (st *Store[T]) TryPut(item T) bool {
	st.use(st)
	if st.getters.head == nil || !st.handOver(item) {
		if st.Len() >= st.capacity {
			return false
		}
		st.insert(item)
	}
	if st.sim.log != nil {
		st.trace("put", st.sim.current, float64(st.Len()))
	}
	return true
}

// Get removes the next item, waiting for one if necessary.
func (st *Store[T]) Get(p *Proc) T {
	if s := st.sim; st.Len() > 0 && st.putters.head == nil && s.fastPath(p) && st.takers.latest.serial == p.serial {
		s.events++
		return st.popFront()
	}
	item, _ := st.GetMatchWithin(p, nil, Forever)
	return item
}

// GetWithin is like Get, but gives up after patience and returns false.
func (st *Store[T]) GetWithin(p *Proc, patience float64) (T, bool) {
	return st.GetMatchWithin(p, nil, patience)
}

// GetMatch removes the next item for which match is true, waiting for one if
// need be. It holds up no other getter. The answer of match must depend on the
// item alone, and a nil match takes any.
func (st *Store[T]) GetMatch(p *Proc, match func(T) bool) T {
	item, _ := st.GetMatchWithin(p, match, Forever)
	return item
}

// GetMatchWithin is like GetMatch, but gives up after patience and returns false.
func (st *Store[T]) GetMatchWithin(p *Proc, match func(T) bool, patience float64) (T, bool) {
	p.begin(st.sim)
	st.sim.checkPatience(patience)
	if item, ok := st.take(st.head, match); ok {
		p.countInstantWait()
		return item, true
	}
	cell := st.newCell()
	w := p.addWait((*storeGet[T])(st))
	if w.item = cell; match != nil {
		w.filter = match
	}
	p.enqueue(&st.getters, w, p.Now()+patience)
	switch b := p.sim.dispatch(p); { // suspend, inlined by hand: see swap
	case b == nil:
	case b.flip():
		b.next()
	default:
		b.yield(struct{}{})
	}
	p.checkInterrupted()
	return st.freeCell(cell), p.endWait() == 0
}

// TryGet removes the next item if that needs no wait, and reports whether it did.
func (st *Store[T]) TryGet() (T, bool) { return st.take(st.head, nil) }

// Got is the case that the next item is removed. It is written to *dst.
func (st *Store[T]) Got(dst *T) Case { return Case{source: (*storeGet[T])(st), item: dst} }

// Accepted is the case that *item is added.
func (st *Store[T]) Accepted(item *T) Case { return Case{source: (*storePut[T])(st), item: item} }

// handOver gives item to the first getter that wants it.
func (st *Store[T]) handOver(item T) bool {
	for w := st.getters.head; w != nil; w = w.next {
		if w.filter == nil || w.filter.(func(T) bool)(item) {
			*w.item.(*T) = item
			st.passed++
			st.sim.satisfy(w)
			if st.sim.log != nil {
				st.trace("get", w.proc, float64(st.Len()))
			}
			return true
		}
	}
	return false
}

func (st *Store[T]) insert(item T) {
	if len(st.items) == cap(st.items) && st.head > len(st.items)/2 {
		st.items, st.head = slices.Delete(st.items, 0, st.head), 0
	}
	if st.compare == nil {
		st.items = append(st.items, item)
		st.room = min(st.capacity, cap(st.items))
	} else {
		live := st.items[st.head:]
		i := sort.Search(len(live), func(i int) bool { return st.compare(item, live[i]) < 0 })
		st.items = slices.Insert(st.items, st.head+i, item)
	}
	st.contents.increment(st.sim.now)
	if st.batching != nil {
		st.room = 0 // so that every put comes this way
		st.batching.filled.Notify()
	}
}

func (st *Store[T]) popFront() (item T) {
	item, st.items[st.head] = st.items[st.head], item
	st.head++
	st.contents.add(-1, st.sim.now)
	return item
}

// take removes the first item from items[i] on that matches, or else that of a putter
// that waits for room.
func (st *Store[T]) take(i int, match func(T) bool) (item T, ok bool) {
	st.use(st)
	if p := st.sim.current; p == nil || p.serial != st.takers.latest.serial {
		st.takers.note(p)
	}
	for match != nil && i < len(st.items) && !match(st.items[i]) {
		i++
	}
	putter := st.putters.head
	if i < len(st.items) {
		item = st.items[i]
		copy(st.items[st.head+1:], st.items[st.head:i])
		st.popFront()
		if putter != nil {
			st.insert(*putter.item.(*T))
		}
	} else {
		for putter != nil && match != nil && !match(*putter.item.(*T)) {
			putter = putter.next
		}
		if putter == nil {
			return item, false
		}
		item = *putter.item.(*T)
		st.passed++
	}
	if putter != nil {
		st.sim.satisfy(putter)
	}
	if st.sim.log != nil {
		st.traceTake(putter)
	}
	return item, true
}

func (st *Store[T]) traceTake(putter *waiter) {
	st.trace("get", st.sim.current, float64(st.Len()))
	if putter != nil {
		st.trace("put", putter.proc, float64(st.Len()))
	}
}

func (st *Store[T]) newCell() *T {
	last := len(st.cells) - 1
	if last < 0 {
		return new(T)
	}
	cell := st.cells[last]
	st.cells = st.cells[:last]
	return cell
}

// freeCell returns what the cell held.
func (st *Store[T]) freeCell(cell *T) (item T) {
	item, *cell = *cell, item
	st.cells = append(st.cells, cell)
	return item
}

// Stats returns the statistics up to now.
func (st *Store[T]) Stats() LevelStats { return st.stats(st.sim.now) }

// ResetStats starts the statistics again, as at the end of a warm-up.
func (st *Store[T]) ResetStats() {
	st.use(st)
	st.restart(st.sim.now)
}

// storeGet and storePut are the two ends of a store, as things to wait for.
// No waiter at either holds up another, so there is never anyone to serve.
type (
	storeGet[T any] Store[T]
	storePut[T any] Store[T]
)

func (g *storeGet[T]) owner() *Sim             { return g.sim }
func (g *storeGet[T]) waitQueue() *queue       { return &g.getters }
func (g *storeGet[T]) serve()                  {}
func (g *storeGet[T]) describe(*waiter) string { return fmt.Sprintf("an item from %q", g.name) }

func (g *storeGet[T]) outlook(_ *waiter, d search) outlook { return d.unknown() }

func (g *storeGet[T]) try(w *waiter) bool {
	dst := w.item.(*T)
	if dst == nil {
		g.failf("Got needs a place for the item, not nil")
	}
	item, ok := (*Store[T])(g).TryGet()
	if ok {
		*dst = item
	}
	return ok
}

func (u *storePut[T]) owner() *Sim             { return u.sim }
func (u *storePut[T]) waitQueue() *queue       { return &u.putters }
func (u *storePut[T]) serve()                  {}
func (u *storePut[T]) describe(*waiter) string { return fmt.Sprintf("room in %q", u.name) }
func (u *storePut[T]) try(w *waiter) bool      { return (*Store[T])(u).TryPut(*w.item.(*T)) }

func (u *storePut[T]) outlook(_ *waiter, d search) outlook { return u.takers.outlook(d) }
