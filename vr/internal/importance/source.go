package importance

import (
	"slices"
	"sync"

	"github.com/desrun/desrun/randstream"
)

// Chooser is the one-draw stream that selects each run's part of a mixture.
const Chooser = "importance.part"

// Wrap returns the source that draws from the mixture, by moving inner's
// uniforms. Every move keeps their order, so pairs and point sets still work.
func (m *Mixture) Wrap(inner randstream.Source) randstream.Source {
	return &source{mixture: m, inner: inner}
}

type source struct {
	mixture *Mixture
	inner   randstream.Source

	// Every stream of a run asks for its part, so those of the latest runs are kept.
	mu       sync.Mutex
	from     randstream.Address
	parts    []part
	uniforms []float64
}

func (s *source) Fill(dst []float64, at randstream.Address, along randstream.Axis) {
	s.inner.Fill(dst, at, along)
	stream := s.mixture.layout.byName[at.Stream]
	if stream == nil || at.Draw != 0 {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if along == randstream.AlongIndex {
		s.mixture.move(dst, stream, at.Index, s.partsFrom(at, 1)[0])
		return
	}
	for i, p := range s.partsFrom(at, len(dst)) {
		s.mixture.move(dst[i:i+1], stream, at.Index, p)
	}
}

// partsFrom returns the parts of n runs, from the address's on.
func (s *source) partsFrom(at randstream.Address, n int) []part {
	const ahead = 64
	skip := at.Run - s.from.Run
	if at.Purpose != s.from.Purpose || at.Group != s.from.Group || skip < 0 || skip+int64(n) > int64(len(s.parts)) {
		skip, s.parts = 0, s.parts[:0]
		s.from = randstream.Address{Purpose: at.Purpose, Group: at.Group, Stream: Chooser, Run: at.Run}
		s.uniforms = slices.Grow(s.uniforms[:0], max(n, ahead))[:max(n, ahead)]
		s.inner.Fill(s.uniforms, s.from, randstream.AlongRun)
		for _, u := range s.uniforms {
			s.parts = append(s.parts, s.mixture.choose(u))
		}
	}
	return s.parts[skip:][:n]
}
