package run

import (
	"fmt"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/model"
)

// A binding says where in a row the numbers of one scenario's run go. A column of -1 is not kept.
type binding struct {
	outputs part.Span
	// gather has, for each of those columns, its position among the run's outputs
	// and slopes. It is nil if they are the same.
	gather     []int
	products   []product
	controls   [][]int // by set
	companions [][]int
}

type product struct{ a, b, column int } // a and b count from the scenario's first output

func (j *Job) bind() error {
	s, positions := j.study, j.study.Positions()
	find := func(columns []part.Column) []int {
		found := slices.Repeat([]int{-1}, len(columns))
		for k, c := range columns {
			if column, ok := positions[c.ColumnID]; ok {
				found[k] = column
				delete(positions, c.ColumnID)
			}
		}
		return found
	}
	for i, scenario := range j.plan.Scenarios {
		b := binding{outputs: s.Outputs(i)}
		if err := b.bindOutputs(s, find(j.plan.OutputColumns(i))); err != nil {
			return err
		}
		for _, set := range scenario.Controls {
			b.controls = append(b.controls, find(set.Columns))
		}
		for _, c := range scenario.Companions {
			b.companions = append(b.companions, find(c.Columns))
		}
		j.bindings = append(j.bindings, b)
	}
	for _, p := range s.Products {
		if column := s.Groups[p.Group].Outputs[0]; s.Columns[column].Role == part.OutputProduct {
			b := &j.bindings[s.Columns[p.A].Scenario]
			b.products = append(b.products, product{p.A - b.outputs.First, p.B - b.outputs.First, column})
		}
	}
	for id := range positions {
		if id.Role == part.Control || id.Role == part.Companion {
			j.Unfilled++
		}
	}
	return nil
}

// bindOutputs takes the column of each of a run's outputs and slopes.
func (b *binding) bindOutputs(s *part.Study, columns []int) error {
	b.gather = slices.Repeat([]int{-1}, b.outputs.Len)
	for position, column := range columns {
		if column >= 0 {
			b.gather[column-b.outputs.First] = position
		}
	}
	if k := slices.Index(b.gather, -1); k >= 0 {
		return fmt.Errorf("it holds the output %q, which the model no longer has", s.ColumnName(b.outputs.First+k))
	}
	if len(columns) == len(b.gather) && slices.IsSorted(b.gather) {
		b.gather = nil
	}
	return nil
}

// value returns a run's number for one of the scenario's output columns.
func (b *binding) value(run *model.Run, column int) float64 {
	position := column - b.outputs.First
	if b.gather != nil {
		position = b.gather[position]
	}
	if outputs := run.Outputs(); position >= len(outputs) {
		return run.Slopes()[position-len(outputs)]
	}
	return run.Outputs()[position]
}

// isUsed reports whether any of the columns is kept.
func isUsed(columns []int) bool {
	return slices.ContainsFunc(columns, func(column int) bool { return column >= 0 })
}

// areAdjacent reports whether all the columns are kept, in their order.
func areAdjacent(columns []int) bool {
	for k, column := range columns {
		if column < 0 || column != columns[0]+k {
			return false
		}
	}
	return true
}
