package format1

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/experiment/internal/plan"
	"github.com/desrun/desrun/experiment/internal/run"
	"github.com/desrun/desrun/model"
)

// Each method here computes a digest as format 1 did, and compares it with the stored one.

func (h *Header) hasCouplings(p *plan.Plan) bool {
	return h.has(traitCouplings, func(w io.Writer) {
		for _, s := range p.Scenarios {
			fmt.Fprintln(w, s.Group, s.Couplings) // a map prints in order of its keys
		}
	})
}

func (h *Header) hasCompanions(p *plan.Plan) bool {
	return h.has(traitCompanions, func(w io.Writer) {
		for i, s := range p.Scenarios {
			for _, c := range s.Companions {
				fmt.Fprintln(w, i, c.Near, c.Far, c.Outputs, []string{})
			}
		}
	})
}

func (h *Header) hasLayout(l *part.Layout, scenarios int) bool {
	type product struct{ a, b, column int }
	products := make([][]product, scenarios)
	firstOutput := slices.Repeat([]int{-1}, scenarios)
	for i, c := range l.Columns {
		if firstOutput[c.Scenario] < 0 {
			firstOutput[c.Scenario] = i
		}
	}
	for _, p := range l.Products {
		if column := l.Groups[p.Group].Outputs[0]; l.Columns[column].Role == part.OutputProduct {
			s := l.Columns[p.A].Scenario
			products[s] = append(products[s], product{p.A - firstOutput[s], p.B - firstOutput[s], column})
		}
	}
	return h.has(traitLayout, func(w io.Writer) {
		fmt.Fprintln(w, l.Width(), l.Chunk, products)
		for _, g := range l.Groups {
			fmt.Fprintln(w, g.Folds, g.Outputs)
			for _, column := range g.Controls {
				fmt.Fprintln(w, column, l.Columns[column].Tier)
			}
		}
	})
}

func (h *Header) hasBytes(name string, b []byte) bool {
	return h.has(name, func(w io.Writer) { _, _ = w.Write(b) })
}

func (h *Header) hasDraws(p *plan.Plan, job *run.Job) bool {
	var b []byte
	for _, s := range p.Scenarios {
		job.FirstDraws(s, func(_ string, draws []float64) { b = part.AppendFloats(b, draws) })
	}
	return h.hasBytes(traitDraws, b)
}

// hasFirstRuns leaves out those outputs of companions that are new to the model.
func (h *Header) hasFirstRuns(ctx context.Context, job *run.Job, isNew func(output string) bool) (bool, error) {
	var first, all []byte // a slow model's digest is of its first run alone
	err := job.FirstRows(ctx, 8, func(number int64, outputs []model.Output, values []float64) {
		for k := range values {
			if outputs == nil || !isNew(outputs[k].Name) {
				all = part.AppendFloats(all, values[k:k+1])
			}
		}
		if number == 0 {
			first = all
		}
	})
	return h.hasBytes(traitFirstRuns, all) || h.hasBytes(traitFirstRuns, first), err
}
