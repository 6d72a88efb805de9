package importance

import (
	"math"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/internal/vec"
)

// atoms divides the uniforms among the values of a discrete distribution. All
// those of one value get the same score, their mean normal score, and a shift
// tilts by it exponentially. Shifting the normal scores themselves would add
// noise to the weights from a part of each draw that the model never sees.
type atoms struct {
	edges  []float64 // from 0 to 1
	scores []float64
}

// atomsOf returns nil unless d takes from two to a few hundred values.
func atomsOf(d dist.Dist) *atoms {
	const most, leastJump = 256, 1e-3
	if x := d.Quantile(0.5); !(d.CDF(x)-d.CDF(math.Nextafter(x, math.Inf(-1))) > leastJump) {
		return nil
	}
	normalDensity := func(u float64) float64 {
		z := vec.NormalAt(inside(u), 0, 1)
		return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
	}
	a := &atoms{edges: []float64{0}}
	for lo := 0.0; lo < 1; {
		hi := max(d.CDF(d.Quantile(lo+narrowest)), lo+narrowest)
		if hi > 1-2*narrowest {
			hi = 1
		}
		if a.edges, a.scores = append(a.edges, hi), append(a.scores, (normalDensity(lo)-normalDensity(hi))/(hi-lo)); len(a.scores) > most {
			return nil
		}
		lo = hi
	}
	if len(a.scores) < 2 {
		return nil
	}
	return a
}

// tilt returns the law with density exp(slope x score - logTotal) whose mean score
// is mean, or as near to it as leaves the other values a chance.
func (a *atoms) tilt(mean float64) (slope, logTotal float64) {
	const steepest, halvings, reach = 12, 16, 0.9
	mean = min(max(mean, reach*a.scores[0]), reach*a.scores[len(a.scores)-1])
	for i, step := 0, steepest/2.0; ; i, step = i+1, step/2 {
		var total, sum float64
		for k, score := range a.scores {
			p := (a.edges[k+1] - a.edges[k]) * math.Exp(slope*score)
			total, sum = total+p, sum+p*score
		}
		if i == halvings {
			return slope, math.Log(total)
		}
		slope += math.Copysign(step, mean*total-sum)
	}
}

// table returns the law that tilt describes.
func (a *atoms) table(mean float64) *Table {
	slope, logTotal := a.tilt(mean)
	t := &Table{edges: []float64{0}, masses: []float64{0}}
	for k, score := range a.scores[:len(a.scores)-1] {
		t.add(a.edges[k+1], min(1, t.masses[k]+(a.edges[k+1]-a.edges[k])*math.Exp(slope*score-logTotal)))
	}
	t.add(1, 1)
	return t
}
