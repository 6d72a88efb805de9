package des

import (
	"fmt"
	"slices"
	"weak"
)

// A stateful is a resource, store, container or gauge.
type stateful interface {
	base() *component
	reset()
	// restart makes the statistics count from the given time.
	restart(from float64)
	// usage returns false if it has no queue.
	usage() (usage, bool)
	addState(*snapshot)
	faults(report func(kind, text string))
}

// A component is what resources, stores and the like have in common. The Sim knows
// one only from when it is made or first used in a run until the next Reset, so a
// model may keep them from run to run or make new ones.
type component struct {
	sim  *Sim
	name string
	used bool // in this run

	self stateful // nil unless the Sim knows it
	// argsErr is what was wrong with the arguments of the constructor. It
	// fails every run that uses the component, so a Reset does not hide it.
	argsErr error
	state   variables
}

func (b *component) base() *component { return b }

func (b *component) use(self stateful) {
	if !b.used {
		b.firstUse(self)
	}
}

func (b *component) firstUse(self stateful) {
	if b.used = true; b.self == nil {
		b.register(self, b.sim.statsFrom)
	}
}

// made ends every constructor.
func (b *component) made(self stateful) { b.register(self, max(b.sim.now, b.sim.statsFrom)) }

func (b *component) register(self stateful, statsFrom float64) {
	b.self = self
	b.sim.components.add(b)
	self.restart(statsFrom)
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

// maxListed is how many components of a run the runner sees.
const maxListed = 4096

// A registry has the components of a run. It holds all but the first few weakly, so
// that a model which makes one for each entity does not fill the memory. Those are
// only reset, never reported, or results would depend on the garbage collector.
type registry struct {
	listed   []*component
	rest     []weak.Pointer[component]
	unlisted int // how many were added to rest
}

func (g *registry) add(b *component) {
	if len(g.listed) < maxListed {
		g.listed = append(g.listed, b)
		return
	}
	if len(g.rest) == cap(g.rest) {
		g.rest = slices.DeleteFunc(g.rest, func(p weak.Pointer[component]) bool { return p.Value() == nil })
		g.rest = slices.Grow(g.rest, len(g.rest))
	}
	g.rest = append(g.rest, weak.Make(b))
	g.unlisted++
}

func (g *registry) all(yield func(*component) bool) {
	for _, b := range g.listed {
		if !yield(b) {
			return
		}
	}
	for _, p := range g.rest {
		if b := p.Value(); b != nil && !yield(b) {
			return
		}
	}
}

func (g *registry) reset() {
	for b := range g.all {
		b.self.reset()
		b.self, b.used = nil, false
	}
	clear(g.listed)
	*g = registry{listed: g.listed[:0]}
}
