package importance

import (
	"slices"

	"github.com/desrun/desrun/dist"
)

const (
	// The draws of a stream fall into at most this many slots, since early and
	// late draws often matter differently.
	streamSlots = 6
	// Past this many slots, further streams are left to the tail runs.
	maxSlots = 512
	// A tail run moves one of at most this many draws of a stream.
	maxTailDraws = 256
	// Draws from this index on keep their law, so that a run whose length depends
	// on its draws still ends.
	maxDraws = 1 << 16
)

// Stream describes a stream whose law may change.
type Stream struct {
	Name   string
	Dist   dist.Dist
	Length int // the draws of a typical run, at least 1
}

// A Layout divides draws into slots: ranges of one stream that are shifted alike.
type Layout struct {
	streams          []placed
	byName           map[string]*placed
	slots, tailDraws int
	atoms            []*atoms // by slot; nil unless its stream is discrete
}

type placed struct {
	Stream
	firstSlot, slots         int
	firstTailDraw, tailDraws int
}

// NewLayout places the streams, of which the likeliest to matter should come first.
func NewLayout(streams []Stream) *Layout {
	l := &Layout{streams: make([]placed, len(streams)), byName: make(map[string]*placed, len(streams))}
	for i, s := range streams {
		s.Length = min(s.Length, maxDraws)
		l.streams[i] = placed{
			Stream:    s,
			firstSlot: l.slots, slots: min(s.Length, streamSlots, maxSlots-l.slots),
			firstTailDraw: l.tailDraws, tailDraws: min(s.Length, maxTailDraws),
		}
		if n := l.streams[i].slots; n > 0 {
			l.slots, l.atoms = l.slots+n, append(l.atoms, slices.Repeat([]*atoms{atomsOf(s.Dist)}, n)...)
		}
		l.tailDraws += l.streams[i].tailDraws
		l.byName[s.Name] = &l.streams[i]
	}
	return l
}

// slot returns the slot of a draw, and the index at which the next slot starts.
// The stream must have slots, and the index be below maxDraws.
func (p *placed) slot(index int) (slot, end int) {
	if p.slots > 1 {
		if k := index * p.slots / p.Length; k < p.slots-1 {
			return p.firstSlot + k, ((k+1)*p.Length + p.slots - 1) / p.slots
		}
	}
	return p.firstSlot + p.slots - 1, maxDraws
}

// scores sums up the normal scores of the draws that a run took from a slot.
type scores struct{ n, sum, squares float64 }
