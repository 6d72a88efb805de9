package part

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxSamples bounds the numbers kept for quantiles, to 4 GB.
const maxSamples = 500_000_000

// SetUnits sets Units from the rest of the size.
func (s *Study) SetUnits() error {
	s.Units = s.UnitsFor(max(1, s.Reps-s.Spent))
	if s.Default && (s.Precision.HalfWidth > 0 || s.Budget > 0) {
		s.Units = s.UnitsFor(MaxReps)
	}
	if len(s.Sampled) > 0 {
		most := int64(maxSamples / (s.SampleWidth() * s.Visible()))
		if !s.Default && s.Reps > most {
			return fmt.Errorf("quantiles keep every run in memory, which limits this study to %d runs", most)
		}
		s.Units = min(s.Units, s.UnitsFor(most))
	}
	return nil
}

// Continue returns a stored study as it goes on under the current request, which
// [Study.CompareRequest] accepts. It keeps its layout and what its plugins decided,
// and takes the current number of runs, level, names and Go functions.
func (s *Study) Continue(current *Study) (*Study, error) {
	c := *s
	c.Level, c.Quantiles, c.Budget = current.Level, current.Quantiles, current.Budget
	if !s.Default || !current.Default {
		c.Reps, c.Default = current.Reps, current.Default
	}
	c.Scenarios, c.Notes = slices.Clone(s.Scenarios), slices.Clone(s.Notes)
	for i := range min(len(c.Scenarios), len(current.Scenarios)) {
		c.Scenarios[i].Name = current.Scenarios[i].Name
	}
	if err := c.takeCode(current); err != nil {
		return nil, Foreign(err)
	}
	return &c, c.SetUnits()
}

// AddNote records something about a stored study, once.
func (s *Study) AddNote(text string) {
	if !slices.ContainsFunc(s.Notes, func(n Note) bool { return n.Text == text }) {
		s.Notes = append(s.Notes, Note{Plugin: "stored study", Text: text})
	}
}

// takeCode gives copies of the estimands the Go functions of the current ones.
func (s *Study) takeCode(current *Study) error {
	byID := make(map[EstimandID]*Estimand, len(current.Estimands))
	for _, e := range current.Estimands {
		byID[e.ID()] = e
	}
	s.Estimands, s.Sampled = slices.Clone(s.Estimands), slices.Clone(s.Sampled)
	for i, stored := range s.Estimands {
		e, now := *stored, byID[stored.ID()]
		if now == nil {
			continue
		}
		var same bool
		if e.Terms, same = s.termsWithCode(e.Terms, current, now.Terms); !same || e.Form != now.Form {
			return fmt.Errorf("it defines the %s of %q otherwise", e.Kind, e.Metric)
		}
		e.Code, s.Estimands[i] = now.Code, &e
	}
	for i, stored := range s.Sampled {
		terms, same := s.termsWithCode(stored.Terms, current, current.Sampled[i].Terms)
		if !same {
			return errors.New("it defines a metric of the quantiles otherwise")
		}
		s.Sampled[i].Terms = terms
	}
	s.noteNewMetrics(current)
	return nil
}

func (s *Study) termsWithCode(stored []Term, current *Study, now []Term) (terms []Term, same bool) {
	terms = slices.Clone(stored)
	same = slices.EqualFunc(stored, now, func(a, b Term) bool {
		return a.Form == b.Form && slices.EqualFunc(a.Columns, b.Columns, func(a, b int) bool {
			return s.Columns[a].ColumnID == current.Columns[b].ColumnID
		})
	})
	for i := 0; same && i < len(terms); i++ {
		terms[i].Code = now[i].Code
	}
	return terms, same
}

// noteNewMetrics names the metrics of another version of the study that s does not hold.
func (s *Study) noteNewMetrics(other *Study) {
	held := map[string]bool{}
	for _, e := range s.Estimands {
		held[e.Metric] = true
	}
	var names []string
	for _, e := range other.Estimands {
		series, _, _ := strings.Cut(e.Metric, ".")
		if !held[e.Metric] && !slices.Contains(names, series) {
			names = append(names, series)
		}
	}
	if len(names) > 0 {
		s.AddNote("it was begun without " + strings.Join(names, ", ") + ", which only a new study can estimate")
	}
}
