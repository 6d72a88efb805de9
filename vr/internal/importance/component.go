package importance

import (
	"math"

	"github.com/desrun/desrun/internal/vec"
)

// A Component gives the normal score of each draw a normal law of its slot's own.
type Component struct {
	Share  float64 `json:"share"`  // relative to the other components'
	Shifts []Shift `json:"shifts"` // by slot
	// Window, if not nil, says which cells of the long streams are shifted. All their slots have one shift.
	Window *Window `json:"window,omitempty"`
	own    int     // how many shifts were fitted for it alone
}

// Shift is the mean of a normal score, and what its standard deviation has over 1.
// The zero Shift changes nothing.
type Shift struct {
	Mean  float64 `json:"mean,omitempty"`
	Wider float64 `json:"wider,omitempty"`
}

func (s Shift) move(us []float64) {
	normals(us, us, s.Mean, 1+s.Wider)
	for i, z := range us {
		us[i] = inside(math.Erfc(-z/math.Sqrt2) / 2)
	}
}

// normals is [vec.Normal], without its set-up where a stream has one draw.
func normals(zs, us []float64, mean, sd float64) {
	if len(us) == 1 {
		zs[0] = vec.NormalAt(us[0], mean, sd)
	} else {
		vec.Normal(zs, us, mean, sd)
	}
}

func inside(u float64) float64 { return min(max(u, edge), 1-edge) }

// A mover gives uniforms another law, in place and keeping their order.
type mover interface{ move(us []float64) }

// movers returns one for each slot, or nil where the component changes nothing.
func (c Component) movers(l *Layout) []mover {
	movers := make([]mover, l.slots)
	for slot, s := range c.Shifts {
		switch {
		case s == Shift{}:
		case l.atoms[slot] != nil:
			movers[slot] = l.atoms[slot].table(s.Mean)
		default:
			movers[slot] = s
		}
	}
	return movers
}

// A term is a slot's part in the log density of a component, which is linear in its scores.
type term struct {
	slot int
	by   scores
}

func (t term) at(s *scores) float64 { return t.by.n*s.n + t.by.sum*s.sum + t.by.squares*s.squares }

type logDensity struct {
	terms  []term
	window *windowDensity // nil without a window
}

func (c Component) logDensity(l *Layout) logDensity {
	var terms []term
	for slot, s := range c.Shifts {
		switch sd := 1 + s.Wider; {
		case s == Shift{}:
		case l.atoms[slot] != nil:
			slope, logTotal := l.atoms[slot].tilt(s.Mean)
			terms = append(terms, term{slot, scores{n: -logTotal, sum: slope}})
		default:
			precision := 1 / (sd * sd)
			terms = append(terms, term{slot, scores{
				n: -math.Log(sd) - s.Mean*s.Mean*precision/2, sum: s.Mean * precision, squares: (1 - precision) / 2,
			}})
		}
	}
	if c.Window == nil {
		return logDensity{terms: terms}
	}
	d := logDensity{window: &windowDensity{Window: c.Window}}
	for _, t := range terms {
		switch s := l.owners[t.slot]; {
		case !s.long():
			d.terms = append(d.terms, t)
		case t.slot == s.firstSlot:
			d.window.terms = append(d.window.terms, term{s.firstCell, t.by})
		}
	}
	return d
}

func (d logDensity) at(run *summary) (sum float64) {
	for _, t := range d.terms {
		sum += t.at(&run.scores[t.slot])
	}
	if d.window != nil {
		sum += math.Log(d.window.forward(run.cells, nil, nil))
	}
	return sum
}
