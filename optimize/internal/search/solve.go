package search

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// A subproblem is the problem on a surface, within a box. Solving it takes no runs.
type subproblem struct {
	*Search
	low, high []float64
	shifts    []float64 // added to each formula
	scales    []float64 // by how much each formula, and then each limit, varies in the box
}

// subproblem returns the one within a radius of the centre, with that many margins in the constraints.
func (s *Search) subproblem(margins float64) *subproblem {
	p := &subproblem{Search: s, shifts: make([]float64, len(s.Formulas))}
	if s.margins != nil {
		floats.AddScaledTo(p.shifts, s.offsets, margins, s.margins)
	}
	for i, c := range s.centre {
		p.low, p.high = append(p.low, s.step(i, c, -s.radius[i])), append(p.high, s.step(i, c, s.radius[i]))
	}
	p.scales = slices.Repeat([]float64{1}, len(s.Formulas)+len(s.Limits))
	x, spread := slices.Clone(s.centre), make([]float64, len(p.scales))
	middle := p.values(x, nil)
	for i, c := range s.centre {
		for _, x[i] = range []float64{p.low[i], p.high[i]} {
			for k, v := range p.values(x, nil) {
				if change := math.Abs(v - middle[k]); finite(change) {
					spread[k] = max(spread[k], change)
				}
			}
		}
		x[i] = c
	}
	for k := range spread {
		p.scales[k] = cmp.Or(spread[k], 1)
	}
	return p
}

func finite(x float64) bool { return x*0 == 0 }

// values appends the scaled objective, constraints and limits at x.
func (p *subproblem) values(x, dst []float64) []float64 {
	metrics := p.surface.at(x)
	for k, f := range p.Formulas {
		dst = append(dst, f(metrics, x)+p.shifts[k])
	}
	for _, limit := range p.Limits {
		dst = append(dst, limit(x))
	}
	floats.Div(dst, p.scales)
	return dst
}

// solve returns the best point that it finds, which the model accepts.
func (p *subproblem) solve() []float64 {
	x := p.approach(p.centre, p.relax(p.centre), p.scale())
	if !slices.Contains(p.Whole, true) {
		return x
	}
	for range 4 * len(x) {
		ranked := p.ranked(x, 1)
		if len(ranked) == 0 || p.score(ranked[0]).compare(p.score(x)) >= 0 {
			break
		}
		x = ranked[0]
	}
	if slices.Contains(p.Whole, false) {
		x = p.solveReal(x)
	}
	if p.score(p.centre).compare(p.score(x)) < 0 {
		return p.centre
	}
	return x
}

// solveReal returns the best point with the whole coordinates of x.
func (p subproblem) solveReal(x []float64) []float64 {
	p.low, p.high = slices.Clone(p.low), slices.Clone(p.high)
	for i, whole := range p.Whole {
		if whole {
			p.low[i], p.high[i] = x[i], x[i]
		}
	}
	return p.approach(x, p.relax(x), p.scale())
}

// relax solves the subproblem in real numbers, by an augmented Lagrangian.
// Each coordinate is a sine of a free variable, which keeps it in the box.
func (p *subproblem) relax(start []float64) []float64 {
	const passes, step, offEdge, undefined = 6, 1e-7, 0.9, 1e30
	x, angles := slices.Clone(start), make([]float64, len(start))
	for i := range angles {
		if p.high[i] > p.low[i] {
			angles[i] = math.Asin(offEdge * (2*(start[i]-p.low[i])/(p.high[i]-p.low[i]) - 1))
		}
	}
	place := func(i int, angle float64) { x[i] = p.low[i] + (p.high[i]-p.low[i])*(1+math.Sin(angle))/2 }
	multipliers, penalty, values := make([]float64, len(p.scales)), 3.0, []float64(nil)
	atX := func() float64 {
		values = p.values(x, values[:0])
		sum := values[0]
		for k := 1; k < len(values); k++ {
			sum += penalty / 2 * square(max(0, values[k]+multipliers[k]/penalty))
		}
		if !finite(sum) {
			return undefined
		}
		return sum
	}
	lagrangian := optimize.Problem{Func: func(angles []float64) float64 {
		for i, angle := range angles {
			place(i, angle)
		}
		return atX()
	}}
	lagrangian.Grad = func(gradient, angles []float64) {
		here := lagrangian.Func(angles)
		for i, angle := range angles {
			place(i, angle+step)
			gradient[i] = (atX() - here) / step
			place(i, angle)
		}
	}
	for range passes {
		// A line search that fails still leaves the best point so far.
		settings := &optimize.Settings{MajorIterations: 40, FuncEvaluations: 200, GradientThreshold: 1e-5}
		if found, _ := optimize.Minimize(lagrangian, angles, settings, &optimize.LBFGS{}); found != nil && found.F < undefined {
			angles = found.X
		}
		lagrangian.Func(angles)
		for k, v := range values {
			multipliers[k] = max(0, multipliers[k]+penalty*v)
		}
		if penalty *= 3; floats.Sum(multipliers[1:]) == 0 {
			break
		}
	}
	for i := range x { // a sine reaches its ends only slowly
		for _, end := range []float64{p.low[i], p.high[i]} {
			if math.Abs(x[i]-end) < 1e-4*(p.high[i]-p.low[i]) {
				x[i] = end
			}
		}
	}
	return x
}

// A score orders points by how far they break the constraints, and then by the objective.
type score struct{ excess, objective float64 }

func (a score) compare(b score) int {
	return cmp.Or(cmp.Compare(a.excess, b.excess), cmp.Compare(a.objective, b.objective))
}

func (p *subproblem) score(x []float64) score {
	const solved = 1e-3 // how closely relax meets a constraint
	values := p.values(x, nil)
	s := score{objective: values[0]}
	for _, v := range values[1:len(p.Formulas)] {
		s.excess += max(0, v-solved)
	}
	if !finite(s.excess + s.objective) {
		s.excess = math.Inf(1)
	}
	return s
}

// ranked returns the best neighbours of x in the box that the model accepts, the best first.
func (p *subproblem) ranked(x []float64, most int) (best [][]float64) {
	type scored struct {
		x []float64
		score
	}
	var all []scored
	for y := range p.neighbours(x, true) {
		inside := p.excess(y) == 0
		for i := range y {
			inside = inside && y[i] >= p.low[i] && y[i] <= p.high[i]
		}
		if inside {
			all = append(all, scored{slices.Clone(y), p.score(y)})
		}
	}
	slices.SortStableFunc(all, func(a, b scored) int { return a.compare(b.score) })
	for _, y := range all {
		if len(best) < most && p.Accepts(y.x) {
			best = append(best, y.x)
		}
	}
	return best
}
