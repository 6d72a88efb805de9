package des

import "math/bits"

const (
	digitBits = 6
	rungs     = (64 + digitBits - 1) / digitBits
	pileSize  = 20 // a whole pile must fit in the agenda's near
	// A bin of fewer piles than this is due soon, and fits in the cache with its events.
	soon = 100
)

// A ladder holds the events that are not due yet, and sorts them only as their
// time draws near. It is a radix heap on the bits of the time: an entry's rung is
// the highest digit in which it differs from floor, and its bin is that digit. So
// the first bin of the lowest rung has the earliest entries, and splitting it moves
// them to lower rungs. Each entry moves a few times, whatever the law of the delays,
// and in passes over consecutive memory, where a heap would jump about.
type ladder struct {
	floor uint64
	ties  heap // the entries at or before floor, which only their keys may tell apart
	len   int

	bins      *[rungs][1 << digitBits]*pile // nil until first needed
	usedBins  [rungs]uint64                 // a bit for each that is not empty
	usedRungs uint64
	spare     *pile
	fetched   uint64 // gives split a reason to read events, which brings many into the cache at once
}

// A pile is part of a bin. With slices instead, every bin would keep room for
// the most that it ever held.
type pile struct {
	len     int
	height  int   // the number of piles under it
	under   *pile // full, as are those under it
	entries [pileSize]entry
}

func (l *ladder) push(x entry) {
	l.len++
	if x.when <= l.floor {
		l.ties.push(x)
		return
	}
	rung := uint(bits.Len64(x.when^l.floor)-1) / digitBits
	digit := x.when >> (rung * digitBits % 64) % (1 << digitBits)
	if l.bins == nil {
		l.bins = new([rungs][1 << digitBits]*pile)
	}
	p := l.bins[rung][digit]
	if p == nil || p.len == pileSize {
		p = l.newPile(p)
		l.bins[rung][digit] = p
		l.usedBins[rung] |= 1 << digit
		l.usedRungs |= 1 << rung
	}
	p.entries[p.len] = x
	p.len++
}

func (l *ladder) newPile(under *pile) *pile {
	p := l.spare
	if p == nil {
		p = new(pile)
	}
	l.spare, p.under, p.len, p.height = p.under, under, 0, 0
	if under != nil {
		p.height = under.height + 1
	}
	return p
}

// recycle returns the pile that was under p.
func (l *ladder) recycle(p *pile) *pile {
	under := p.under
	p.under, l.spare = l.spare, p
	return under
}

// takeFirstBin removes the bin with the earliest entries. There must be one.
func (l *ladder) takeFirstBin() *pile {
	rung := bits.TrailingZeros64(l.usedRungs)
	bin := &l.bins[rung][bits.TrailingZeros64(l.usedBins[rung])]
	if l.usedBins[rung] &= l.usedBins[rung] - 1; l.usedBins[rung] == 0 {
		l.usedRungs &= l.usedRungs - 1
	}
	p := *bin
	*bin = nil
	return p
}

// takeEarliest removes at most pileSize entries that none of the rest precedes, and
// returns them in no order. They are valid until the next call of any method.
func (l *ladder) takeEarliest() []entry {
	if len(l.ties) == 0 {
		p := l.takeFirstBin()
		if p.under == nil {
			l.recycle(p)
			l.len -= p.len
			return p.entries[:p.len]
		}
		l.split(p)
	}
	l.len--
	return l.ties.pop()
}

// split raises floor to the earliest time in the first bin, and sorts that bin again.
func (l *ladder) split(bin *pile) {
	floor, keys := bin.entries[0].when, uint64(0)
	for p := bin; p != nil; p = p.under {
		for i := range p.entries[:p.len] {
			floor = min(floor, p.entries[i].when)
		}
		if bin.height < soon {
			for i := range p.entries[:p.len] {
				keys |= p.entries[i].event.key
			}
		}
	}
	l.floor, l.fetched = floor, keys
	for p := bin; p != nil; p = l.recycle(p) {
		l.len -= p.len
		for _, x := range p.entries[:p.len] {
			l.push(x)
		}
	}
}

// drain appends all the entries to dst, and leaves the ladder empty.
func (l *ladder) drain(dst []entry) []entry {
	dst = append(dst, l.ties...)
	for l.usedRungs != 0 {
		for p := l.takeFirstBin(); p != nil; p = l.recycle(p) {
			dst = append(dst, p.entries[:p.len]...)
		}
	}
	l.ties, l.len = l.ties[:0], 0
	return dst
}
