package experiment

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/desrun/desrun/model"
)

const (
	// Units go to folds in turn. Folds serve cross-fitting and the jackknife.
	foldCount = 16
	// Past these sizes, detail metrics go without controls and without folds,
	// which keeps time and memory linear in the number of outputs.
	fewOutputs   = 32
	fewEstimands = 1024
	// A group with controls takes no more outputs than this, as its cost is quadratic.
	groupOutputs = 64
)

// layout assigns the columns of a unit's row, and says which of them are
// accumulated together.
type layout struct {
	width         int
	outputs       []int  // each scenario's first output; its slopes, if any, follow the outputs
	weights       []int  // under a law, each scenario's weight minus 1, followed by its square
	weightMoments *group // of those two for the base
	controls      map[*controlSet]int
	companions    map[*companion]int
	// When a unit is not one plain run, the variance of plain sampling needs the
	// mean of weight x output x output, for pairs of outputs within a scenario.
	products  [][]product
	productOf map[[2]int]*group // whose first column is that product
	groups    []*group
	cells     int // accumulators in a tally
}

type product struct{ a, b, column int } // a and b count from the scenario's first output

// A group is a set of columns whose covariances are kept.
type group struct {
	outputs  []int
	owners   []int // the scenario of each output
	controls []controlColumn
	folds    int
	cell     int // the first of its accumulators in a tally
}

type controlColumn struct {
	Control
	column int
}

func (g *group) dim() int { return len(g.outputs) + len(g.controls) }

func newLayout(p *Plan) *layout {
	l := &layout{
		controls: map[*controlSet]int{}, companions: map[*companion]int{},
		products: make([][]product, len(p.scenarios)), productOf: map[[2]int]*group{},
	}
	for _, s := range p.scenarios {
		l.outputs = append(l.outputs, l.allot(len(s.Spec.Outputs)))
		if s.slopes {
			l.allot(len(s.Spec.Outputs))
		}
		if p.law != nil {
			l.weights = append(l.weights, l.allot(2))
		}
		for _, c := range s.companions {
			l.companions[c] = l.allot(len(c.outputs))
		}
	}
	if p.law != nil {
		l.weightMoments = l.newGroup(nil, 1)
		l.weightMoments.outputs = []int{l.weights[0], l.weights[0] + 1}
	}
	return l
}

// allot returns the first of n new columns.
func (l *layout) allot(n int) int {
	l.width += n
	return l.width - n
}

// chunk returns how many units are reduced at once. It depends on the width
// alone, since the bits of a result depend on it.
func (l *layout) chunk() int64 {
	switch {
	case l.width <= 64:
		return 1024
	case l.width <= 1024:
		return 256
	case l.width <= 16384:
		return 64
	}
	return foldCount
}

// assign gives every estimand a group. Those with the same controls share one,
// so that the controls' covariances are kept once.
func (l *layout) assign(p *Plan, estimands []*estimand) {
	shared := map[string]*group{}
	for _, e := range estimands {
		folds := foldCount
		if e.detail && len(estimands) > fewEstimands {
			folds = 1
		}
		var controls []controlColumn
		if wantsControls(p, e) && folds > 1 {
			controls = l.controlsOf(p, e.scenarios())
		}
		key := fmt.Sprint(controls)
		if e.group = shared[key]; e.group == nil || len(controls) == 0 || len(e.group.outputs) >= groupOutputs {
			e.group = l.newGroup(controls, folds)
			shared[key] = e.group
		}
		for i := range e.terms {
			e.terms[i].at = e.group.include(e.terms[i])
		}
		if p.block > 1 || p.law != nil {
			l.addProducts(p, e)
		}
	}
}

func wantsControls(p *Plan, e *estimand) bool {
	const fewRivals = 6 // pairs grow as the square of the scenarios
	if e.rivals != nil {
		return p.visible <= fewRivals || e.rivals[1] == 0
	}
	return !e.detail || len(p.scenarios[e.terms[0].scenario].Spec.Outputs) <= fewOutputs
}

func (l *layout) newGroup(controls []controlColumn, folds int) *group {
	g := &group{controls: controls, folds: folds, cell: l.cells}
	l.groups = append(l.groups, g)
	l.cells += folds
	return g
}

// include adds the term's columns to the group and returns their places in it.
func (g *group) include(t term) []int {
	at := make([]int, len(t.columns))
	for i, column := range t.columns {
		if at[i] = slices.Index(g.outputs, column); at[i] < 0 {
			at[i] = len(g.outputs)
			g.outputs, g.owners = append(g.outputs, column), append(g.owners, t.scenario)
		}
	}
	return at
}

// controlsOf returns the controls for an estimand of these scenarios, by tier.
// A set gets its columns here, so one that nothing uses is never computed.
func (l *layout) controlsOf(p *Plan, scenarios []int) []controlColumn {
	var all []controlColumn
	add := func(s *scenario, c Control, column int) {
		if s.Name != Base {
			c.Name += " [" + s.Name + "]"
		}
		all = append(all, controlColumn{c, column})
	}
	seen := map[*controlSet]bool{}
	addSets := func(s *scenario, candidates bool) {
		for _, set := range s.controls {
			if seen[set] || candidates != slices.ContainsFunc(set.controls, func(c Control) bool { return c.Tier > 0 }) {
				continue
			}
			if _, ok := l.controls[set]; !ok {
				l.controls[set] = l.allot(len(set.controls))
			}
			seen[set] = true
			for k, c := range set.controls {
				add(s, c, l.controls[set]+k)
			}
		}
	}
	for _, i := range scenarios {
		s := p.scenarios[i]
		if p.law != nil && p.law.Control {
			add(s, Control{Name: "weight"}, l.weights[i])
		}
		for _, c := range s.companions {
			for k, output := range c.Outputs {
				add(s, Control{Name: c.Name + " " + output}, l.companions[c]+k)
			}
		}
		addSets(s, false)
		leader := slices.IndexFunc(p.scenarios, s.drawsAs)
		addSets(p.scenarios[leader], true)
	}
	slices.SortStableFunc(all, func(a, b controlColumn) int { return cmp.Compare(a.Tier, b.Tier) })
	return all
}

func (l *layout) addProducts(p *Plan, e *estimand) {
	e.eachPair(func(i, j int) {
		s, key := e.group.owners[i], pairKey(e.group.outputs[i], e.group.outputs[j])
		a, b, outputs := key[0]-l.outputs[s], key[1]-l.outputs[s], p.scenarios[s].Spec.Outputs
		switch known := l.productOf[key]; {
		case known != nil && known.folds >= e.group.folds:
		case i == 0 && j == 0 && a < len(outputs) && outputs[a].Kind == model.Indicator:
			l.productOf[key] = e.group // 0 and 1 are their own squares
		default:
			g := l.newGroup(nil, e.group.folds)
			g.outputs = []int{l.allot(1)}
			l.productOf[key] = g
			l.products[s] = append(l.products[s], product{a, b, g.outputs[0]})
		}
	})
}

func pairKey(a, b int) [2]int { return [2]int{min(a, b), max(a, b)} }

// places returns the places in its group of the estimand's columns.
func (e *estimand) places() []int {
	var all []int
	for _, t := range e.terms {
		all = append(all, t.at...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// eachPair visits the ordered pairs of the estimand's places that share a scenario.
func (e *estimand) eachPair(visit func(i, j int)) {
	places := e.places()
	for _, i := range places {
		for _, j := range places {
			if e.group.owners[i] == e.group.owners[j] {
				visit(i, j)
			}
		}
	}
}
