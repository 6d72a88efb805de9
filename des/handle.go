package des

import "fmt"

// A Handle refers to a process, and stays safe to use after it has ended. The
// zero Handle is like that of an ended process.
type Handle struct {
	proc   *Proc
	serial uint64
}

// Alive reports whether the process has yet to end.
func (h Handle) Alive() bool { return h.serial != 0 && h.proc.serial == h.serial }

// Wait makes p wait until the process has ended.
func (h Handle) Wait(p *Proc) { p.WaitAny(h.Ended()) }

// Ended is the case that the process has ended.
func (h Handle) Ended() Case {
	if !h.Alive() {
		return Case{source: ended{}}
	}
	return Case{source: (*processEnd)(h.proc), serial: h.serial}
}

// processEnd is a process as something to wait for.
type processEnd Proc

func (e *processEnd) owner() *Sim             { return e.sim }
func (e *processEnd) try(w *waiter) bool      { return e.serial != w.serial }
func (e *processEnd) waitQueue() *queue       { return &e.joiners }
func (e *processEnd) serve()                  {}
func (e *processEnd) describe(*waiter) string { return fmt.Sprintf("the end of %q", (*Proc)(e)) }

func (e *processEnd) outlook(*waiter, search) outlook { return (*Proc)(e).prospect }

// ended is the end of a process that had ended already.
type ended struct{}

func (ended) owner() *Sim                     { return nil }
func (ended) try(*waiter) bool                { return true }
func (ended) waitQueue() *queue               { return nil }
func (ended) serve()                          {}
func (ended) describe(*waiter) string         { return "" }
func (ended) outlook(*waiter, search) outlook { return moving }
