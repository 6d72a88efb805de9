package randstream

import (
	"fmt"
	"slices"

	"github.com/desrun/desrun/dist"
)

// Spec declares a stream.
type Spec struct {
	// Name identifies the stream. Models that use the same name can share its draws.
	Name string
	// Dist is the law of the stream's variates; nil means uniform on (0, 1).
	Dist dist.Dist
	// Draws is how many draws a run takes at most, or 0 if that is not known.
	// It never changes a plain draw, but plugins do more with a stream when
	// they know, above all when it is 1.
	Draws int
}

const (
	minBlock = 16
	maxBlock = 256
	maxHeld  = 8192 // draws that a stream holds before it drops the oldest
	keepHeld = 1024 // draws that it then keeps, for entities read late
	maxSkip  = 512  // a longer jump empties the cache, as filling the gap would cost more

	historyPiece = 1024
)

// A Stream yields the draws of one name in the current run. It is not safe for
// concurrent use, and is valid only during the run that handed it out.
type Stream struct {
	// x and u are the variates and uniforms at hand, from index base on.
	x, u  []float64
	base  int
	last  int // the index that Next read last, less base
	reach int // one past the highest index read by entity

	bufX, bufU []float64 // the stream's own storage; x and u may lie in the set's instead
	scratch    []float64
	expect     int // draws that this run is likely to take
	slot       int // its place among the one-draw streams, or -1
	spec       Spec
	set        *Set
	first      *firstReads // nil unless OnFirstRead was called
}

// Spec returns the stream's declaration. Its Dist is never nil.
func (s *Stream) Spec() Spec { return s.spec }

// Next returns the variate at the next index, starting from 0 in each run.
func (s *Stream) Next() float64 {
	// This is as much as the compiler will inline.
	if s.last++; uint(s.last) < uint(len(s.x)) {
		return s.x[s.last]
	}
	return s.missLast()
}

//go:noinline
func (s *Stream) missLast() float64 {
	_, x := s.miss(s.base+s.last, true)
	return x
}

// next returns the index that Next will read.
func (s *Stream) next() int { return s.base + s.last + 1 }

// rebase says that the draws at hand now start at index base.
func (s *Stream) rebase(base int) { s.base, s.last = base, s.last+s.base-base }

// NextBlock returns the variates of the next n calls of Next at once, or of the
// next 256 if n is larger, which saves a call for each in a tight loop. The slice
// must not be changed, and is valid until the stream's next call.
func (s *Stream) NextBlock(n int) []float64 {
	n = max(0, min(n, maxBlock))
	if j := s.last + 1; j >= 0 && j+n <= len(s.x) {
		s.last += n
		return s.x[j : j+n]
	}
	if s.set.watch != nil || s.first != nil || n == 0 {
		_, x := s.spare(n)
		for i := range x {
			x[i] = s.Next()
		}
		return x
	}
	first := s.next()
	s.last += n
	s.load(first, first+n-1)
	return s.x[first-s.base:][:n]
}

// At returns the variate of an entity, such as the customer with that number.
// Entities count from 0 and should be numbered densely. At(i) is the variate that
// the i-th call of Next returns, so use one or the other on a stream.
func (s *Stream) At(entity int) float64 {
	s.reach = max(s.reach, entity+1)
	if j := entity - s.base; uint(j) < uint(len(s.x)) {
		return s.x[j]
	}
	_, x := s.miss(entity, false)
	return x
}

// NextUniform is like Next but returns the uniform, for a distribution that
// depends on the model's state: pass it to that distribution's Quantile.
func (s *Stream) NextUniform() float64 {
	s.last++
	return s.uniform(s.base+s.last, true)
}

// UniformAt is like At but returns the uniform.
func (s *Stream) UniformAt(entity int) float64 {
	s.reach = max(s.reach, entity+1)
	return s.uniform(entity, false)
}

// AtDraw returns one of several independent variates of an entity, such as the
// length of its third repair. Draw 0 is At(entity). Later draws are shared and
// mirrored like the first, but are slower and feed no controls or point sets.
func (s *Stream) AtDraw(entity, draw int) float64 {
	if draw == 0 {
		return s.At(entity)
	}
	_, x := s.single(Read{Stream: s.spec.Name, Index: entity, Draw: draw})
	return x
}

// Used returns one more than the highest index that this run has read.
//
// Whether index i is below Used is settled before draw i is seen. So by Wald's
// identity a zero-mean function summed over the indices below Used has mean 0,
// even if the run skipped some or read some twice.
func (s *Stream) Used() int {
	if s.slot >= 0 && s.set.batched {
		return max(s.next(), s.reach, 1)
	}
	return max(s.next(), s.reach)
}

