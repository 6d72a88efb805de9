package part

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// Foreign returns the error for a part of another study, or nil if there is no difference.
func Foreign(difference error) error {
	if difference == nil {
		return nil
	}
	return fmt.Errorf("it belongs to another study: %w", difference)
}

// Differ says that a stored part has another value of something than the one wanted, if it has.
func Differ(what, stored, wanted string) error {
	const longest = 80
	switch {
	case stored == wanted:
		return nil
	case max(len(stored), len(wanted)) > longest:
		return errors.New("it differs in " + what)
	}
	return fmt.Errorf("it has %s %q, not %q", what, stored, wanted)
}

// CompareRequest says how a stored study first differs from s in what its user asked
// for. It leaves out the number of runs, and parameters that only one of them has.
func (s *Study) CompareRequest(stored *Study) error {
	differ := func(what string, of func(*Study) string) error { return Differ(what, of(stored), of(s)) }
	if err := cmp.Or(
		Differ("model", stored.Model, s.Model),
		Differ("seed", fmt.Sprint(stored.Seed), fmt.Sprint(s.Seed)),
		s.compareInputs(stored),
		Differ("number of scenarios", fmt.Sprint(stored.Visible()), fmt.Sprint(s.Visible())),
	); err != nil {
		return err
	}
	for i, scenario := range s.Scenarios[:s.Visible()] {
		if err := compareParameters(i, stored.Scenarios[i].Parameters, scenario.Parameters); err != nil {
			return err
		}
	}
	var metric error
	if s.MetricNamed || stored.MetricNamed {
		metric = Differ("metric", stored.Metric, s.Metric)
	}
	return cmp.Or(
		differ("plugins", (*Study).PluginList),
		s.compareSettings(stored),
		s.View.request().Compare(stored.View),
		metric,
		differ("gradients", func(s *Study) string { return strings.Join(s.Gradients, ", ") }),
		differ("quantiles of", (*Study).QuantileList),
		differ("precision", (*Study).StoppingRule),
	)
}

func (s *Study) compareInputs(stored *Study) error {
	if s.Inputs != stored.Inputs {
		return errors.New("it differs in the contents of the input files")
	}
	return nil
}

// ParameterName names a scenario's parameter in a message.
func ParameterName(scenario int, name string) string {
	if scenario == 0 {
		return fmt.Sprintf("parameter %.80s", name)
	}
	return fmt.Sprintf("parameter %.80s of scenario %d", name, scenario)
}

func compareParameters(scenario int, stored, wanted []Parameter) error {
	values := make(map[string]string, len(stored))
	for _, p := range stored {
		values[p.Name] = p.Value
	}
	for _, p := range wanted {
		if value, ok := values[p.Name]; ok && value != p.Value {
			return Differ(ParameterName(scenario, p.Name), value, p.Value)
		}
	}
	return nil
}

// SameParameterNames reports whether two studies of as many scenarios have the same parameters.
func (s *Study) SameParameterNames(other *Study) bool {
	return slices.EqualFunc(s.Scenarios[:s.Visible()], other.Scenarios[:other.Visible()], func(a, b Scenario) bool {
		return slices.EqualFunc(a.Parameters, b.Parameters, func(a, b Parameter) bool { return a.Name == b.Name })
	})
}

// Plugin returns the record of the plugin of that name, or nil.
func (s *Study) Plugin(name string) *Plugin {
	if i := slices.IndexFunc(s.Plugins, func(p Plugin) bool { return p.Name == name }); i >= 0 {
		return &s.Plugins[i]
	}
	return nil
}

func (s *Study) compareSettings(stored *Study) error {
	for _, p := range s.Plugins {
		if other := stored.Plugin(p.Name); !p.Added && other != nil && other.Settings != p.Settings {
			return Differ(p.Name+" settings", other.Settings, p.Settings)
		}
	}
	return nil
}

// PluginList names the plugins that the study itself gave.
func (s *Study) PluginList() string {
	var names []string
	for _, p := range s.Plugins {
		if !p.Added {
			names = append(names, p.Name)
		}
	}
	slices.Sort(names)
	return strings.Join(names, ", ")
}

// QuantileList names the metrics whose quantiles are asked for.
func (s *Study) QuantileList() string {
	var names []string
	for _, q := range s.Quantiles {
		if !slices.Contains(names, q.Metric) {
			names = append(names, q.Metric)
		}
	}
	return strings.Join(names, ", ")
}

