package importance

import (
	"math"
	"slices"

	"github.com/desrun/desrun/internal/vec"
)

const (
	probeShare = 0.25
	// A stage probes this many streams one by one; the next goes on from there.
	maxProbed = 24
)

// withProbes returns the components of a stage. A way to the event that the fit
// has lost would stay lost, as nothing draws towards it any more. So probes push
// the streams that no component moves much, singly and all together, and as far
// as an event of that probability lies from the usual.
func withProbes(l *Layout, components []Component, probability float64, stage int) []Component {
	var idle []*placed
	for i := range l.streams {
		if s := &l.streams[i]; s.slots > 0 && !slices.ContainsFunc(components, func(c Component) bool { return c.distance(s) > 1 }) {
			idle = append(idle, s)
		}
	}
	if len(components) == 0 || len(idle) == 0 {
		return components
	}
	distance := 1 - vec.NormalAt(min(max(probability, edge), 0.5), 0, 1)
	singles := min(len(idle), maxProbed)
	total := probeShare / (1 - probeShare)
	components = slices.Clone(components)
	for _, direction := range []float64{distance, -distance} {
		components = append(components, probe(l, total/4, direction, idle...))
		for k := range singles {
			components = append(components, probe(l, total/4/float64(singles), direction, idle[(stage*singles+k)%len(idle)]))
		}
	}
	return components
}

// probe returns the component that shifts every draw of the streams alike, by that distance in all.
func probe(l *Layout, share, distance float64, streams ...*placed) Component {
	var draws float64
	for _, s := range streams {
		draws += float64(s.Length)
	}
	c := Component{Share: share, Shifts: make([]Shift, l.slots)}
	for _, s := range streams {
		for k := range s.slots {
			c.Shifts[s.firstSlot+k].Mean = min(max(distance/math.Sqrt(draws), -maxMean), maxMean)
		}
	}
	return c
}

// distance returns how far the component moves a stream, in standard deviations.
func (c Component) distance(s *placed) float64 {
	var squares float64
	for _, by := range c.Shifts[s.firstSlot:][:s.slots] {
		squares += by.Mean * by.Mean
	}
	return math.Sqrt(squares * float64(s.Length) / float64(s.slots))
}