// History returns uniforms and variates from index first on, without counting
// them as read. They end at Used or at the next multiple of 1,024, so that sums
// taken piece by piece round alike on every worker. The slices must not be
// changed, and are valid until the stream's next call.
func (s *Stream) History(first int) (uniforms, variates []float64) {
	n := min(s.Used()-first, historyPiece-first%historyPiece)
	if n <= 0 {
		return nil, nil
	}
	if s.slot >= 0 && len(s.x) == 0 && s.set.watch == nil {
		s.load(0, 0)
	}
	u, x := s.u, s.x
	if s.first != nil {
		u, x, s.first.shown = s.bufU, s.bufX, s.Used()
	}
	if j := first - s.base; j >= 0 && j+n <= len(x) {
		return u[j : j+n], x[j : j+n]
	}
	u, x = s.spare(n)
	s.generate(u, x, Address{Index: first}, AlongIndex)
	return u, x
}

// spare returns room for n draws that are not to be held.
func (s *Stream) spare(n int) (u, x []float64) {
	s.scratch = slices.Grow(s.scratch[:0], 2*n)[:2*n]
	return s.scratch[:n], s.scratch[n:]
}

func (s *Stream) uniform(i int, sequential bool) float64 {
	if j := i - s.base; uint(j) < uint(len(s.u)) {
		return s.u[j]
	}
	u, _ := s.miss(i, sequential)
	return u
}

// miss returns a draw that is not at hand.
func (s *Stream) miss(i int, sequential bool) (u, x float64) {
	if i < 0 || s.set.watch != nil {
		// A watched stream holds nothing, so that every read comes this way.
		return s.single(Read{Stream: s.spec.Name, Index: i, Sequential: sequential})
	}
	if s.first != nil {
		return s.report(i)
	}
	s.load(i, i)
	return s.u[i-s.base], s.x[i-s.base]
}

func (s *Stream) single(r Read) (u, x float64) {
	if r.Index < 0 || r.Draw < 0 {
		panic(fmt.Errorf("stream %q has no entity %d, draw %d: both count from 0", r.Stream, r.Index, r.Draw))
	}
	if s.set.watch != nil {
		s.set.watch(r)
	}
	us, xs := s.set.one[:1], s.set.one[1:]
	s.generate(us, xs, Address{Index: r.Index, Draw: r.Draw}, AlongIndex)
	return us[0], xs[0]
}

// load brings the indices from i to last to hand, with a block of those after them.
func (s *Stream) load(i, last int) {
	if s.slot >= 0 {
		if len(s.x) == 0 {
			s.set.touched = append(s.set.touched, s)
		}
		if last == 0 {
			s.takeFromBatch()
			return
		}
	}
	held := len(s.bufX)
	switch {
	case i < s.base || i-s.base > held+maxSkip:
		s.rebase(i &^ 1)
		held = 0
	case held >= maxHeld:
		copy(s.bufU, s.bufU[held-keepHeld:])
		copy(s.bufX, s.bufX[held-keepHeld:])
		s.rebase(s.base + held - keepHeld)
		held = keepHeld
	}
	first := s.base + held
	block := max(minBlock, held/4)
	if s.base == 0 && s.expect > first {
		block = s.expect - first
	}
	n := max(min(block, maxBlock), last+1-first)
	n += -n & 3 // whole vectors
	s.bufU = slices.Grow(s.bufU[:held], n)[:held+n]
	s.bufX = slices.Grow(s.bufX[:held], n)[:held+n]
	s.generate(s.bufU[held:], s.bufX[held:], Address{Index: first}, AlongIndex)
	s.u, s.x = s.bufU, s.bufX
}

// generate fills u and x from the given place in the current run.
func (s *Stream) generate(u, x []float64, at Address, along Axis) {
	s.set.checkCancelled()
	at.Stream, at.Run = s.spec.Name, s.set.run
	s.set.source.Fill(u, at, along)
	dist.Invert(s.spec.Dist, x, u)
}

// rewind forgets the last run, except for how many draws it took.
func (s *Stream) rewind() {
	if s.spec.Draws == 0 {
		s.expect = s.Used()
	}
	if s.first != nil {
		s.first.read, s.first.shown = s.first.read[:0], 0
	}
	s.base, s.last, s.reach = 0, -1, 0
	s.x, s.u = s.x[:0], s.u[:0]
	s.bufX, s.bufU = s.bufX[:0], s.bufU[:0]
}
