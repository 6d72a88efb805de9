package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
)

const (
	// Past these sizes, detail metrics go without controls and without folds,
	// which keeps time and memory linear in the number of outputs.
	fewOutputs   = 32
	fewEstimands = 1024
	// A group with controls takes no more outputs than this, as its cost is quadratic.
	groupOutputs = 64
)

// layout assigns the columns of a unit's row, and says which of them are accumulated together.
type layout struct {
	part.Layout
	plan       *Plan
	weights    []int // by scenario
	controls   map[*ControlSet]int
	companions map[*Companion]int
	adjusted   map[int]int    // each output column's adjusted one
	productOf  map[[2]int]int // the group whose first column is that product
}

// Layout returns the plan's columns and estimands. Parts of format 1 do not hold
// theirs, so a change to this function must leave package format1 able to rebuild them.
func (p *Plan) Layout() (part.Layout, error) {
	l := &layout{plan: p, controls: map[*ControlSet]int{}, companions: map[*Companion]int{}, productOf: map[[2]int]int{}, adjusted: map[int]int{}}
	var outputs []int
	for i, s := range p.Scenarios {
		outputs = append(outputs, l.add(p.OutputColumns(i)...))
		if p.Law != nil {
			l.weights = append(l.weights, l.add(
				part.Column{ColumnID: part.ColumnID{Scenario: i, Role: part.Weight}},
				part.Column{ColumnID: part.ColumnID{Scenario: i, Role: part.WeightSquared}}))
		}
		for _, c := range s.Companions {
			l.companions[c] = l.add(c.Columns...)
		}
	}
	if p.Law != nil {
		l.addGroup(part.Group{Outputs: []int{l.weights[0], l.weights[0] + 1}, Folds: 1})
	}
	c, err := newCatalogue(p, outputs)
	if err != nil {
		return part.Layout{}, err
	}
	l.Estimands = c.estimands
	l.assignGroups()
	l.adjustControls()
	l.Chunk = chunkFor(l.Width())
	l.Sampled, err = c.sampled()
	return l.Layout, err
}

// add returns the number of the first of the new columns.
func (l *layout) add(columns ...part.Column) int {
	l.Columns = append(l.Columns, columns...)
	return l.Width() - len(columns)
}

func (l *layout) addGroup(g part.Group) int {
	l.Groups = append(l.Groups, g)
	return len(l.Groups) - 1
}

func chunkFor(width int) int64 {
	switch {
	case width <= 64:
		return 1024
	case width <= 1024:
		return 256
	case width <= 16384:
		return 64
	}
	return part.Folds
}

// assignGroups gives every estimand a group. Those with the same controls share one,
// so that the controls' covariances are kept once.
func (l *layout) assignGroups() {
	shared := map[string]int{}
	for _, e := range l.Estimands {
		g := part.Group{Folds: part.Folds}
		if e.Detail && len(l.Estimands) > fewEstimands {
			g.Folds = 1
		}
		if l.wantsControls(e) && g.Folds > 1 {
			g.Controls = l.controlsOf(e.Scenarios())
		}
		key := fmt.Sprint(g.Controls)
		var known bool
		if e.Group, known = shared[key]; !known || len(g.Controls) == 0 || len(l.Groups[e.Group].Outputs) >= groupOutputs {
			e.Group = l.addGroup(g)
			shared[key] = e.Group
		}
		for i, t := range e.Terms {
			e.Terms[i].At = include(&l.Groups[e.Group], t.Columns)
		}
		if len(l.plan.Risks) > 0 && (!e.Detail || len(l.Estimands) <= fewEstimands) {
			l.adjust(e)
		}
		if l.plan.Block > 1 || l.plan.Law != nil {
			l.addProducts(e)
		}
	}
}

// adjust adds the adjusted versions of an estimand's columns to its group.
func (l *layout) adjust(e *part.Estimand) {
	e.Adjusted = true
	for _, t := range e.Terms {
		for _, column := range t.Columns {
			if _, known := l.adjusted[column]; !known {
				c := l.Columns[column]
				l.adjusted[column] = l.add(part.Column{ColumnID: part.ColumnID{Scenario: c.Scenario, Role: part.Adjusted, Name: string(c.Role) + " " + c.Name}})
				l.Adjustments = append(l.Adjustments, part.Adjustment{From: column, To: l.adjusted[column]})
			}
			include(&l.Groups[e.Group], []int{l.adjusted[column]})
		}
	}
}

