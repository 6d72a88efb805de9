package model

import "slices"

// A Variable names one number of a run's state. Things of one name are added together.
// A *des.Sim has these:
//
//	a resource, or servers           busy, free, waiting
//	a store                          items, getters, putters
//	a container                      level, getters, putters
//	a gauge                          value
//	a source                         next_arrival (the time left)
//	a resource, a process,           holds, hold_sum, hold_min
//	or "callbacks"
//	a resource or a process          deadlines, deadline_sum, deadline_min
//
// The last two rows are the count, sum and least of the times left. A hold belongs to
// the resource that its process was last granted, or else to the name of the process.
// All are 0 until the thing is first used in a run.
type Variable struct{ Name, Quantity string }

// maxVariables bounds those that a runner finds by itself.
const maxVariables = 1 << 14

// A state gives each variable a position in values, from 1. Position 0 takes those that are not wanted.
type state struct {
	variables []Variable
	positions map[Variable]int
	fixed     bool
	values    []float64
	target    []float64 // of AddState, which would else allocate
}

type exposed struct {
	position int
	value    func() float64
}

func newState(fixed []Variable) state {
	s := state{variables: slices.Clone(fixed), positions: map[Variable]int{}, fixed: fixed != nil, values: make([]float64, 1+len(fixed))}
	for i, v := range fixed {
		s.positions[v] = i + 1
	}
	return s
}

func (s *state) position(v Variable) int {
	i, known := s.positions[v]
	if known || s.fixed || len(s.variables) == maxVariables {
		return i
	}
	s.variables, s.values = append(s.variables, v), append(s.values, 0)
	s.positions[v] = len(s.variables)
	return len(s.variables)
}

// Expose adds a variable to the state for the rest of this run. It is for what a
// model keeps outside any kernel, such as the length of a queue of its own.
func (r *Run) Expose(name, quantity string, value func() float64) {
	if position := r.state.position(Variable{name, quantity}); position > 0 {
		if !slices.ContainsFunc(r.exposed, func(e exposed) bool { return e.position == position }) {
			r.now.exposedVariables++
		}
		r.exposed = append(r.exposed, exposed{position, value})
	}
}

// StateWanted reports whether the runner may read the state as draws are made. A model
// can skip [Run.Expose] otherwise, or take its draws in blocks.
func (r *Run) StateWanted() bool { return r.stateWanted }

// FollowState returns the Run that all later runs use, so that its state can be read as they
// draw. The variables are as in a [View], and take the place of any View's from now on.
func (r *Runner) FollowState(variables []Variable) *Run {
	r.run.stateWanted, r.run.state, r.run.kernels = true, newState(variables), nil
	return &r.run
}

// State returns the present value of each of [Run.Variables]. It may be called at any
// moment of a run, and the result is valid until the next call. Its time is in
// proportion to the number of resources and of pending events.
func (r *Run) State() []float64 {
	clear(r.state.values)
	r.addState(&r.state.values)
	return r.state.values[1:]
}

// AddState is a faster State, for a run whose variables are fixed. It adds them to
// dst from position 1 on, and changes dst[0].
func (r *Run) AddState(dst []float64) {
	r.state.target = dst
	r.addState(&r.state.target)
}

func (r *Run) addState(values *[]float64) {
	s := &r.state
	if !s.fixed || r.now.exposedVariables < len(s.variables) {
		for _, w := range r.kernels {
			if w.kernel != nil && (w.ran || w.kernel.Events() == 0) { // else it is released, or left from the last run
				w.view.AddState(values)
			}
		}
	}
	for _, e := range r.exposed {
		(*values)[e.position] += e.value()
	}
}

// Variables names the values of [Run.State]. They are those of the [View] if it has
// any. If not, State adds each variable when it first meets it, up to 16,384; the
// order then depends on which runs this runner has made.
func (r *Run) Variables() []Variable { return r.state.variables }
