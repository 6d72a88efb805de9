package plan

import (
	"maps"
	"slices"

	"github.com/desrun/desrun/randstream"
)

// How a scenario's stream relates to the base's of the same name.
const (
	Independent = iota
	Shared
	Mirrored
)

// drawsAs reports whether every stream of s has the uniforms that it has in other.
func (s *Scenario) drawsAs(other *Scenario) bool {
	if s.Group == other.Group {
		return true
	}
	return !slices.ContainsFunc(s.Spec.Streams, func(stream randstream.Spec) bool {
		c := s.coupling(stream.Name)
		return c == Independent || c != other.coupling(stream.Name)
	})
}

func (s *Scenario) coupling(stream string) int {
	if s.Group == 0 {
		return Shared
	}
	return s.Couplings[stream]
}

// Reads returns the group of scenarios whose uniforms of a stream this one takes, and whether it mirrors them.
func (s *Scenario) Reads(stream string) (group int, mirrored bool) {
	if s.Couplings[stream] == Independent {
		return s.Group, false
	}
	return 0, s.Couplings[stream] == Mirrored
}

// Coupled returns the scenario's uniforms from a source, under its couplings alone.
func (s *Scenario) Coupled(inner randstream.Source, purpose randstream.Purpose) randstream.Source {
	return coupledSource{inner: inner, purpose: purpose, group: s.Group, couplings: s.Couplings}
}

// Source returns the scenario's uniforms: the generator under the plan's
// layers, read in the group that each stream's coupling selects, then reweighted.
func (p *Plan) Source(s *Scenario, purpose randstream.Purpose) randstream.Source {
	var src randstream.Source = randstream.Generator{Seed: p.Seed}
	for _, layer := range slices.Backward(p.Layers) {
		src = layer.Wrap(src)
	}
	coupled := coupledSource{inner: src, purpose: purpose, group: s.Group, couplings: s.Couplings}
	if p.Law == nil {
		return coupled
	}
	if len(s.Couplings) > 0 {
		// Equal uniforms give equal draws only if the law makes the same choices.
		coupled.couplings = maps.Clone(s.Couplings)
		for _, own := range p.Law.Streams {
			coupled.couplings[own.Name] = Shared
		}
	}
	return p.Law.Wrap(coupled)
}

type coupledSource struct {
	inner     randstream.Source
	purpose   randstream.Purpose
	group     int
	couplings map[string]int
}

func (c coupledSource) Fill(dst []float64, at randstream.Address, along randstream.Axis) {
	at.Purpose ^= c.purpose
	coupling := c.couplings[at.Stream]
	if coupling == Independent {
		at.Group = c.group
	}
	c.inner.Fill(dst, at, along)
	if coupling == Mirrored {
		for i, u := range dst {
			dst[i] = 1 - u
		}
	}
}
