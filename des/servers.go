package des

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Servers are numbered from 0 and share one queue. Unlike the units of a [Resource],
// each has its own skills, shifts and statistics.
//
// A request gets the free server that has been idle longest. A server that comes free
// takes the first request that it can serve, in order of priority and then of arrival.
// For a choice, start from [Servers.Skilled], [Servers.Prefer] or [Servers.Priority].
type Servers struct {
	all     Resource // has the queue and its statistics, but no units
	members []*Resource
}

// NewServers returns n servers, all on duty and free.
func NewServers(s *Sim, name string, n int) *Servers {
	const most = 1_000_000
	g := &Servers{all: Resource{component: component{sim: s, name: name}, queueLimit: Unlimited}}
	if n < 0 || n > most {
		g.all.argsErr, n = fmt.Errorf("the number of servers is %d; it must be from 0 to %d", n, most), 0
	}
	g.all.made(g)
	for i := range n {
		r := NewResource(s, name+" "+strconv.Itoa(i), 1)
		r.group, r.number = g, i
		g.members = append(g.members, r)
	}
	return g
}

func (g *Servers) use() {
	if !g.all.used {
		g.all.firstUse(g)
		for _, r := range g.members {
			r.use(r)
		}
	}
}

// Len returns the number of servers.
func (g *Servers) Len() int { return len(g.members) }

// Waiting returns the number of requests in the shared queue.
func (g *Servers) Waiting() int { return g.all.Waiting() }

// Server returns server i as a resource of one unit. Read its Stats, give it shifts
// with a capacity of 1 or 0, or acquire it by itself, which goes ahead of the shared queue.
func (g *Servers) Server(i int) *Resource {
	g.use()
	return g.members[i]
}

// SetQueueLimit is as [Resource.SetQueueLimit].
func (g *Servers) SetQueueLimit(n int) {
	g.use()
	g.all.SetQueueLimit(n)
}

// RepeatShifts is like [Resource.RepeatShifts], but each shift has its own servers: the
// first shift the lowest numbers, and so on. So a shift starts on time while the last
// one finishes its work in overtime. The capacities must add up to the number of servers.
func (g *Servers) RepeatShifts(shifts ...Shift) {
	g.use()
	var shiftOf []int // by server
	for i, shift := range shifts {
		if shift.Capacity < 0 || shift.Capacity > g.Len() {
			shiftOf = make([]int, g.Len()+1)
			break
		}
		shiftOf = append(shiftOf, slices.Repeat([]int{i}, shift.Capacity)...)
	}
	if len(shiftOf) != g.Len() {
		g.all.failf("the shifts are %v; their capacities must be 0 or more and add up to %d, the number of servers", shifts, g.Len())
		return
	}
	own := make([]Shift, len(shifts))
	for i, r := range g.members {
		for j, shift := range shifts {
			own[j] = Shift{Length: shift.Length}
		}
		own[shiftOf[i]].Capacity = 1
		r.RepeatShifts(own...)
	}
}

// Acquire waits for a server, and returns its number.
func (g *Servers) Acquire(p *Proc) int { return g.Priority(0).Acquire(p) }

// AcquireWithin is like Acquire, but returns false if it has waited for patience or finds the queue full.
func (g *Servers) AcquireWithin(p *Proc, patience float64) (server int, ok bool) {
	return g.Priority(0).AcquireWithin(p, patience)
}

// Release frees the server that p was last granted.
func (g *Servers) Release(p *Proc) {
	for grant := p.grants; grant != nil; grant = grant.older {
		if grant.resource.group == g {
			grant.resource.Release(p)
			return
		}
	}
	g.all.Release(p) // which reports the misuse
}

// Stats returns the statistics of all the servers together and of the shared queue.
func (g *Servers) Stats() ResourceStats {
	stats := g.all.Stats()
	for _, r := range g.members {
		own := r.Stats()
		stats.MeanBusy, stats.MeanCapacity, stats.Preempted = stats.MeanBusy+own.MeanBusy, stats.MeanCapacity+own.MeanCapacity, stats.Preempted+own.Preempted
	}
	stats.Utilization = ratio(stats.MeanBusy, stats.MeanCapacity)
	return stats
}

// ResetStats starts the statistics again, those of each server too.
func (g *Servers) ResetStats() {
	g.use()
	g.all.ResetStats()
	for _, r := range g.members {
		r.ResetStats()
	}
}

// A ServerRequest is a way of asking for one of some [Servers], built in a chain like a [Request].
type ServerRequest struct {
	g        *Servers
	priority float64
	skilled  func(server int) bool
	cost     func(server int) float64
}

// Priority returns a request at the given priority.
func (g *Servers) Priority(priority float64) ServerRequest {
	return ServerRequest{g: g, priority: priority}
}

// Skilled returns a request for a server with a skill: see [ServerRequest.Skilled].
func (g *Servers) Skilled(can func(server int) bool) ServerRequest { return g.Priority(0).Skilled(can) }

