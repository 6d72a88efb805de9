package queue

import (
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

func (m *Model) direct() func(*model.Run) error {
	if m.Servers > 1 {
		return m.runMulti
	}
	return m.runSingle
}

func (m *Model) runSingle(r *model.Run) error {
	if r.StateWanted() { // blocks of draws would hide it
		return m.runMulti(r)
	}
	m.record(r.Outputs(), m.lindley(r))
	return nil
}

// lindley follows Lindley's recursion for one server.
func (m *Model) lindley(r *model.Run) totals {
	arrivals, services := r.Streams().At(arrivalStream), r.Streams().At(serviceStream)
	limit := m.lateAbove()
	_, backlog := follow(arrivals, services, m.Warmup, 0, limit)
	t, wait := follow(arrivals, services, m.Customers-1, backlog, limit)
	service := services.Next() // no gap follows the last customer
	t.backlog, t.wait, t.service, t.span = backlog, t.wait+wait, t.service+service, t.span+wait+service
	if wait+service > limit {
		t.late++
	}
	return t
}

// follow takes n customers, the first of whom has the given wait. It returns their
// totals, with the sum of their gaps as the span, and the next customer's wait.
func follow(arrivals, services *randstream.Stream, n int, wait, limit float64) (totals, float64) {
	var waited, served, span float64
	late := 0
	for n > 0 {
		block, gaps := services.NextBlock(n), arrivals.NextBlock(n)
		for i, service := range block[:len(gaps)] {
			waited, served, span = waited+wait, served+service, span+gaps[i]
			if wait+service > limit {
				late++
			}
			wait = max(0, wait+(service-gaps[i]))
		}
		n -= len(block)
	}
	return totals{wait: waited, service: served, late: float64(late), span: span}, wait
}

// freeTimes is a heap of the times at which the servers come free, the earliest first.
type freeTimes []float64

// replaceFirst gives the earliest server the later time t.
func (h freeTimes) replaceFirst(t float64) {
	i := 0
	for child := 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1] < h[child] {
			child++
		}
		if t <= h[child] {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = t
}

// usedServers leaves out those that no customer could need.
func (m *Model) usedServers() int { return min(m.Servers, m.total()) }

// runMulti gives each customer to the server that comes free first, which is the
// recursion of Kiefer and Wolfowitz.
func (m *Model) runMulti(r *model.Run) error {
	arrivals, services := r.Streams().At(arrivalStream), r.Streams().At(serviceStream)
	free := *model.KeepFor(r, m, func() *freeTimes { return new(make(freeTimes, m.usedServers())) })
	clear(free)
	var now float64
	if r.StateWanted() {
		r.Expose("servers", "wait", func() float64 { return max(0, free[0]-now) })
	}
	for range m.Warmup {
		free.replaceFirst(max(now, free[0]) + services.Next())
		now += arrivals.Next()
	}
	var t totals
	for _, at := range free {
		t.backlog += max(0, at-now)
	}
	opened, limit, late := now, m.lateAbove(), 0
	for j := range m.Customers {
		if j > 0 {
			now += arrivals.Next()
		}
		start, service := max(now, free[0]), services.Next()
		free.replaceFirst(start + service)
		t.wait += start - now
		t.service += service
		if start-now+service > limit {
			late++
		}
	}
	for _, at := range free {
		t.span = max(t.span, at-opened)
	}
	t.late = float64(late)
	m.record(r.Outputs(), t)
	return nil
}
