package part

import (
	"errors"
	"fmt"
	"slices"
)

// maxTally bounds the numbers in one tally, to 4 GB.
const maxTally = 1 << 29

var errLayout = errors.New("its columns and estimates do not fit together")

// Link checks a study, which may come from a file, and fills in what follows from
// its stored fields. Call it once, before any other method.
func (s *Study) Link() error {
	switch {
	case s.Block < 1 || s.Block > MaxBlock || s.Units < 0 || s.Units > MaxReps/s.Block+1 || s.Reps < 0 || s.Spent < 0:
		return errCounts
	case s.Visible() == 0 || s.Width() == 0 || s.Chunk < Folds || s.Chunk > 1024 || s.Chunk&(s.Chunk-1) != 0 || !(s.Level > 0 && s.Level < 1):
		return errLayout
	case !s.linkColumns():
		return errLayout
	}
	if err := s.linkGroups(); err != nil {
		return err
	}
	if !s.linkRisks() || slices.ContainsFunc(s.Estimands, func(e *Estimand) bool { return e == nil || !s.linkEstimand(e) }) || !s.samplesFit() || !s.gridsFit() || !s.checksFit() {
		return errLayout
	}
	return nil
}

func within(i, n int) bool { return i >= 0 && i < n }

func (s *Study) hasColumns(columns []int) bool {
	return !slices.ContainsFunc(columns, func(c int) bool { return !within(c, s.Width()) })
}

func (s *Study) linkColumns() bool {
	s.outputs, s.weights = make([]Span, len(s.Scenarios)), slices.Repeat([]int{-1}, len(s.Scenarios))
	for i, c := range s.Columns {
		if !within(c.Scenario, len(s.Scenarios)) {
			return false
		}
		switch span := &s.outputs[c.Scenario]; {
		case c.Role == Weight && i+1 < s.Width():
			s.weights[c.Scenario] = i
		case c.Role != Output && c.Role != Slope:
		case span.Len == 0:
			*span = Span{i, 1}
		case i == span.First+span.Len:
			span.Len++
		default:
			return false
		}
	}
	return !s.Weighted || !slices.Contains(s.weights, -1) && len(s.Groups) > 0 && len(s.Groups[0].Outputs) == 2
}

func (s *Study) linkGroups() error {
	size := 0
	s.cells = 0
	for i := range s.Groups {
		g := &s.Groups[i]
		if g.Folds != 1 && g.Folds != Folds || len(g.Outputs) == 0 || !s.hasColumns(g.Outputs) || !s.hasColumns(g.Controls) {
			return errLayout
		}
		if size += g.Folds * g.Dim() * (g.Dim() + 3) / 2; size > maxTally {
			return fmt.Errorf("its covariances take more than %d GB; use fewer scenarios, metrics or controls", 8*maxTally>>30)
		}
		g.cell, s.cells = s.cells, s.cells+g.Folds
	}
	s.products = make(map[[2]int]int, len(s.Products))
	for _, p := range s.Products {
		if !within(p.Group, len(s.Groups)) || !s.hasColumns([]int{p.A, p.B}) || !s.areOutputs(s.Columns[p.A].Scenario, p.A, p.B) {
			return errLayout
		}
		s.products[[2]int{p.A, p.B}] = p.Group
	}
	return nil
}

func (s *Study) linkRisks() bool {
	s.adjusted = map[int]int{}
	for i, a := range s.Adjustments {
		if !s.hasColumns([]int{a.From, a.To}) || a.From != a.To && i != len(s.adjusted) {
			return false
		}
		if a.From != a.To {
			s.adjusted[a.From] = i
		}
	}
	return !slices.ContainsFunc(s.Risks, func(r Risk) bool {
		return len(r.Edges) == 0 || len(r.Edges)%2 != 0 || len(r.Effect) > 0 && len(r.Effect) != len(s.Adjustments) ||
			slices.ContainsFunc(r.Probes, func(p []float64) bool { return len(p) != len(s.adjusted) })
	})
}

func (s *Study) areOutputs(scenario int, columns ...int) bool {
	span := s.outputs[scenario]
	return !slices.ContainsFunc(columns, func(c int) bool { return !within(c-span.First, span.Len) })
}

func (s *Study) termFits(t Term) bool {
	n, known := map[Form]int{Mean: 1, Ratio: 2, MeanSlope: 2, RatioSlope: 4, Coded: max(1, len(t.Columns))}[t.Form]
	return known && len(t.Columns) == n && within(t.Scenario, len(s.Scenarios)) && s.areOutputs(t.Scenario, t.Columns...)
}

func (s *Study) linkEstimand(e *Estimand) bool {
	n, known := map[Form]int{Sum: len(e.Scale), Ratio: 2, Coded: len(e.Terms)}[e.Form]
	if !known || n == 0 || len(e.Terms) != n || !within(e.Group, len(s.Groups)) || !within(e.Scenario, s.Visible()) ||
		e.Rivals != nil && (!within(e.Rivals[0], s.Visible()) || !within(e.Rivals[1], e.Rivals[0])) {
		return false
	}
	g := &s.Groups[e.Group]
	for i, t := range e.Terms {
		t.At = make([]int, len(t.Columns))
		for k, column := range t.Columns {
			t.At[k] = slices.Index(g.Outputs, column)
			if at, ok := s.adjusted[column]; e.Adjusted && (!ok || !slices.Contains(g.Outputs, s.Adjustments[at].To)) {
				return false
			}
		}
		if e.Terms[i] = t; !s.termFits(t) || slices.Contains(t.At, -1) {
			return false
		}
	}
	fits := true
	if s.Block > 1 || s.Weighted {
		s.EachPair(e, func(i, j int) {
			a, b := g.Outputs[i], g.Outputs[j]
			group, ok := s.products[[2]int{min(a, b), max(a, b)}]
			fits = fits && ok && s.Groups[group].Folds >= g.Folds
		})
	}
	return fits
}

func (s *Study) samplesFit() bool {
	for _, sampled := range s.Sampled {
		if len(sampled.Terms) != s.Visible() {
			return false
		}
		for i, t := range sampled.Terms {
			if t.Scenario != i || !s.termFits(t) {
				return false
			}
		}
	}
	return !slices.ContainsFunc(s.Quantiles, func(q Quantile) bool { return s.SampledAt(q.Metric) < 0 || !(q.Q > 0 && q.Q < 1) })
}

func (s *Study) checksFit() bool {
	if len(s.FirstRuns) > len(s.Scenarios) {
		return false
	}
	for i, runs := range s.FirstRuns {
		if slices.ContainsFunc(runs, func(run []float64) bool { return len(run) != s.outputs[i].Len }) {
			return false
		}
	}
	return true
}
