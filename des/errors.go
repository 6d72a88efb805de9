package des

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// An Error is the failure of a run: a panic, a misuse of the kernel or a
// limit passed.
type Error struct {
	Process string  // such as "customer 7"; empty outside any process
	Time    float64 // simulated
	Err     error   // the value of a panic, if that was an error
	Stack   string  // where a panic or misuse happened; not part of the message
}

// Error names the process, the time and the cause.
func (e *Error) Error() string {
	if e.Process == "" {
		return fmt.Sprintf("at time %g: %v", e.Time, e.Err)
	}
	return fmt.Sprintf("process %q at time %g: %v", e.Process, e.Time, e.Err)
}

// Unwrap returns e.Err.
func (e *Error) Unwrap() error { return e.Err }

// unwind is the panic that ends a process or callback whose run is over.
type unwind struct{}

// record makes err the failure of the run, unless it has one.
func (s *Sim) record(p *Proc, err error, stack []byte) {
	if s.err != nil {
		return
	}
	failure := &Error{Time: s.now, Err: err, Stack: string(stack)}
	if p != nil {
		failure.Process = p.String()
	}
	s.err, s.checkAt = failure, 0
}

// fail records a misuse. During a run it does not return. Before one it does,
// and Run will report err.
func (s *Sim) fail(err error) {
	s.record(s.current, err, debug.Stack())
	if s.running {
		panic(unwind{})
	}
}

// recordPanic records the value recovered from p, or from a callback if p is nil.
func (s *Sim) recordPanic(p *Proc, value any) {
	switch v := value.(type) {
	case nil, unwind:
	case runtime.Error: // whose message says nothing of where
		s.record(p, fmt.Errorf("panic%s: %w", panicSite(), v), debug.Stack())
	case error:
		s.record(p, fmt.Errorf("panic: %w", v), debug.Stack())
	default:
		s.record(p, fmt.Errorf("panic: %v", v), debug.Stack())
	}
}

// panicSite names the model's line that is panicking. Call it from a deferred function.
func panicSite() string {
	var pcs [64]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(1, pcs[:])])
	self, more := frames.Next()
	kernel := strings.TrimSuffix(self.Function, "panicSite")
	for more {
		var frame runtime.Frame
		frame, more = frames.Next()
		if f := frame.Function; !strings.HasPrefix(f, kernel) && !strings.HasPrefix(f, "runtime.") && !strings.HasPrefix(f, "internal/") {
			return fmt.Sprintf(" at %s:%d", frame.File, frame.Line)
		}
	}
	return ""
}

// validDelay is false for NaN, and for a delay that overflows the clock.
func (s *Sim) validDelay(d float64) bool { return d >= 0 && s.now+d <= Forever }

func (s *Sim) failDelay(what string, d float64) {
	s.fail(fmt.Errorf("%s: the delay is %g; it must be finite and not negative", what, d))
}

func (s *Sim) validTime(t float64) bool { return t >= s.now && t <= Forever }

func (s *Sim) failTime(what string, t float64) {
	s.fail(fmt.Errorf("%s: the time is %g; it must be finite and not in the past", what, t))
}

func (s *Sim) checkTime(what string, t float64) bool {
	if !s.validTime(t) {
		s.failTime(what, t)
	}
	return s.validTime(t)
}

func (s *Sim) checkPatience(patience float64) bool {
	if patience >= 0 {
		return true
	}
	s.failPatience(patience)
	return false
}

func (s *Sim) failPatience(patience float64) {
	s.fail(fmt.Errorf("the patience is %g; it must be 0 or more, or des.Forever", patience))
}