// StoppingRule describes the precision, whose half-width depends on the level.
func (s *Study) StoppingRule() string {
	p := s.Precision
	if p.HalfWidth == 0 {
		return "none"
	}
	rule := fmt.Sprint(p.HalfWidth)
	if p.Relative {
		rule += " of the estimate"
	}
	if p.TwoStage {
		rule += " in two stages"
	}
	return fmt.Sprintf("%s at level %v", rule, s.Level)
}

// CompareRuns says why the runs of s cannot join those of a stored study of the same
// request, or returns nil. Differences of the size of rounding errors do not count,
// since processors round differently.
func (s *Study) CompareRuns(stored *Study) error {
	if err := cmp.Or(
		Differ("number of scenarios", fmt.Sprint(len(stored.Scenarios)), fmt.Sprint(len(s.Scenarios))),
		Differ("runs to a unit", fmt.Sprint(stored.Block), fmt.Sprint(s.Block)),
		Differ("weighted runs", fmt.Sprint(stored.Weighted), fmt.Sprint(s.Weighted)),
	); err != nil {
		return err
	}
	return cmp.Or(s.compareDraws(stored), s.CompareFirstRuns(stored))
}

func (s *Study) compareDraws(stored *Study) error {
	const tolerance = 1e-4 // of a sum of some hundreds
	for i := range min(len(s.Draws), len(stored.Draws), len(s.Scenarios)) {
		for _, stream := range slices.Sorted(maps.Keys(s.Draws[i])) {
			other, both := stored.Draws[i][stream]
			switch {
			case !both:
			case s.Scenarios[i].Couplings[stream] != stored.Scenarios[i].Couplings[stream]:
				return fmt.Errorf("it differs in the streams that the scenarios share, such as %q", stream)
			case math.Abs(float64(s.Draws[i][stream]-other)) > tolerance:
				return fmt.Errorf("it differs in the draws of stream %q, by a plugin's settings or a pilot's decisions", stream)
			}
		}
	}
	return nil
}

// CompareFirstRuns says in which output the first runs of two studies differ, if they do.
func (s *Study) CompareFirstRuns(stored *Study) error {
	const ofOutput, ofAnyOutput = 1e-10, 1e-14 // the latter for an output that is itself rounding error
	positions := stored.Positions()
	for i := range min(len(s.FirstRuns), len(stored.FirstRuns)) {
		runs := s.FirstRuns[i][:min(len(s.FirstRuns[i]), len(stored.FirstRuns[i]))]
		span, largest := s.Outputs(i), 0.0
		sizes := make([]float64, span.Len)
		for _, run := range runs {
			for k, x := range run {
				sizes[k], largest = max(sizes[k], math.Abs(x)), max(largest, math.Abs(x))
			}
		}
		for k, c := range s.Columns[span.First:][:span.Len] {
			column, both := positions[c.ColumnID]
			for n := 0; both && n < len(runs); n++ {
				was, is := stored.FirstRuns[i][n][column-stored.Outputs(i).First], runs[n][k]
				if math.Abs(was-is) > ofOutput*sizes[k]+ofAnyOutput*largest {
					return fmt.Errorf("the model's code or data is not the same: on fixed draws it gave %s %q = %v, not %v",
						c.Role, s.ColumnName(span.First+k), was, is)
				}
			}
		}
	}
	return nil
}

// CompareShards says why a stored shard does not go with those of s, or returns nil.
func (s *Study) CompareShards(stored *Study) error {
	if s == stored {
		return nil
	}
	if err := s.CompareRequest(stored); err != nil {
		return err
	}
	return cmp.Or(CompareSize(stored.Units*stored.Block, s.Units*s.Block), Differ("metric", stored.Metric, s.Metric),
		s.View.compareDecisions(stored.View), s.CompareRuns(stored))
}

// CompareSize says that a shard is of a study of other runs than are wanted, if it is.
func CompareSize(stored, wanted int64) error {
	if stored != wanted {
		return fmt.Errorf("it is a shard of %d runs, not of %d", stored, wanted)
	}
	return nil
}

// SameDecisions reports whether the plugins of two studies of one request saw and decided the same.
func (s *Study) SameDecisions(other *Study) bool {
	return s.SizedFor == other.SizedFor && s.Metric == other.Metric && s.View.compareDecisions(other.View) == nil &&
		slices.EqualFunc(s.Scenarios, other.Scenarios, func(a, b Scenario) bool { return a.Cost == b.Cost }) &&
		slices.EqualFunc(s.Plugins, other.Plugins, func(a, b Plugin) bool {
			return a.Name == b.Name && a.Version == b.Version && bytes.Equal(a.Decision, b.Decision)
		})
}
