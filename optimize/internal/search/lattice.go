package search

import (
	"math"
	"math/big"

	"github.com/desrun/desrun/randstream"
)

// Lattice returns the source for a measurement of that many runs. It makes them a random rank-1 lattice, which
// stratifies every draw as a Latin hypercube does. Unlike the point sets of package vr it needs no
// tables or pilots, which would cost more than the few runs of a measurement.
func Lattice(inner randstream.Source, runs int64) randstream.Source {
	if runs == 1 {
		return inner
	}
	return latticeSource{inner, min(runs, largestLattice)}
}

// largestLattice is a prime. Longer measurements have several lattices.
const largestLattice = 1021

// latticeRuns returns the most runs up to n that a Lattice can have: 1, a prime, or a multiple of the largest.
func latticeRuns(n int64) int64 {
	if n > largestLattice {
		return n - n%largestLattice
	}
	for n > 1 && !big.NewInt(n).ProbablyPrime(0) {
		n--
	}
	return max(n, 1)
}

type latticeSource struct {
	inner randstream.Source
	size  int64
}

// Fill takes each draw's shift from the block's uniform, and its multiplier from that uniform's low digits.
func (s latticeSource) Fill(dst []float64, at randstream.Address, along randstream.Axis) {
	const lowDigits, tiny = 1 << 48, 0x1p-53
	for len(dst) > 0 {
		block, point, n := at, at.Run%s.size, len(dst)
		if block.Run /= s.size; along == randstream.AlongRun {
			n = min(n, int(s.size-point))
			shift := randstream.Uniform(s.inner, block)
			for i := range n {
				dst[i] = shift
			}
		} else {
			s.inner.Fill(dst, block, along)
		}
		for i, shift := range dst[:n] {
			multiplier := 1 + int64(shift*lowDigits)%(s.size-1)
			u := shift + float64(multiplier*point%s.size)/float64(s.size)
			if dst[i] = max(u-math.Floor(u), tiny); along == randstream.AlongRun {
				point++
			}
		}
		dst, at = dst[n:], at.Step(along, n)
	}
}
