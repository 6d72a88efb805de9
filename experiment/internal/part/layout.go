package part

import (
	"fmt"
	"slices"
)

// Folds is how many folds the units go to in turn. They serve cross-fitting and the jackknife.
const Folds = 16

// Layout names the columns of a unit's row, says which are accumulated together,
// and lists what is estimated from them.
type Layout struct {
	Columns []Column `json:"columns"`
	// Chunk is how many units are reduced at once. The last bits of a result depend on it.
	Chunk       int64        `json:"chunk"`
	Groups      []Group      `json:"groups"`
	Products    []Product    `json:"products,omitempty"`
	Estimands   []*Estimand  `json:"estimands"`
	Sampled     []Sampled    `json:"sampled,omitempty"`
	Adjustments []Adjustment `json:"adjustments,omitempty"`

	cells    int // accumulators in a tally
	products map[[2]int]int
	outputs  []Span // by scenario
	weights  []int
	adjusted map[int]int // the position of each output column's Adjustment
}

// Role says what a column holds. Within a scenario, the outputs are adjacent, and
// any slopes follow them.
type Role string

// The roles. Each value is multiplied by its run's weight, and averaged over the unit's runs.
const (
	Output        Role = "output"
	Slope         Role = "slope"  // an output's sample derivative
	Weight        Role = "weight" // less 1, and followed by its square
	WeightSquared Role = "weight squared"
	Control       Role = "control"
	Companion     Role = "companion" // a control from a second model
	OutputProduct Role = "product"
	Adjusted      Role = "adjusted" // an output or slope after an [Adjustment]
)

// Values says which values an output takes in one run.
type Values string

// The kinds of values, besides the default of any real number.
const (
	Counts     Values = "count"
	Indicators Values = "indicator"
)

// Column is one number of a unit's row.
type Column struct {
	ColumnID
	Values Values `json:"values,omitempty"`
	Tier   int    `json:"tier,omitempty"` // of a control: 0 if declared, else a candidate
}

// ColumnID identifies a column among all versions of a study.
type ColumnID struct {
	Scenario int    `json:"scenario,omitempty"`
	Role     Role   `json:"role"`
	Name     string `json:"name,omitempty"`
	Repeat   int    `json:"repeat,omitempty"` // counts the earlier controls of the same name
}

// A Span is some adjacent columns.
type Span struct{ First, Len int }

// A Group is a set of columns whose covariances are kept. Under a law, the first
// group is the base's weight and its square.
type Group struct {
	Outputs  []int `json:"outputs"`
	Controls []int `json:"controls,omitempty"` // in order of tier
	Folds    int   `json:"folds"`

	cell int // the first of its accumulators in a tally
}

// Dim returns the number of the group's columns.
func (g *Group) Dim() int { return len(g.Outputs) + len(g.Controls) }

// A Product says that the first column of a group is the product of columns A and
// B. When a unit is not one plain run, the variance of plain sampling needs its mean.
type Product struct {
	A     int `json:"a"`
	B     int `json:"b"`
	Group int `json:"group"`
}

// Sampled is a metric whose value in each run is kept, with its term in every scenario.
type Sampled struct {
	Metric string `json:"metric"`
	Terms  []Term `json:"terms"`
}

// Width returns the number of columns.
func (l *Layout) Width() int { return len(l.Columns) }

// Outputs returns a scenario's outputs and slopes.
func (l *Layout) Outputs(scenario int) Span { return l.outputs[scenario] }

// WeightColumn returns that of a scenario in a weighted study.
func (l *Layout) WeightColumn(scenario int) int { return l.weights[scenario] }

// ProductGroup returns the group whose first column is the product of two others.
func (l *Layout) ProductGroup(a, b int) *Group {
	return &l.Groups[l.products[[2]int{min(a, b), max(a, b)}]]
}

// AdjustmentOf returns the position of an output column's adjustment, if it has one.
func (l *Layout) AdjustmentOf(column int) (position int, ok bool) {
	position, ok = l.adjusted[column]
	return position, ok
}

// AdjustedOutputs returns how many of the adjustments, which are the first, are of outputs.
func (l *Layout) AdjustedOutputs() int { return len(l.adjusted) }

// Positions returns the number of each column.
func (l *Layout) Positions() map[ColumnID]int {
	positions := make(map[ColumnID]int, len(l.Columns))
	for i, c := range l.Columns {
		positions[c.ColumnID] = i
	}
	return positions
}

// SampledAt returns the position of a metric among those sampled, or -1.
func (l *Layout) SampledAt(metric string) int {
	return slices.IndexFunc(l.Sampled, func(s Sampled) bool { return s.Metric == metric })
}

// SampleWidth is the numbers kept for one run of one scenario: the metrics, then any weight.
func (s *Study) SampleWidth() int {
	if s.Weighted && len(s.Sampled) > 0 {
		return len(s.Sampled) + 1
	}
	return len(s.Sampled)
}

// ColumnName returns a column's name for a reader.
func (s *Study) ColumnName(column int) string {
	c := s.Columns[column]
	name := c.Name
	if c.Role == Weight {
		name = "weight"
	}
	if c.Scenario > 0 {
		return fmt.Sprintf("%s [%s]", name, s.Scenarios[c.Scenario].Name)
	}
	return name
}
