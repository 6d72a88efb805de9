package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/desrun/desrun/internal/suggest"
	"github.com/desrun/desrun/randstream"
)

// A Model is a system to simulate, with its parameters fixed.
type Model interface {
	// Spec checks the parameters and describes the model. It is called a few
	// times a study, never once a run, so it is the place to precompute.
	Spec() (Spec, error)
}

// Spec describes a model. Name, Outputs and Run are required. A Spec is itself a
// [Model], which suits one without parameters.
type Spec struct {
	Name    string // one word, used as the command's name
	Summary string // one line for help and reports
	Streams []randstream.Spec
	Outputs []Output
	// Metrics are what a study estimates; the first is its default aim. If there
	// are none, they are the means of the outputs that are not controls.
	Metrics []Metric
	// Run makes one replication. It is called from several goroutines at once,
	// and must take all its randomness from the streams.
	Run func(*Run) error

	// Example is a change worth comparing with, such as "agents+=1".
	Example string
	// Notes say how the input was understood, such as which columns of a file were used.
	Notes []string
	// Warnings say why the results for these parameters may be wrong, and are shown with them.
	Warnings []string
	// Cost is the rough time of a run in nanoseconds, or 0 if it is not known.
	// Plugins weigh models by it, since measured times would not be reproducible.
	Cost float64
	// Cheap lists cheaper models with some of the same stream and output names,
	// for multifidelity estimation.
	Cheap []Model
	// Twin is a similar model on the same streams whose outputs are all
	// controls, for use as external control variates.
	Twin Model
	// Derive returns a function like Run that also records, with [Run.SetSlope],
	// the sample derivative of every [Continuous] output in a parameter.
	Derive func(param string) (func(*Run) error, error)

	// Forecast, if not nil, has the command show the results against a plan.
	Forecast *Forecast

	// Extras is set by built-in models that have other ways to make their runs, such as
	// many at once. [Describe] drops it from the Spec of any other model, which may have
	// wrapped or replaced Run.
	Extras interface{ DeclaredBy(Model) bool }
}

// Kind says which values an output takes.
type Kind int

const (
	// Continuous outputs move smoothly with the parameters when the draws are fixed.
	Continuous Kind = iota
	// Count outputs are whole numbers of events.
	Count
	// Indicator outputs are 0 or 1.
	Indicator
	// Discontinuous outputs take any value but may jump, like a knock-out payoff.
	Discontinuous
)

// Output declares a number that each run records.
type Output struct {
	Name string
	Kind Kind
	// Control marks an output whose expectation is exactly Mean, which makes it
	// a control variate for the others.
	Control bool
	Mean    float64
	// Exceeds, if not empty, says that this indicator is 1 exactly when the output
	// of that name is above Level. Importance sampling steers by it.
	Exceeds string
	Level   float64
}

// Spec implements [Model].
func (s Spec) Spec() (Spec, error) { return s, nil }

// Describe returns m's Spec, checked and with its default metrics filled in.
func Describe(m Model) (Spec, error) {
	if m == nil {
		return Spec{}, errors.New("no model is given")
	}
	if err := checkBounds(m); err != nil {
		return Spec{}, err
	}
	s, err := m.Spec()
	if err != nil {
		return Spec{}, err
	}
	if s.Extras != nil && !s.Extras.DeclaredBy(m) {
		s.Extras = nil
	}
	if len(s.Metrics) == 0 {
		s.Metrics = nil
		for _, o := range s.Outputs {
			if !o.Control {
				s.Metrics = append(s.Metrics, Mean(o.Name, o.Name))
			}
		}
	}
	if err := s.check(); err != nil {
		return Spec{}, fmt.Errorf("model %q: %w", s.Name, err)
	}
	return s, nil
}

// Output returns the position of the output of that name.
func (s Spec) Output(name string) (int, error) {
	return find("output", name, s.Outputs, func(o Output) string { return o.Name })
}

// Metric returns the position of the metric of that name.
func (s Spec) Metric(name string) (int, error) {
	return find("metric", name, s.Metrics, func(m Metric) string { return m.Name })
}

// Stream returns the position of the stream of that name.
func (s Spec) Stream(name string) (int, error) {
	return find("stream", name, s.Streams, func(s randstream.Spec) string { return s.Name })
}

func find[T any](what, name string, list []T, nameOf func(T) string) (int, error) {
	if i := slices.IndexFunc(list, func(x T) bool { return nameOf(x) == name }); i >= 0 {
		return i, nil
	}
	names := make([]string, len(list))
	for i, x := range list {
		names[i] = nameOf(x)
	}
	return 0, fmt.Errorf("unknown %s %q%s", what, name, suggest.Hint(name, names))
}

func (s Spec) check() error {
	switch {
	case s.Name == "":
		return errors.New("its Spec has no Name")
	case s.Run == nil:
		return errors.New("its Spec has no Run function")
	case len(s.Outputs) == 0:
		return errors.New("its Spec has no Outputs")
	}
	if err := randstream.Check(s.Streams...); err != nil {
		return err
	}
	outputs := make(map[string]bool, len(s.Outputs))
	for _, o := range s.Outputs {
		if o.Name == "" || outputs[o.Name] {
			return fmt.Errorf("output name %q is empty or repeated", o.Name)
		}
		outputs[o.Name] = true
		if o.Exceeds != "" {
			if _, err := s.Output(o.Exceeds); err != nil {
				return fmt.Errorf("output %q: %w", o.Name, err)
			}
		}
	}
	return s.checkMetrics(outputs)
}

func (s Spec) checkMetrics(outputs map[string]bool) error {
	seen := make(map[string]bool, len(s.Metrics))
	for _, m := range s.Metrics {
		switch {
		case m.Name == "" || seen[m.Name]:
			return fmt.Errorf("metric name %q is empty or repeated", m.Name)
		case len(m.Of) == 0 || len(m.Of) > 2 && m.Func == nil:
			return fmt.Errorf("metric %q needs one output (a mean), two (a ratio), or a Func", m.Name)
		}
		seen[m.Name] = true
		for _, name := range m.Of {
			if !outputs[name] {
				_, err := s.Output(name)
				return fmt.Errorf("metric %q: %w", m.Name, err)
			}
		}
	}
	return nil
}
