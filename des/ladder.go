package des

import "math/bits"

const (
	digitBits = 6
	rungs     = (64 + digitBits - 1) / digitBits
	chunkSize = 20 // a whole chunk must fit in eventList.near
	// A bin of fewer chunks than this is due soon, and fits in the cache with its events.
	soon = 100
)

// A ladder holds the events that are not due yet, and sorts them only when they
// are nearly due. It is a radix heap on the bits of the time: an entry's rung is
// the highest digit in which it differs from floor, and its bin is that digit. So
// the first bin of the lowest rung has the earliest entries, and splitting it moves
// them to lower rungs. Each entry moves a few times, for any distribution of delays,
// and in passes over consecutive memory, where a heap would access memory at random.
type ladder struct {
	floor uint64
	ties  heap // the entries at or before floor, which only their keys may tell apart
	len   int

	bins      *[rungs][1 << digitBits]*chunk // nil until first needed
	usedBins  [rungs]uint64                  // a bit for each that is not empty
	usedRungs uint64
	spare     *chunk
	fetched   uint64 // gives split a reason to read events, which brings many into the cache at once
}

// A chunk is a fixed-size piece of a bin. With slices instead, every bin would keep room for
// the most that it ever held.
type chunk struct {
	len     int
	height  int    // the number of chunks under it
	under   *chunk // full, as are those under it
	entries [chunkSize]entry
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
		l.bins = new([rungs][1 << digitBits]*chunk)
	}
	p := l.bins[rung][digit]
	if p == nil || p.len == chunkSize {
		p = l.newChunk(p)
		l.bins[rung][digit] = p
		l.usedBins[rung] |= 1 << digit
		l.usedRungs |= 1 << rung
	}
	p.entries[p.len] = x
	p.len++
}

func (l *ladder) newChunk(under *chunk) *chunk {
	p := l.spare
	if p == nil {
		p = new(chunk)
	}
	l.spare, p.under, p.len, p.height = p.under, under, 0, 0
	if under != nil {
		p.height = under.height + 1
	}
	return p
}

// recycle returns the chunk that was under p.
func (l *ladder) recycle(p *chunk) *chunk {
	under := p.under
	p.under, l.spare = l.spare, p
	return under
}

// takeFirstBin removes the bin with the earliest entries. There must be one.
func (l *ladder) takeFirstBin() *chunk {
	rung := bits.TrailingZeros64(l.usedRungs)
	bin := &l.bins[rung][bits.TrailingZeros64(l.usedBins[rung])]
	if l.usedBins[rung] &= l.usedBins[rung] - 1; l.usedBins[rung] == 0 {
		l.usedRungs &= l.usedRungs - 1
	}
	p := *bin
	*bin = nil
	return p
}

// takeEarliest removes at most chunkSize entries that none of the rest precedes, and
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
func (l *ladder) split(bin *chunk) {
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

// appendTo appends all the entries to dst.
func (l *ladder) appendTo(dst []entry) []entry {
	dst = append(dst, l.ties...)
	for rung, used := range l.usedBins {
		for ; used != 0; used &= used - 1 {
			for p := l.bins[rung][bits.TrailingZeros64(used)]; p != nil; p = p.under {
				dst = append(dst, p.entries[:p.len]...)
			}
		}
	}
	return dst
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
