package part

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Tangent stands in for a coded estimand where its code is not at hand. It holds
// sums over stored parts, each weighted by its units: of 1, of the estimand's value,
// of its gradient times the means, and then of the gradient and of the means, which
// have one number for each of the estimand's places.
type Tangent []float64

const tangentHead = 3

func tangentSize(e *Estimand) int { return tangentHead + 2*len(placesInOrder(e)) }

// placesInOrder lists the estimand's places as its terms name them, which no change of layout alters.
func placesInOrder(e *Estimand) []int {
	var all []int
	for _, t := range e.Terms {
		for _, at := range t.At {
			if !slices.Contains(all, at) {
				all = append(all, at)
			}
		}
	}
	return all
}

// Value is like [Estimand.Value]. At the parts' joint mean it is right up to the
// third power of the distances between their own means.
func (t Tangent) Value(e *Estimand, means, gradient []float64) float64 {
	places, units := placesInOrder(e), t[0]
	slopes, centres := t[tangentHead:][:len(places)], t[tangentHead+len(places):]
	value := (t[1] + (floats.Dot(slopes, centres)/units-t[2])/2) / units
	clear(gradient)
	for k, at := range places {
		gradient[at] = slopes[k] / units
		value += gradient[at] * (means[at] - centres[k]/units)
	}
	return value
}

// tangents returns those of the study's coded estimands: new ones where the code is at hand.
func (p *Part) tangents() map[EstimandID]Tangent {
	all := map[EstimandID]Tangent{}
	var total *Tally
	for _, e := range p.Study.Estimands {
		switch {
		case !e.IsCoded():
		case e.LacksCode() && p.Tangents[e.ID()] != nil:
			all[e.ID()] = p.Tangents[e.ID()]
		case e.LacksCode() || p.End == p.First:
			all[e.ID()] = make(Tangent, tangentSize(e))
		default:
			if total == nil {
				total = p.Total()
			}
			all[e.ID()] = newTangent(e, &p.Study.Groups[e.Group], total)
		}
	}
	return all
}

func newTangent(e *Estimand, g *Group, total *Tally) Tangent {
	moments := Merged(total.Of(g)...)
	means, gradient := make([]float64, len(g.Outputs)), make([]float64, len(g.Outputs))
	for i := range means {
		means[i] = moments.Mean(i)
	}
	value := e.Value(means, gradient)
	var slopes, centres []float64
	for _, at := range placesInOrder(e) {
		slopes, centres = append(slopes, gradient[at]), append(centres, means[at])
	}
	t := slices.Concat([]float64{1, value, floats.Dot(slopes, centres)}, slopes, centres)
	floats.Scale(float64(moments.N()), t)
	return t
}
