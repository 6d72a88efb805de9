package importance

import (
	"math"

	"github.com/desrun/desrun/internal/vec"
)

// A Component gives the normal score of each draw a normal law of its slot's own.
type Component struct {
	Share  float64 // relative to the other components'
	shifts []shift // by slot
	own    int     // how many of them were fitted for it alone
}

// shift is the mean of a normal score, and what its standard deviation has over 1.
// The zero shift changes nothing.
type shift struct{ mean, wider float64 }

func (s shift) move(us []float64) {
	normals(us, us, s.mean, 1+s.wider)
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
	for slot, s := range c.shifts {
		switch {
		case s == shift{}:
		case l.atoms[slot] != nil:
			movers[slot] = l.atoms[slot].table(s.mean)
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

type logDensity []term

func (c Component) logDensity(l *Layout) logDensity {
	var terms logDensity
	for slot, s := range c.shifts {
		switch sd := 1 + s.wider; {
		case s == shift{}:
		case l.atoms[slot] != nil:
			slope, logTotal := l.atoms[slot].tilt(s.mean)
			terms = append(terms, term{slot, scores{n: -logTotal, sum: slope}})
		default:
			precision := 1 / (sd * sd)
			terms = append(terms, term{slot, scores{
				n: -math.Log(sd) - s.mean*s.mean*precision/2, sum: s.mean * precision, squares: (1 - precision) / 2,
			}})
		}
	}
	return terms
}

func (d logDensity) at(run []scores) (sum float64) {
	for _, t := range d {
		s := &run[t.slot]
		sum += t.by.n*s.n + t.by.sum*s.sum + t.by.squares*s.squares
	}
	return sum
}
