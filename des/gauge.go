package des

// A Gauge is a quantity that changes in steps, such as a backlog, and its average
// over time. It is 0 when made, and again after [Sim.Reset].
type Gauge struct {
	component
	level level
	start float64
}

// NewGauge returns a gauge at 0.
func NewGauge(s *Sim, name string) *Gauge {
	g := &Gauge{component: component{sim: s, name: name}}
	g.made(g)
	return g
}

func (g *Gauge) reset() { g.level, g.start = level{}, 0 }

func (g *Gauge) usage() (usage, bool)           { return usage{}, false }
func (g *Gauge) addState(n *snapshot)           { n.add(&g.component, &gaugeQuantities, g.level.value, 0, 0) }
func (g *Gauge) faults(func(kind, text string)) {}

// Value returns the present value.
func (g *Gauge) Value() float64 { return g.level.value }

// Set changes the value from now on. It must be finite.
func (g *Gauge) Set(value float64) {
	g.use(g)
	if value*0 != 0 {
		g.failf("the value is %g; it must be finite", value)
		return
	}
	g.level.set(value, g.sim.now)
}

// Add changes the value by delta, which may be negative.
func (g *Gauge) Add(delta float64) { g.Set(g.level.value + delta) }

// Mean returns the average up to now, since the run began, or since the gauge
// was made or ResetStats was called. If no time has passed, it is the value.
func (g *Gauge) Mean() float64 { return g.level.mean(g.start, g.sim.now) }

// ResetStats starts the average again, as at the end of a warm-up.
func (g *Gauge) ResetStats() {
	g.use(g)
	g.restart(g.sim.now)
}

func (g *Gauge) restart(from float64) {
	g.start = from
	g.level.restart(g.start)
}
