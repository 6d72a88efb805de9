// Package batch lets a model whose streams all take one draw compute many runs at
// once. For a very cheap model that saves the runner's work for each run,
// which would outweigh the model's.
package batch

import (
	"errors"
	"reflect"

	"github.com/desrun/desrun/internal/vec"
	"github.com/desrun/desrun/model"
)

// A Solver sets every output of some runs from their variates. Both lists have a
// row for each output or stream, with a value for each run.
type Solver func(outputs, variates []float64)

// A Model is solved in batches. Its Run method goes in a [model.Spec].
type Model struct {
	Outputs int
	// NewSolver is called once by each worker.
	NewSolver func(runs int) Solver
	// Traced, if not nil, makes the runs that are traced.
	Traced func(*model.Run) error
}

// solved is one worker's latest batch.
type solved struct {
	solve           Solver
	first           int64
	byOutput, byRun []float64
}

// Run gives one run its outputs, and solves a whole batch when it meets the first run of that.
func (m *Model) Run(r *model.Run) error {
	switch {
	case r == nil:
		return found{m}
	case m.Traced != nil && r.Traced():
		return m.Traced(r)
	}
	draws, at := r.Streams().Batch()
	s := model.Keep(r, func() *solved {
		n := m.Outputs * draws.Runs
		return &solved{m.NewSolver(draws.Runs), -1, make([]float64, n), make([]float64, n)}
	})
	if s.first != draws.First {
		s.solve(s.byOutput, draws.Variates)
		vec.Transpose(s.byRun, s.byOutput, m.Outputs, draws.Runs, draws.Runs)
		s.first = draws.First
	}
	copy(r.Outputs()[:m.Outputs], s.byRun[at*m.Outputs:])
	return nil
}

// found is how Run tells [Of] whose method it is.
type found struct{ model *Model }

func (found) Error() string { return "no run is given" }

// Of returns the Model whose Run method is the Spec's Run, or nil if there is none.
//
// A field of Spec could say so too, but would stay behind when a user wraps or
// replaces Run, and a study would then skip that user's code without a word.
func Of(spec model.Spec) *Model {
	code := func(run func(*model.Run) error) uintptr { return reflect.ValueOf(run).Pointer() }
	if code(spec.Run) != code(new(Model).Run) {
		return nil
	}
	if f, ok := errors.AsType[found](spec.Run(nil)); ok && f.model.Outputs == len(spec.Outputs) {
		return f.model
	}
	return nil
}
