package dist

import (
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/desrun/desrun/internal/vec"
)

// A table interpolates the quantile function of a gamma or beta distribution.
//
// Each tail is cut into octaves of probability, so the exponent of a float finds
// its piece without a search and the tails keep their relative accuracy. A piece
// is built when first needed, which makes a distribution cheap to construct and
// small. It is a function of the shapes alone, so neither the order of calls nor
// a race to build it can change a result.
type table struct {
	incomplete
	pieces [2][octaves]atomic.Pointer[piece] // lower tail, then upper
}

const (
	octaves   = 16 // rarer draws are solved for directly
	mostParts = 64

	// The tolerances leave room for a larger error between the points checked.
	absoluteTolerance = 1.5e-11
	relativeTolerance = 5e-10 // to the probability of the tail
)

// A piece covers an octave with one polynomial or, for a small shape, with one
// for each of 2^k equal parts. That of a part where none is good enough gives NaN.
type piece struct {
	parts []coefficients
	whole [1]coefficients // holds a lone part, to save an allocation and a cache miss
}

// partAt returns the part that covers p, and the position there from -1 to 1.
func (pc *piece) partAt(p float64) (c *coefficients, at float64) {
	part, rest := bits.Mul64(math.Float64bits(p)<<12, uint64(len(pc.parts)))
	return &pc.parts[part], math.Float64frombits(rest>>12|1024<<52) - 3
}

// nearerTail returns the side of u, 0 for lower and 1 for upper, and the
// probability of that tail. A branch here would be mispredicted half the time.
func nearerTail(u float64) (side uint64, p float64) {
	below, above := math.Float64bits(u), math.Float64bits(1-u)
	side = (above - below) >> 63
	return side, math.Float64frombits(below ^ (below^above)&-side)
}

// octaveOf is 0 for 1/4 <= p < 1/2, 1 for the octave below, and so on.
func octaveOf(p float64) uint64 { return 1021 - math.Float64bits(p)>>52 }

// quantile is defined for 0 < u < 1.
func (t *table) quantile(u float64) float64 { return t.tail(nearerTail(u)) }

// invert is quantile for a block. It finds the polynomials first, so that they can
// be evaluated side by side, and then solves for the few draws that have none.
func (t *table) invert(x, u []float64) {
	var polynomials [64]*coefficients
	for len(u) > 0 {
		n := min(len(u), len(polynomials))
		t.locate(polynomials[:n], x[:n], u[:n])
		vec.Polynomials(x[:n], polynomials[:])
		for i, xi := range x[:n] {
			if !(xi >= 0) {
				x[i] = t.quantile(u[i])
			}
		}
		x, u = x[n:], u[n:]
	}
}

// locate finds each uniform's polynomial, and its position there.
func (t *table) locate(polynomials []*coefficients, at, u []float64) {
	for i, ui := range u {
		c, position := &missing, 0.0
		side, p := nearerTail(ui)
		if octave := octaveOf(p); octave < octaves {
			if pc := t.pieces[side][octave].Load(); pc != nil {
				c, position = pc.partAt(p)
			}
		}
		polynomials[i], at[i] = c, position
	}
}

// missing stands for the polynomial of a piece that is not built.
var missing = coefficients{math.NaN()}

// upperQuantile returns quantile(1-p).
func (t *table) upperQuantile(p float64) float64 {
	if p >= 0.5 {
		return t.quantile(1 - p)
	}
	return t.tail(1, p)
}

// tail returns the point that cuts probability p <= 1/2 off the lower (0) or upper (1) side.
func (t *table) tail(side uint64, p float64) float64 {
	octave := octaveOf(p)
	if octave >= octaves {
		return t.solve(side, p)
	}
	pc := t.pieces[side&1][octave].Load()
	if pc == nil {
		pc = t.build(side, octave)
	}
	if x := vec.Polynomial(pc.partAt(p)); x >= 0 {
		return x
	}
	return t.solve(side, p)
}

func (t *table) solve(side uint64, p float64) float64 {
	v := newSolver(t.incomplete, side == 1)
	return v.solve(p)
}

func (t *table) build(side, octave uint64) *piece {
	v := newSolver(t.incomplete, side == 1)
	pc := new(piece)
	pc.parts = pc.whole[:]
	for !pc.fit(&v, math.Ldexp(0.25, -int(octave))) {
		pc.parts = make([]coefficients, 2*len(pc.parts))
	}
	t.pieces[side][octave].Store(pc)
	return pc
}

// nodes are the Chebyshev extrema cos(k pi / 12). They include both ends, so
// neighbouring pieces meet.
var nodes = coefficients{
	1, 0.9659258262890683, 0.8660254037844386, 0.7071067811865476, 0.5, 0.25881904510252074, 0,
	-0.25881904510252074, -0.5, -0.7071067811865476, -0.8660254037844386, -0.9659258262890683, -1,
}

// fit covers the tail probabilities from lo to twice that. It gives up and
// returns false if more parts would do better.
func (pc *piece) fit(v *solver, lo float64) bool {
	width := lo / float64(len(pc.parts))
	for i := len(pc.parts) - 1; i >= 0; i-- {
		start := lo + mul(float64(i), width)
		poly, ok := interpolate(v, start, start+width)
		if !ok {
			if len(pc.parts) < mostParts {
				return false
			}
			poly[0] = math.NaN()
		}
		pc.parts[i] = poly
	}
	return true
}

// interpolate also reports whether the polynomial is within tolerance at three
// points between its nodes.
func interpolate(v *solver, lo, hi float64) (poly coefficients, ok bool) {
	half := (hi - lo) / 2
	exact := func(t float64) float64 { return v.solve(lo + mul(half, t+1)) }
	between := func(i int) float64 { return mul(nodes[i]+nodes[i+1], 0.5) }
	var x, probes coefficients
	probed := [...]int{1, degree / 2, degree - 1}
	for i, t := range nodes {
		x[i] = exact(t)
		if i == probed[0] || i == probed[1] || i == probed[2] {
			probes[i] = exact(between(i))
		}
	}
	poly = through(x)
	tolerance := min(absoluteTolerance, relativeTolerance*lo)
	for _, i := range probed {
		slope := math.Abs(x[i]-x[i+1]) / (half * (nodes[i] - nodes[i+1]))
		rounding := mul(probes[i], 0x1p-51)
		if !(math.Abs(vec.Polynomial(&poly, between(i))-probes[i]) <= mul(tolerance, slope)+rounding) {
			return poly, false
		}
	}
	return poly, true
}

// through returns the polynomial with the given values at the nodes, by Newton's
// divided differences.
func through(c coefficients) coefficients {
	for order := 1; order <= degree; order++ {
		for i := degree; i >= order; i-- {
			c[i] = (c[i] - c[i-1]) / (nodes[i] - nodes[i-order])
		}
	}
	for k := degree - 1; k >= 0; k-- {
		for i := k; i < degree; i++ {
			c[i] -= mul(nodes[k], c[i+1])
		}
	}
	return c
}
