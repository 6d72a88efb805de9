package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/desrun/desrun/randstream"
)

// An outputSurvey says how a model's outputs respond to a warm-up. It compares the
// same few runs made whole, with their first three quarters left out, and with
// everything left out.
type outputSurvey struct {
	outputs           map[string]*surveyed
	byPosition        []surveyed
	shortest, longest float64 // of the whole runs
	lengthAsked       bool
}

type surveyed struct {
	Output
	late      bool // it is written when the clock has stopped
	remembers bool // something from before the warm-up stays in it
	used      bool // by a metric that is kept

	whole, lastQuarter float64 // sums of its size
}

// total reports whether the output grows with the length of the window. If it is late
// and does not, it is made from the kernel's averages.
func (o *surveyed) total() bool { return !o.late || o.lastQuarter < o.whole/2 }

func survey(spec Spec) (*outputSurvey, error) {
	const runs = 12
	var window Window
	var latest trial
	run := spec.Run
	spec.Run = func(r *Run) error {
		c := r.begin(window, false)
		err := run(r)
		latest = c.trial(r)
		clear(r.outputs) // they may be 0 / 0
		return errors.Join(err, c.err)
	}
	runner, err := NewRunner(spec, randstream.Generator{Seed: 1})
	if err != nil {
		return nil, err
	}
	defer runner.Close()
	s := &outputSurvey{outputs: map[string]*surveyed{}, byPosition: make([]surveyed, len(spec.Outputs)), shortest: math.Inf(1)}
	for i, o := range spec.Outputs {
		s.byPosition[i].Output, s.outputs[o.Name] = o, &s.byPosition[i]
	}
	for number := range int64(runs) {
		var trials [3]trial
		for i := range trials {
			window.From = [...]float64{0, 0.75 * trials[0].end, math.Inf(1)}[i]
			if _, err := runner.Run(number); err != nil {
				return nil, err
			}
			trials[i] = latest
		}
		s.add(trials[0], trials[1], trials[2])
	}
	if s.longest == 0 {
		return nil, errors.New("the runner sees no clock in it; get its Sim from model.Sim(r, des.New), or record outputs with r.AddAt")
	}
	return s, nil
}

func (s *outputSurvey) add(whole, lastQuarter, nothing trial) {
	s.shortest, s.longest = min(s.shortest, whole.end), max(s.longest, whole.end)
	s.lengthAsked = s.lengthAsked || whole.lengthAsked
	for i := range s.byPosition {
		o := &s.byPosition[i]
		o.late = o.late || whole.outputs[i] != whole.timed[i]
		// What is recorded while the clock runs must add up over the two parts.
		kept, dropped := lastQuarter.timed[i], lastQuarter.dropped[i]
		adds := math.Abs(kept+dropped-whole.timed[i]) <= 1e-6*(math.Abs(kept)+math.Abs(dropped))
		left := nothing.outputs[i]
		o.remembers = o.remembers || !adds || whole.early[i] != 0 || left != 0 && !math.IsNaN(left)
		if x := lastQuarter.outputs[i]; x*0 == 0 {
			o.whole, o.lastQuarter = o.whole+math.Abs(whole.outputs[i]), o.lastQuarter+math.Abs(x)
		}
	}
}

// scaling returns the power of the window's length with which a metric grows, which is
// NaN if there is none, or false if the metric needs an output that cannot be warmed up.
func (s *outputSurvey) scaling(m Metric) (power float64, known bool) {
	if slices.ContainsFunc(m.Of, func(name string) bool { return s.outputs[name].remembers }) {
		return 0, false
	}
	means, doubled := make([]float64, len(m.Of)), make([]float64, len(m.Of))
	for i, name := range m.Of {
		o := s.outputs[name]
		if !o.used { // runs may be reading a survey that is used again
			o.used = true
		}
		if means[i] = o.whole; o.whole == 0 {
			means[i] = 1 / float64(i+2)
		}
		if doubled[i] = means[i]; o.total() {
			doubled[i] *= 2
		}
	}
	once, twice := m.Value(means), m.Value(doubled)
	for power := range 2 {
		if math.Abs(twice-math.Ldexp(once, power)) <= 1e-9*math.Abs(twice) {
			return float64(power), true
		}
	}
	return math.NaN(), true
}

// checkRun finds what the survey's few runs may have missed, such as a rare count.
func (s *outputSurvey) checkRun(r *Run, c *cut) error {
	if c.err != nil {
		return c.err
	}
	for i := range s.byPosition {
		switch o := &s.byPosition[i]; {
		case o.remembers:
			r.outputs[i] = 0 // no metric uses it, and it may be 0 / 0
		case !o.used:
		case c.early[i] != 0 || !o.late && r.outputs[i] != c.timed[i]:
			return fmt.Errorf("the warm-up cannot be left out of output %q, which is written while the clock is not running; %s", o.Name, howToWarmUp)
		case !o.total() && r.Now() < c.from:
			return fmt.Errorf("%w: this one ends at time %g, in the warm-up, so output %q has no value", ErrTooShort, r.Now(), o.Name)
		}
	}
	return nil
}
