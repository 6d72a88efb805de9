package main

import (
	"fmt"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// A problem is a search whose true objective is known.
type problem struct {
	name      string
	model     system
	ranges    []model.Range
	minimize  string
	subjectTo []string
	runs      int64
	// truth returns the objective at a point, and whether that is feasible.
	truth func(x []float64) (objective float64, feasible bool)
	// A search succeeds if it ends at a feasible point this close to the optimum.
	optimum, tolerance float64
}

// A system is a model of the real parameters x.1, x.2, ... and the whole ones n.1, n.2, ...
type system struct {
	x       []float64
	n       []int
	streams []randstream.Spec
	kind    model.Kind
	// run returns the output y, given x and then n. The model refuses a point that refuses does.
	run     func(x []float64, streams *randstream.Set) float64
	refuses func(x []float64) bool
}

func (s system) Params() (model.Model, []model.Param) {
	return &s, []model.Param{model.Floats("x", &s.x, "", ""), model.Ints("n", &s.n, "", "")}
}

func (s system) point() []float64 {
	x := slices.Clone(s.x)
	for _, n := range s.n {
		x = append(x, float64(n))
	}
	return x
}

func (s system) Spec() (model.Spec, error) {
	x := s.point()
	if s.refuses != nil && s.refuses(x) {
		return model.Spec{}, fmt.Errorf("%v is not allowed", x)
	}
	return model.Spec{
		Name: "system", Streams: s.streams, Outputs: []model.Output{{Name: "y", Kind: s.kind}},
		Run: func(r *model.Run) error {
			r.Outputs()[0] = s.run(x, r.Streams())
			return nil
		},
	}, nil
}

// ranges returns one range for each of a list's first n elements.
func ranges(list string, n int, low, high float64) (all []model.Range) {
	for i := range n {
		all = append(all, model.Range{Param: fmt.Sprint(list, ".", i+1), Low: low, High: high})
	}
	return all
}

// streams returns n streams of one law.
func streams(n int, d dist.Dist, draws int) (all []randstream.Spec) {
	for i := range n {
		all = append(all, randstream.Spec{Name: fmt.Sprint("s", i+1), Dist: d, Draws: draws})
	}
	return all
}
