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
	// The first maxLong streams with at least longStream draws are cut into cells for windows too.
	longStream, maxLong, maxCells = 2 * streamSlots, 16, 128
)

// Stream describes a stream whose law may change.
type Stream struct {
	Name   string    `json:"name"`
	Dist   dist.Dist `json:"-"`
	Length int       `json:"length"` // the draws of a typical run, at least 1
}

// A Layout divides draws into slots: ranges of one stream that are shifted alike. It
// also divides the long streams into finer cells, equally many for each, for a [Window].
type Layout struct {
	streams            []placed
	byName             map[string]*placed
	slots, tailDraws   int
	atoms              []*atoms  // by slot; nil unless its stream is discrete
	owners             []*placed // by slot
	cells, longStreams int
}

type placed struct {
	Stream
	firstSlot, slots         int
	firstTailDraw, tailDraws int
	firstCell                int
	span                     int // the draws that its cells divide; 0 if it has none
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
			l.owners = append(l.owners, slices.Repeat([]*placed{&l.streams[i]}, n)...)
		}
		l.tailDraws += l.streams[i].tailDraws
		l.byName[s.Name] = &l.streams[i]
	}
	l.placeCells()
	return l
}

func (l *Layout) placeCells() {
	var long []*placed
	var longest int
	for i := range l.streams {
		if s := &l.streams[i]; s.Length >= longStream && s.slots > 0 && len(long) < maxLong {
			long, longest = append(long, s), max(longest, s.Length)
		}
	}
	l.cells, l.longStreams = min(longest, maxCells), len(long)
	for k, s := range long {
		// Streams of nearly one length are taken to number the same entities, and share their cells.
		if s.firstCell, s.span = k*l.cells, s.Length; 10*s.Length >= 9*longest {
			s.span = longest
		}
	}
}

func (p *placed) long() bool { return p.span > 0 }

// cellStart returns the index of the first draw in a cell of a long stream. The last cell has no end.
func (l *Layout) cellStart(p *placed, cell int) int {
	if cell >= l.cells {
		return maxDraws
	}
	return (cell*p.span + l.cells - 1) / l.cells
}

// cell returns the cell of a long stream's draw.
func (l *Layout) cell(p *placed, index int) int { return min(index*l.cells/p.span, l.cells-1) }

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

// scores sums up the normal scores of the draws that a run took from a slot or cell.
type scores struct{ n, sum, squares float64 }

// A summary is all that a mixture of components needs to know of a run.
type summary struct {
	scores      []scores // by slot
	cells       []scores // by long stream and cell; nil if no window needs them
	tailDensity float64  // its density under the tail runs
}
