package des

import "fmt"

// A Signal lets processes wait to be told that something has happened. It has
// no memory: only those that are waiting are woken. A [Gate] remembers.
type Signal struct {
	component
	queue queue
}

// NewSignal returns a signal on which nobody waits.
func NewSignal(s *Sim, name string) *Signal { return &Signal{component: component{sim: s, name: name}} }

// Waiting returns the number of processes that wait.
func (g *Signal) Waiting() int { return g.queue.len() }

// Wait waits for a Notify or a Broadcast.
func (g *Signal) Wait(p *Proc) { p.WaitAny(g.Notified()) }

// WaitWithin is like Wait, but gives up after patience and returns false.
func (g *Signal) WaitWithin(p *Proc, patience float64) bool {
	return p.WaitAnyWithin(patience, g.Notified()) == 0
}

// WaitUntil waits until cond is true, which it is on return. It tests cond at
// once and after each Notify or Broadcast, so call one of those whenever its
// answer may have changed. cond must change nothing.
func (g *Signal) WaitUntil(p *Proc, cond func() bool) { g.WaitUntilWithin(p, cond, Forever) }

// WaitUntilWithin is like WaitUntil, but gives up after patience and returns false.
func (g *Signal) WaitUntilWithin(p *Proc, cond func() bool, patience float64) bool {
	s := g.sim
	p.begin(s)
	s.checkPatience(patience)
	if cond() {
		p.countInstantWait()
		return true
	}
	for deadline := s.now + patience; ; {
		w := p.addWait(g)
		w.filter = cond
		p.enqueue(&g.queue, w, deadline)
		p.suspend()
		if p.endWait() < 0 {
			return false
		}
		if cond() { // a process that was woken first may have made it false
			return true
		}
	}
}

// Notified is the case that the signal wakes the process.
func (g *Signal) Notified() Case { return Case{source: g} }

// Notify wakes the process that has waited longest, passing over those whose
// condition is false, and reports whether there was one.
func (g *Signal) Notify() bool { return g.wake(1) == 1 }

// Broadcast wakes all that wait, in order of arrival, except those whose
// condition is false. It returns how many it woke.
func (g *Signal) Broadcast() int { return g.wake(g.Waiting()) }

func (g *Signal) wake(most int) (woken int) {
	for w := g.queue.head; w != nil && woken < most; {
		next := w.next
		if w.filter == nil || w.filter.(func() bool)() {
			g.sim.satisfy(w)
			woken++
		}
		w = g.queue.after(next)
	}
	if g.sim.log != nil {
		g.sim.trace("signal", g.sim.current).Str("signal", g.name).Int("woken", woken).Send()
	}
	return woken
}

// A signal has no state once its waiters have ended, so it needs no reset.

func (g *Signal) owner() *Sim       { return g.sim }
func (g *Signal) try(*waiter) bool  { return false }
func (g *Signal) waitQueue() *queue { return &g.queue }
func (g *Signal) serve()            {}

func (g *Signal) outlook(_ *waiter, d search) outlook { return d.unknown() }

func (g *Signal) describe(w *waiter) string {
	if w.filter != nil {
		return fmt.Sprintf("a condition on signal %q", g.name)
	}
	return fmt.Sprintf("signal %q", g.name)
}

// A Gate holds processes up while it is closed, and lets them by while it is
// open. One that is only ever opened is an event that happens once.
type Gate struct {
	component
	// openIn is one more than the Sim's count of resets while the gate is open. So a
	// Reset closes it, and the Sim need not know of it.
	openIn uint64
	queue  queue
}

// NewGate returns a closed gate.
func NewGate(s *Sim, name string) *Gate { return &Gate{component: component{sim: s, name: name}} }

// IsOpen reports whether the gate is open.
func (g *Gate) IsOpen() bool { return g.openIn == g.sim.resets+1 }

// Waiting returns the number of processes that wait.
func (g *Gate) Waiting() int { return g.queue.len() }

// Open opens the gate. All who wait go through, even if it closes again at once.
func (g *Gate) Open() {
	g.set(true)
	for g.queue.head != nil {
		g.sim.satisfy(g.queue.head)
	}
}

// Close closes the gate.
func (g *Gate) Close() { g.set(false) }

func (g *Gate) set(open bool) {
	if g.openIn = 0; open {
		g.openIn = g.sim.resets + 1
	}
	if g.sim.log != nil {
		g.sim.trace("gate", g.sim.current).Str("gate", g.name).Bool("open", open).Send()
	}
}

// Wait waits until the gate is open.
func (g *Gate) Wait(p *Proc) { p.WaitAny(g.Opened()) }

// WaitWithin is like Wait, but gives up after patience and returns false.
func (g *Gate) WaitWithin(p *Proc, patience float64) bool {
	return p.WaitAnyWithin(patience, g.Opened()) == 0
}

// Opened is the case that the gate is open.
func (g *Gate) Opened() Case { return Case{source: g} }

func (g *Gate) owner() *Sim             { return g.sim }
func (g *Gate) try(*waiter) bool        { return g.IsOpen() }
func (g *Gate) waitQueue() *queue       { return &g.queue }
func (g *Gate) serve()                  {}
func (g *Gate) describe(*waiter) string { return fmt.Sprintf("gate %q", g.name) }

func (g *Gate) outlook(_ *waiter, d search) outlook { return d.unknown() }
