package part

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A View is what a study asks of its models' clocks, resources and observations, and
// what its pilots decided for that. A study that asks for none of it has a nil View.
type View struct {
	Asked ViewRequest `json:"asked"`
	// From ends the warm-up, and To, unless 0, the runs.
	From       float64       `json:"from,omitempty"`
	To         float64       `json:"to,omitempty"`
	Components [][]Component `json:"components,omitempty"` // by scenario, if resources are asked for
	Grids      []Grid        `json:"grids,omitempty"`      // by percentile, then scenario
}

// ViewRequest is the user's part of a View. Package experiment documents its fields.
type ViewRequest struct {
	Warmup      float64    `json:"warmup,omitempty"`
	AutoWarmup  bool       `json:"auto_warmup,omitempty"`
	Steady      bool       `json:"steady,omitempty"`
	Length      float64    `json:"length,omitempty"`
	Resources   bool       `json:"resources,omitempty"`
	Percentiles []Quantile `json:"percentiles,omitempty"` // whose Metric names an observation
}

// A Component is a resource, server, store or container whose use is estimated.
type Component struct {
	Kind    string `json:"kind"`
	Name    string `json:"name"`
	Limited bool   `json:"limited,omitempty"` // it has a capacity
	Served  bool   `json:"served,omitempty"`  // something has left its queue
}

// A Grid divides the values of an observation into bins, which are narrowest near its
// Q-quantile. Bin i holds those from edge i-1 up to but not including edge i.
type Grid struct {
	Quantile
	Scenario int       `json:"scenario,omitempty"`
	Edges    []float64 `json:"edges"`
}

// IsZero reports whether nothing is asked for.
func (r ViewRequest) IsZero() bool { return r.Compare(nil) == nil }

// Compare says how a stored view first differs from what r asks for, if it does.
func (r ViewRequest) Compare(stored *View) error {
	differ := func(what string, of func(ViewRequest) string) error { return Differ(what, of(stored.request()), of(r)) }
	return cmp.Or(
		differ("steady", func(r ViewRequest) string { return fmt.Sprint(r.Steady) }),
		differ("warm-up", func(r ViewRequest) string {
			if r.AutoWarmup {
				return "auto"
			}
			return fmt.Sprint(r.Warmup)
		}),
		differ("length of a run", func(r ViewRequest) string { return fmt.Sprint(r.Length) }),
		differ("resources", func(r ViewRequest) string { return fmt.Sprint(r.Resources) }),
		differ("percentiles", func(r ViewRequest) string {
			var all []string
			for _, p := range r.Percentiles {
				all = append(all, fmt.Sprintf("%s:%v", p.Metric, p.Q))
			}
			return strings.Join(all, ", ")
		}),
	)
}

func (v *View) request() ViewRequest {
	if v == nil {
		return ViewRequest{}
	}
	return v.Asked
}

// compareDecisions takes two views of one request.
func (v *View) compareDecisions(stored *View) error {
	if v == nil || stored == nil {
		return nil
	}
	window := func(v *View) string { return fmt.Sprintf("%v to %v", v.From, v.To) }
	if !slices.EqualFunc(v.Components, stored.Components, slices.Equal) {
		return errors.New("it differs in the resources that its pilot found")
	}
	if !slices.EqualFunc(v.Grids, stored.Grids, func(a, b Grid) bool { return slices.Equal(a.Edges, b.Edges) }) {
		return errors.New("it differs in the bins that its pilot chose for the percentiles")
	}
	return Differ("the measured time", window(stored), window(v))
}

// Grids returns those of the study's percentiles.
func (s *Study) Grids() []Grid {
	if s.View == nil {
		return nil
	}
	return s.View.Grids
}

func (s *Study) gridsFit() bool {
	return !slices.ContainsFunc(s.Grids(), func(g Grid) bool {
		return !within(g.Scenario, s.Visible()) || !(g.Q > 0 && g.Q < 1) || !slices.IsSorted(g.Edges)
	})
}
