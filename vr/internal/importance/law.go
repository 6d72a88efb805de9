package importance

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/desrun/desrun/dist"
)

// A Law is the outcome of a study's searches, as plain data. It passes through JSON
// with every bit, so a stored study can rebuild its mixture without a pilot.
type Law struct {
	Streams    []Stream    `json:"streams"` // as they were given to [NewLayout]
	Components []Component `json:"components"`
	// Probability is about that of the rarest event.
	Probability float64 `json:"probability"`
}

// Mixture returns the law's mixture for a model whose streams have these
// distributions, by name. Streams that the law does not name keep their own law.
func (law Law) Mixture(dists map[string]dist.Dist) (*Mixture, error) {
	streams := slices.Clone(law.Streams)
	for i, s := range streams {
		if streams[i].Dist = dists[s.Name]; streams[i].Dist == nil {
			return nil, fmt.Errorf("the stored importance-sampling law changes stream %q, which the model does not have", s.Name)
		}
		if s.Length < 1 {
			return nil, errDamaged
		}
	}
	layout := NewLayout(streams)
	if len(streams) == 0 || len(layout.byName) < len(streams) || !(law.Probability >= 0) ||
		slices.ContainsFunc(law.Components, func(c Component) bool { return !c.fits(layout) }) {
		return nil, errDamaged
	}
	return NewMixture(layout, law.Components, law.Probability), nil
}

var errDamaged = errors.New("the stored importance-sampling law is damaged")

// fits reports whether the component is a law for the layout.
func (c Component) fits(l *Layout) bool {
	if !(c.Share > 0 && c.Share <= 1) || len(c.Shifts) != l.slots || slices.ContainsFunc(c.Shifts, func(s Shift) bool {
		return !(math.Abs(s.Mean) <= maxMean && s.Wider >= -maxNarrower && s.Wider <= maxWider)
	}) {
		return false
	}
	w := c.Window
	return w == nil || l.cells > 0 && len(w.Starts) == l.cells && len(w.Stops) == l.cells && w.Stops[l.cells-1] == 1 &&
		floats.Min(w.Starts) > 0 && math.Abs(floats.Sum(w.Starts)-1) < 1e-9 && floats.Min(w.Stops) >= 0 && floats.Max(w.Stops) <= 1
}
