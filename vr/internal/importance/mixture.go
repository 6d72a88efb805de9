package importance

import (
	"math"
	"slices"
)

// Shares of the runs. The rest follow the components or tables.
const (
	PlainShare = 0.1
	TailShare  = 0.1
)

// edge is the least distance of a uniform from 0 and from 1.
const edge = 0x1p-53

// tailLaw is the law under which the logit of a uniform is itself uniform, out to
// a tail probability of about depth: each decade of either tail is as likely as the next.
type tailLaw struct{ depth, reach float64 }

func newTailLaw(depth float64) tailLaw { return tailLaw{depth, math.Log1p(1 / depth)} }

func (s tailLaw) move(u float64) float64 {
	return inside((1+2*s.depth)/(1+math.Exp((1-2*u)*s.reach)) - s.depth)
}

// height is the density at u, over the law's scale.
func (s tailLaw) height(u float64) float64 { return 1 / ((u + s.depth) * (1 - u + s.depth)) }

func (s tailLaw) scale() float64 { return (1 + 2*s.depth) / (2 * s.reach) }

// A Mixture is a law for the uniforms of a run. It is immutable.
type Mixture struct {
	layout           *Layout
	tailLaw          tailLaw
	plain, tailShare float64   // their shares
	shares           []float64 // of the components, or of the tables together
	components       []Component
	movers           [][]mover
	densities        []logDensity
	tables           map[*placed]*Table
}

// NewMixture returns the mixture of the components for an event of about that probability.
func NewMixture(layout *Layout, components []Component, probability float64) *Mixture {
	return newMixture(layout, components, probability, TailShare)
}

func newMixture(layout *Layout, components []Component, probability, tailShare float64) *Mixture {
	// A way that has a tenth of the probability, split among all draws, is still in reach.
	depth := min(max(probability/10/float64(layout.tailDraws), 1e-14), 1e-2)
	m := &Mixture{layout: layout, tailLaw: newTailLaw(depth), plain: PlainShare, tailShare: tailShare, components: components}
	var total float64
	for _, c := range components {
		total += c.Share
	}
	for _, c := range components {
		m.shares = append(m.shares, (1-m.plain-m.tailShare)*c.Share/total)
		m.densities = append(m.densities, c.logDensity(layout))
		m.movers = append(m.movers, c.movers(layout))
	}
	if len(components) == 0 {
		m.plain = 1 - m.tailShare
	}
	return m
}

// NewNamedMixture returns the mixture in which the named streams, all of the
// layout, follow their tables together.
func NewNamedMixture(layout *Layout, tables map[string]*Table) *Mixture {
	const depth = 1e-8
	m := &Mixture{
		layout: layout, tailLaw: newTailLaw(depth), plain: PlainShare, tailShare: TailShare,
		shares: []float64{1 - PlainShare - TailShare}, tables: map[*placed]*Table{},
	}
	for name, table := range tables {
		m.tables[layout.byName[name]] = table
	}
	return m
}

// A part is what one run is drawn from.
type part struct {
	component, tailDraw int // both are -1 for the model's own law
	firstCell, endCell  int // of the component's window; endCell is 0 if it has none
}

// choose returns the part that a uniform selects.
func (m *Mixture) choose(u float64) part {
	for k, share := range m.shares {
		if u < share {
			p := part{component: k, tailDraw: -1}
			if m.tables == nil && m.components[k].Window != nil {
				p.firstCell, p.endCell = m.components[k].Window.draw(u / share)
			}
			return p
		}
		u -= share
	}
	if u < m.tailShare {
		return part{component: -1, tailDraw: min(int(u/m.tailShare*float64(m.layout.tailDraws)), m.layout.tailDraws-1)}
	}
	return part{component: -1, tailDraw: -1}
}

// move gives one run's uniforms, of a stream from index first on, the law of a part.
func (m *Mixture) move(us []float64, stream *placed, first int, p part) {
	us = us[:max(0, min(len(us), maxDraws-first))]
	switch {
	case p.component < 0:
		if at := p.tailDraw - stream.firstTailDraw; at >= first && at < min(stream.tailDraws, first+len(us)) {
			us[at-first] = m.tailLaw.move(us[at-first])
		}
	case m.tables != nil:
		if table := m.tables[stream]; table != nil {
			table.move(us)
		}
	case p.endCell > 0 && stream.long():
		from, to := m.layout.cellStart(stream, p.firstCell)-first, m.layout.cellStart(stream, p.endCell)-first
		if mover := m.movers[p.component][stream.firstSlot]; mover != nil && max(from, 0) < min(to, len(us)) {
			mover.move(us[max(from, 0):min(to, len(us))])
		}
	case stream.slots > 0:
		for len(us) > 0 {
			slot, end := stream.slot(first)
			n := min(len(us), end-first)
			if mover := m.movers[p.component][slot]; mover != nil {
				mover.move(us[:n])
			}
			us, first = us[n:], first+n
		}
	}
}

// shifted reports whether any component changes the stream.
func (m *Mixture) shifted(stream *placed) bool {
	return slices.ContainsFunc(m.components, func(c Component) bool {
		return slices.ContainsFunc(c.Shifts[stream.firstSlot:][:stream.slots], func(s Shift) bool { return s != Shift{} })
	})
}

// Shifted returns the names of the streams that some component changes.
func (m *Mixture) Shifted() []string {
	var names []string
	for i := range m.layout.streams {
		if s := &m.layout.streams[i]; m.shifted(s) {
			names = append(names, s.Name)
		}
	}
	return names
}