// adjustControls has the controls adjusted too. One that moves with a risk would otherwise correct for it a second time.
func (l *layout) adjustControls() {
	for column, c := range l.Columns {
		if len(l.plan.Risks) > 0 && (c.Role == part.Control || c.Role == part.Companion) {
			l.Adjustments = append(l.Adjustments, part.Adjustment{From: column, To: column})
		}
	}
}

func (l *layout) wantsControls(e *part.Estimand) bool {
	const fewRivals = 6 // pairs grow as the square of the scenarios
	if e.Rivals != nil {
		return l.plan.Visible <= fewRivals || e.Rivals[1] == 0
	}
	return !e.Detail || len(l.plan.Scenarios[e.Terms[0].Scenario].Spec.Outputs) <= fewOutputs
}

// include adds columns to the group's outputs and returns their places among them.
func include(g *part.Group, columns []int) []int {
	at := make([]int, len(columns))
	for i, column := range columns {
		if at[i] = slices.Index(g.Outputs, column); at[i] < 0 {
			at[i], g.Outputs = len(g.Outputs), append(g.Outputs, column)
		}
	}
	return at
}

// controlsOf returns the controls for an estimand of these scenarios, by tier.
// A set gets its columns here, so one that nothing uses is never computed.
func (l *layout) controlsOf(scenarios []int) []int {
	var all []int
	add := func(first, n int) {
		for k := range n {
			all = append(all, first+k)
		}
	}
	seen := map[*ControlSet]bool{}
	addSets := func(s *Scenario, shared bool) {
		for _, set := range s.Controls {
			if seen[set] || shared != set.isShared() {
				continue
			}
			if _, ok := l.controls[set]; !ok {
				l.controls[set] = l.add(set.Columns...)
			}
			seen[set] = true
			add(l.controls[set], len(set.Columns))
		}
	}
	p := l.plan
	for _, i := range scenarios {
		s := p.Scenarios[i]
		if p.Law != nil && p.Law.Control {
			add(l.weights[i], 1)
		}
		for _, c := range s.Companions {
			add(l.companions[c], len(c.Columns))
		}
		addSets(s, false)
		addSets(p.Scenarios[slices.IndexFunc(p.Scenarios, s.drawsAs)], true)
	}
	slices.SortStableFunc(all, func(a, b int) int { return cmp.Compare(l.Columns[a].Tier, l.Columns[b].Tier) })
	return all
}

func (l *layout) addProducts(e *part.Estimand) {
	g := l.Groups[e.Group]
	l.EachPair(e, func(i, j int) {
		a, b := min(g.Outputs[i], g.Outputs[j]), max(g.Outputs[i], g.Outputs[j])
		group, known := l.productOf[[2]int{a, b}]
		switch {
		case known && l.Groups[group].Folds >= g.Folds:
			return
		case i == 0 && j == 0 && l.Columns[a].Values == part.Indicators:
			group = e.Group // 0 and 1 are their own squares
		default:
			group = l.addGroup(part.Group{Outputs: []int{l.add(l.productColumn(a, b, known))}, Folds: g.Folds})
		}
		l.productOf[[2]int{a, b}] = group
		l.Products = append(l.Products, part.Product{A: a, B: b, Group: group})
	})
}

// productColumn names the product of two columns in a way that does not depend on their order.
func (l *layout) productColumn(a, b int, repeated bool) part.Column {
	name := func(c part.Column) string { return fmt.Sprintf("%s %q", c.Role, c.Name) }
	first, second := name(l.Columns[a]), name(l.Columns[b])
	id := part.ColumnID{Scenario: l.Columns[a].Scenario, Role: part.OutputProduct, Name: min(first, second) + " x " + max(first, second)}
	if repeated {
		id.Repeat = 1
	}
	return part.Column{ColumnID: id}
}
