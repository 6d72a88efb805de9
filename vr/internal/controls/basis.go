package controls

import (
	"github.com/desrun/desrun/internal/vec"
	"github.com/desrun/desrun/randstream"
)

// Limits bound a basis and its cost.
type Limits struct {
	Linear    int // columns that are sums of whole streams; at least 4
	Nonlinear int // further columns
	Draws     int // of one stream in one run; later ones are ignored
}

// Column is one function of the draws.
type Column struct {
	Name string
	// Tier counts from 1. Columns of lower tiers are likelier to help, and need
	// fewer units to fit.
	Tier  int
	value func(*Reader) float64
	// values is value for a batch of runs, and nil unless the column is made of singles alone.
	values func(r *batchReader, dst []float64)
	curved int // how many of the first singles' scores it needs
}

// A Basis is a list of columns in order of tier. It is safe for concurrent use.
type Basis struct {
	Columns []Column
	// Coarse is the last tier of the plainest columns. Other controls may come before the rest.
	Coarse int

	singles []source   // single draws with columns of their own, widest first
	curved  int        // how many of the first of those have a spline
	series  []series   // likewise for the other streams, in order of declaration
	pools   [][]source // the remaining streams, which only add to shared sums
	driver  int        // among singles; -1 for none
	batched bool       // see oneDrawEach
}

// Driven reports whether one single draw sets the length of a run.
func (b *Basis) Driven() bool { return b.driver >= 0 }

// A Reader computes a basis's columns. Each goroutine needs its own.
type Reader struct {
	basis   *Basis
	streams *randstream.Set
	singles []singleDraw
	scores  []float64 // the normal quantiles of the first singles' uniforms
	series  []runningSums
	pools   []float64
	level   int // the driver's
	batch   batchReader
}

// NewReader returns a reader of the basis.
func (b *Basis) NewReader() *Reader {
	r := &Reader{
		basis: b, batch: batchReader{basis: b}, singles: make([]singleDraw, len(b.singles)),
		scores: make([]float64, len(b.singles)), pools: make([]float64, len(b.pools)),
	}
	for _, s := range b.series {
		r.series = append(r.series, newRunningSums(s))
	}
	return r
}

// Fill sets dst to the columns for the run that has just used the streams.
func (r *Reader) Fill(dst []float64, streams *randstream.Set) {
	b := r.basis
	if b.batched && r.batch.fill(dst, streams) {
		return
	}
	r.streams = streams
	for i := range b.singles {
		r.singles[i], r.scores[i] = b.singles[i].read(streams)
	}
	scored := r.scores[:max(b.curved, b.driver+1)]
	vec.Normal(scored, scored, 0, 1)
	for i, pool := range b.pools {
		r.pools[i] = 0
		for k := range pool {
			r.pools[i] += pool[k].sum(streams)
		}
	}
	clear(dst)
	switch {
	case b.driver < 0:
		r.add(dst, 1, streams)
	case r.singles[b.driver].used:
		r.level = levelOf(r.scores[b.driver])
		r.add(dst, 1, streams)
	default:
		for r.level = range levels {
			r.add(dst, levelShare(r.level), streams)
		}
	}
}

// add adds a share of the columns at the current level.
func (r *Reader) add(dst []float64, share float64, streams *randstream.Set) {
	for i := range r.series {
		r.series[i].read(&r.basis.series[i], streams, r.level)
	}
	for i := range dst {
		dst[i] += float64(share * r.basis.Columns[i].value(r))
	}
}
