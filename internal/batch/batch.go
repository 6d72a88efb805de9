// Package batch lets a model whose streams all take one draw compute many runs at
// once. For a very cheap model that saves the runner's work for each run,
// which would exceed the model's.
package batch

import (
	"github.com/desrun/desrun/internal/vec"
	"github.com/desrun/desrun/model"
)

// A Solver sets every output of some runs from their variates. Both lists have a
// row for each output or stream, with a value for each run.
type Solver func(outputs, variates []float64)

// A Model is solved in batches. It goes in the Extras of a [model.Spec], and its Run method in the Run.
type Model struct {
	Outputs int
	// IsOwner is [Is] for the type whose Spec method made this Model.
	IsOwner func(model.Model) bool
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

// Run gives one run its outputs, and solves a whole batch at the first run of each.
func (m *Model) Run(r *model.Run) error {
	if m.Traced != nil && r.Traced() {
		return m.Traced(r)
	}
	draws, at := r.Streams().Batch()
	s := model.KeepFor(r, m, func() *solved {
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

// DeclaredBy reports whether owner is the model that made m. Only then can no
// user have changed the Spec's Run, whose code a study in batches would skip.
func (m *Model) DeclaredBy(owner model.Model) bool { return m.IsOwner(owner) }

// Of returns the Model that a Spec from [model.Describe] is solved by, or nil.
func Of(spec model.Spec) *Model {
	m, _ := spec.Extras.(*Model)
	return m
}

// Is reports whether m is an M or a pointer to one, and not a type that embeds it.
func Is[M model.Model](m model.Model) bool {
	switch any(m).(type) {
	case M, *M:
		return true
	}
	return false
}
