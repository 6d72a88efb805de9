//go:build !purego

package pointset

import "golang.org/x/sys/cpu"

// lanes is the number of 32-bit words in a register. The kernels take a positive multiple of it.
const lanes = 8

// vectorPart returns how many of n values the kernels take.
func vectorPart(n int) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return n &^ (lanes - 1)
}

func (s *scramble) fill(dst []float64, offsets []uint8) {
	n := vectorPart(len(dst))
	if n == 0 {
		s.fillGo(dst, offsets)
		return
	}
	fillAVX2(s, &dst[0], &offsets[0], n)
	if n < len(dst) { // making a few points twice is quicker than making the rest singly
		last := len(dst) - lanes
		fillAVX2(s, &dst[last], &offsets[last], lanes)
	}
}

func (g grid) pass(cells []uint32, down, along uint32) {
	n := vectorPart(len(cells))
	if n > 0 {
		passAVX2(&cells[0], n, g.rows, g.columnBits, down, along)
	}
	g.passGo(cells[n:], down, along)
}

//go:noescape
func fillAVX2(s *scramble, dst *float64, offsets *uint8, n int)

//go:noescape
func passAVX2(cells *uint32, n int, rows, columnBits, down, along uint32)
