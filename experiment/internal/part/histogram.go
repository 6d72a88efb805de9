package part

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// HistogramBuckets is how many buckets the units of a [Histogram] go to in turn.
// The differences between them give a percentile its interval.
const HistogramBuckets = 32

// A Histogram counts observations in the bins of a [Grid], each with its run's weight.
// It does not depend on the order of the units.
type Histogram struct {
	// Least and Greatest are the extreme values in each bin, so that a value
	// which many entities share, such as a wait of 0, is known exactly.
	Least, Greatest []float64
	counts          [HistogramBuckets][]fixedPoint // nil until a bucket has any
}

// A fixedPoint is a count with 64 binary places. Unlike those of floats, its sums are exact.
type fixedPoint struct{ whole, fraction uint64 }

func (x *fixedPoint) add(y fixedPoint) {
	var carry uint64
	x.fraction, carry = bits.Add64(x.fraction, y.fraction, 0)
	x.whole += y.whole + carry
}

// HistogramOf returns that of the study's grid at this position, to read or to add to.
func (p *Part) HistogramOf(grid int) *Histogram {
	grids := p.Study.Grids()
	if p.histograms == nil {
		p.histograms = make([]*Histogram, len(grids))
	}
	if bins := len(grids[grid].Edges) + 1; p.histograms[grid] == nil {
		p.histograms[grid] = &Histogram{Least: slices.Repeat([]float64{math.Inf(1)}, bins), Greatest: slices.Repeat([]float64{math.Inf(-1)}, bins)}
	}
	return p.histograms[grid]
}

// Add records what a unit had in a bin: a weighted count of values from least to greatest.
func (h *Histogram) Add(unit int64, bin int, count, least, greatest float64) {
	whole, fraction := math.Modf(min(count, 0x1p62))
	h.bucket(int(unit % HistogramBuckets))[bin].add(fixedPoint{uint64(whole), uint64(fraction * 0x1p64)})
	h.widen(bin, least, greatest)
}

// Count returns the weighted count of a bin in one bucket.
func (h *Histogram) Count(bucket, bin int) float64 {
	if h.counts[bucket] == nil {
		return 0
	}
	x := h.counts[bucket][bin]
	return float64(x.whole) + float64(x.fraction)/0x1p64
}

func (h *Histogram) widen(bin int, least, greatest float64) {
	h.Least[bin], h.Greatest[bin] = min(h.Least[bin], least), max(h.Greatest[bin], greatest)
}

func (h *Histogram) bucket(b int) []fixedPoint {
	if h.counts[b] == nil {
		h.counts[b] = make([]fixedPoint, len(h.Least))
	}
	return h.counts[b]
}

func (h *Histogram) merge(other *Histogram) {
	for bin := range h.Least {
		h.widen(bin, other.Least[bin], other.Greatest[bin])
	}
	for b, counts := range other.counts {
		for bin, count := range counts {
			h.bucket(b)[bin].add(count)
		}
	}
}

// appendTo appends the stored form: the extremes, then the length of the counts and those as varints.
func (h *Histogram) appendTo(b []byte) []byte {
	var counts []byte
	for bucket := range h.counts {
		for _, count := range h.bucket(bucket) {
			counts = binary.AppendUvarint(binary.AppendUvarint(counts, count.whole), count.fraction)
		}
	}
	b = AppendFloats(AppendFloats(b, h.Least), h.Greatest)
	return append(binary.LittleEndian.AppendUint32(b, uint32(len(counts))), counts...)
}

func (f *File) readHistogram(h *Histogram) {
	bins := int64(len(h.Least))
	copy(h.Least, f.floats(bins))
	copy(h.Greatest, f.floats(bins))
	size := f.bytes(4)
	if f.err != nil {
		return
	}
	counts := f.bytes(int(binary.LittleEndian.Uint32(size)))
	next := func() uint64 {
		x, n := binary.Uvarint(counts)
		if counts = counts[max(n, 0):]; n <= 0 && f.err == nil {
			f.err = errCounts
		}
		return x
	}
	for b := 0; b < HistogramBuckets && f.err == nil; b++ {
		for bin := range h.Least {
			h.bucket(b)[bin] = fixedPoint{next(), next()}
		}
	}
}
