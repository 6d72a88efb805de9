package des

import (
	"fmt"
	"runtime"

	"github.com/rs/zerolog"
)

// Trace logs what happens to log, at debug level, with the simulated time in
// the field "t". Units left unreleased, and a deadlock, are logged as warnings.
// A nil or disabled log turns
// tracing off, which is the default and costs nothing.
func (s *Sim) Trace(log *zerolog.Logger) {
	if s.log = log; log != nil && log.GetLevel() == zerolog.Disabled {
		s.log = nil
	}
	if s.tracesSummary() {
		_, file, line, _ := runtime.Caller(1)
		s.tracedAt = fmt.Sprintf("%s:%d", file, line)
	}
}

// trace starts a line about p, which may be nil. Callers check s.log first.
func (s *Sim) trace(what string, p *Proc) *zerolog.Event {
	return s.traceAt(zerolog.DebugLevel, what, p)
}

func (s *Sim) traceAt(level zerolog.Level, what string, p *Proc) *zerolog.Event {
	line := s.log.WithLevel(level).Float64("t", s.now).Str("event", what)
	if p != nil {
		line = line.Stringer("process", p)
	}
	return line
}

func (s *Sim) traceCallback(e *event) {
	line := s.trace("callback", nil)
	if e.callID != nil {
		line = line.Int("id", e.id)
	}
	line.Send()
}

func (s *Sim) traceEnd(p *Proc, in *Interrupt) {
	line := s.trace("end", p)
	if in != nil {
		line = line.Bool("interrupted", true)
	}
	line.Send()
}

func (r *Resource) trace(what string, p *Proc, units int) {
	r.sim.trace(what, p).Str("resource", r.name).Int("units", units).Int("busy", r.Busy()).Send()
}

// trace logs a change to a store or a container.
func (b *component) trace(what string, p *Proc, contents float64) {
	b.sim.trace(what, p).Str("store", b.name).Float64("contents", contents).Send()
}