// Prefer returns a request with a rule of choice: see [ServerRequest.Prefer].
func (g *Servers) Prefer(cost func(server int) float64) ServerRequest {
	return g.Priority(0).Prefer(cost)
}

// Priority sets the priority. Higher goes first, and the default is 0.
func (q ServerRequest) Priority(priority float64) ServerRequest {
	q.priority = priority
	return q
}

// Skilled accepts only the servers for which can is true. Its answers must not change
// during the wait. Such a request holds up nobody behind it.
func (q ServerRequest) Skilled(can func(server int) bool) ServerRequest {
	q.skilled = can
	return q
}

// Prefer chooses, among the servers that are free when the request is made, one with the least cost.
func (q ServerRequest) Prefer(cost func(server int) float64) ServerRequest {
	q.cost = cost
	return q
}

// Acquire waits for a server, and returns its number.
func (q ServerRequest) Acquire(p *Proc) int {
	server, ok := q.AcquireWithin(p, Forever)
	if !ok {
		q.g.all.failFull()
	}
	return server
}

// AcquireWithin is like Acquire, but returns false if it has waited for patience or finds the queue full.
func (q ServerRequest) AcquireWithin(p *Proc, patience float64) (server int, ok bool) {
	g, s := q.g, q.g.all.sim
	p.begin(s)
	s.checkPatience(patience)
	if g.use(); math.IsNaN(q.priority) {
		g.all.Priority(q.priority).failInvalid()
	}
	if r := q.best(); r != nil {
		g.all.requests++
		g.grant(r, p, q.priority)
		p.countInstantWait()
		return r.number, true
	}
	if g.all.refuses() {
		return -1, false
	}
	w := p.addWait(g)
	if w.priority, w.id = q.priority, -1; q.skilled != nil {
		w.filter = q.skilled
	}
	p.enqueue(g.waitQueue(), w, s.now+patience)
	p.suspend()
	return w.id, p.endWait() == 0
}

// best returns the free server that q prefers, or nil.
func (q ServerRequest) best() (best *Resource) {
	var least float64
	for i, r := range q.g.members {
		if !r.fits(1) || r.heldUp(-Forever, false) || q.skilled != nil && !q.skilled(i) {
			continue
		}
		var cost float64
		if q.cost != nil {
			cost = q.cost(i)
		}
		if best == nil || cost < least || cost == least && r.idleSince < best.idleSince {
			best, least = r, cost
		}
	}
	return best
}

func accepts(w *waiter, r *Resource) bool {
	return w.filter == nil || w.filter.(func(int) bool)(r.number)
}

func (g *Servers) grant(r *Resource, p *Proc, priority float64) {
	g.all.granted++
	r.requests++
	r.grant(p, 1, priority)
}

// offer gives r, whose own queue holds nobody up, to the first request that accepts it.
func (g *Servers) offer(r *Resource) {
	s := r.sim
	r.idleSince = s.now
	for w := g.all.queue.head; w != nil && r.fits(1); {
		next := w.next
		if accepts(w, r) {
			g.all.waited += s.now - w.since
			w.id = r.number
			g.grant(r, w.proc, w.priority)
			s.satisfy(w)
		}
		w = next
	}
}

func (g *Servers) base() *component                      { return &g.all.component }
func (g *Servers) reset()                                { g.all.reset() }
func (g *Servers) restart(from float64)                  { g.all.restart(from) }
func (g *Servers) faults(report func(kind, text string)) { g.all.faults(report) }

func (g *Servers) usage() (usage, bool) {
	u, _ := g.all.usage()
	for _, r := range g.members {
		own, _ := r.usage()
		u.Busy, u.Capacity = u.Busy+own.Busy, u.Capacity+own.Capacity
	}
	return u, true
}

func (g *Servers) addState(n *snapshot) {
	busy, free := 0, 0
	for _, r := range g.members {
		busy, free = busy+r.Busy(), free+max(0, r.Capacity()-r.Busy())
	}
	n.add(g.base(), &resourceQuantities, float64(busy), float64(free), float64(g.Waiting()))
}

func (g *Servers) owner() *Sim             { return g.all.sim }
func (g *Servers) try(*waiter) bool        { return false }
func (g *Servers) waitQueue() *queue       { return g.all.join() }
func (g *Servers) serve()                  {}
func (g *Servers) describe(*waiter) string { return fmt.Sprintf("one of %q", g.all.name) }

func (g *Servers) outlook(w *waiter, d search) outlook {
	if !d.drained && g.all.waitsInterrupted ||
		slices.ContainsFunc(g.members, func(r *Resource) bool { return r.obtainable(d, -Forever) >= 1 && accepts(w, r) }) {
		return moving
	}
	return stuck
}

// awaitsOpening reports whether a request would accept a server that is off duty.
func (g *Servers) awaitsOpening() bool {
	for w := g.all.queue.head; w != nil; w = w.next {
		if slices.ContainsFunc(g.members, func(r *Resource) bool { return r.Capacity()+r.Busy() == 0 && accepts(w, r) }) {
			return true
		}
	}
	return false
}
