package des

import (
	"errors"
	"slices"
)

// ErrPreempted is the cause of the interrupt of a process whose units were
// taken by a request of higher priority.
var ErrPreempted = errors.New("preempted")

// An Interrupt says why a wait was cut short.
type Interrupt struct {
	// Cause is what was passed to [Handle.Interrupt], or [ErrPreempted].
	Cause error
	// By is the process that interrupted; the zero Handle for a callback.
	By Handle
	// Resource is the resource that was lost by preemption, else nil.
	Resource *Resource
	// Remaining is the time left of an interrupted Hold; 0 for any other wait.
	Remaining float64

	grant *waiter // the one that was preempted
}

// Interrupt cuts short the wait of the process, and reports whether that was
// alive. The process unwinds, running its deferred calls, to the nearest
// [Proc.Try]; with none, it ends. The cause may be nil.
//
// The caller continues first. A process that is not waiting, since it has not
// started or has just been granted what it waited for, is interrupted at its
// next wait. Each interrupt cuts short one wait.
func (h Handle) Interrupt(cause error) bool {
	if !h.Alive() {
		return false
	}
	h.proc.interrupt(&Interrupt{Cause: cause}, h.proc.sim.current)
	return true
}

func (p *Proc) interrupt(in *Interrupt, by *Proc) {
	s := p.sim
	if by != nil {
		in.By = by.Handle()
	}
	if s.log != nil {
		s.trace("interrupt", p).AnErr("cause", in.Cause).Send()
	}
	p.interrupts = append(p.interrupts, in)
	if p == s.current || p.state != holding && p.state != waiting {
		return
	}
	if p.state == holding {
		in.Remaining = p.due - s.now
	}
	for _, w := range p.waits {
		if r := resourceOf(w); r != nil {
			r.waitsInterrupted = true
		}
	}
	p.interrupted = true
	p.resume()
}

// abortWait ends the current wait of p with a panic.
func (p *Proc) abortWait() {
	p.interrupted = false
	p.endWait()
	if p.state == ending {
		panic(unwind{})
	}
	in := p.interrupts[0]
	p.interrupts = slices.Delete(p.interrupts, 0, 1)
	panic(in)
}

// Try calls fn and returns nil, or the interrupt that cut short a wait within
// fn. Units that p holds stay held, unless a deferred call released them or
// they were preempted.
func (p *Proc) Try(fn func()) (in *Interrupt) {
	returned := false
	defer func() {
		// Reset need not be recovered only to be raised again.
		if returned || p.state == ending {
			return
		}
		switch v := recover().(type) {
		case nil: // runtime.Goexit
		case *Interrupt:
			in = v
		default:
			panic(v)
		}
	}()
	fn()
	returned = true
	return nil
}

// Work holds for d in all, however often it is interrupted. After each
// interrupt it calls handle, which may wait (for a repair, say), and then
// resumes what is left. An interrupt within handle is not caught.
func (p *Proc) Work(d float64, handle func(*Interrupt)) {
	for {
		in := p.Try(func() { p.Hold(d) })
		if in == nil {
			return
		}
		d = in.Remaining
		handle(in)
	}
}
