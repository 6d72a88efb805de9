package des

import "fmt"

type resetter interface{ reset() }

// A component is what resources, stores and the like have in common. The Sim knows
// one only from its first use in a run until the next Reset, so a model may
// keep them from run to run or make new ones, and neither leaks.
type component struct {
	sim  *Sim
	name string
	used bool
	// argsErr is what was wrong with the arguments of the constructor. It
	// fails every run that uses the component, so a Reset does not hide it.
	argsErr error
}

func (b *component) use(self resetter) {
	if !b.used {
		b.register(self)
	}
}

func (b *component) register(self resetter) {
	b.used = true
	b.sim.components = append(b.sim.components, self)
	b.require(b.argsErr)
}

// require fails the run, naming the component, unless err is nil.
func (b *component) require(err error) bool {
	if err != nil {
		b.failf("%w", err)
	}
	return err == nil
}

// Name returns the name that traces and errors use.
func (b *component) Name() string { return b.name }

func (b *component) failf(format string, args ...any) {
	b.sim.fail(fmt.Errorf("%q: %w", b.name, fmt.Errorf(format, args...)))
}
