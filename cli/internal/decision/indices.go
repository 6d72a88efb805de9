package decision

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/sensitivity"
	"github.com/desrun/desrun/stats"
)

// AddIndices adds a sensitivity analysis, of parameters or else of streams, to the base's study.
func AddIndices(s *output.Study, r *sensitivity.Result, ofParameters bool) {
	base, input, what := *s, "stream", "the variance of "+r.Metric+" between runs"
	if ofParameters {
		input, what = "parameter", "the variance of the mean "+r.Metric+" over the ranges"
	}
	indices := slices.Clone(r.Indices)
	slices.SortStableFunc(indices, func(a, b sensitivity.Index) int { return cmp.Compare(b.TotalEffect.Estimate, a.TotalEffect.Estimate) })
	table := output.Table{{input, "first order", "total effect"}}
	for _, x := range indices {
		table = append(table, []string{x.Input, index(x.FirstOrder), index(x.TotalEffect)})
		first := estimate(output.KindFirstOrder, s.Scenarios[0], r.Metric, x.FirstOrder)
		total := estimate(output.KindTotalEffect, s.Scenarios[0], r.Metric, x.TotalEffect)
		first.Param, total.Param = x.Input, x.Input
		s.Estimates = append(s.Estimates, first, total)
	}
	s.Answer = append([]string{leader(indices, what)}, base.Verdict()...)
	s.OwnTables = func(details bool) ([]output.Table, bool) {
		base.Details = details
		tables, more := base.Tables()
		if details || len(table) <= 1+fewRows {
			return slices.Insert(tables, 0, table), more
		}
		return slices.Insert(tables, 0, table[:1+fewRows]), true
	}
	s.Partial, s.Warnings = s.Partial || r.Partial, append(s.Warnings, r.Warnings...)
	s.Notes = append(s.Notes, experiment.Note{
		Plugin: "sensitivity", Values: map[string]float64{"samples": float64(r.Samples), "runs": float64(r.Runs), "variance": r.Variance.Estimate},
		Text: fmt.Sprintf("the indices are shares of %s, from %s samples in %s further plain runs", what, output.Count(r.Samples), output.Count(r.Runs)),
	})
}

// index writes one that may be 0 as a bound, since its estimate is then no finding.
func index(v stats.Interval) string {
	switch {
	case math.IsNaN(v.Estimate):
		return "unknown"
	case v.Low == 0:
		return fmt.Sprintf("at most %.3f", math.Ceil(1000*v.High)/1000)
	}
	return output.Value(v)
}

func leader(indices []sensitivity.Index, what string) string {
	var names []string
	first := indices[0]
	for _, x := range indices {
		if x.TotalEffect.High >= first.TotalEffect.Low {
			names = append(names, x.Input)
		}
	}
	switch {
	case !(first.TotalEffect.Low > 0):
		return "The runs are too few to say what carries " + what + "."
	case len(names) > 1:
		return fmt.Sprintf("%s seems to carry the most of %s, but the runs cannot tell it from %s.", first.Input, what, names[1])
	}
	return fmt.Sprintf("%s carries the most of %s: %.0f%%, counting its interactions.", first.Input, what, 100*first.TotalEffect.Estimate)
}
