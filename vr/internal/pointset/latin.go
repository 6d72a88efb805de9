package pointset

import (
	"math"
	"math/bits"

	"github.com/desrun/desrun/internal/vec"
)

// Latin sets dst to one coordinate of points first, first+1, ... of an n-point Latin hypercube:
// the n points fall one in each of n equal strata, in random order and at random places within
// them. Give each coordinate of each randomisation its own seed.
// Latin panics if the points run past n-1.
//
// Unless n is a power of two the edges of the strata fall between multiples of 2^-52, and rounding
// to that grid may carry a point just over one.
func Latin(dst []float64, n, first uint32, seed uint64) {
	if len(dst) == 0 {
		return
	}
	if uint64(first)+uint64(len(dst)) > uint64(n) {
		panic("pointset: point outside the Latin hypercube")
	}
	words := wordsOf(seed)
	order, jitter := newPermutation(n, words.section(MaxDims)), words.section(MaxDims+1)
	// A rotation makes each point's stratum uniform, however well the permutation mixes.
	size := uint64(n)
	rotation := scale(size, jitter.at(size))
	// The width of a stratum, as a 128-bit fraction, spares each point a division.
	width, remainder := bits.Div64(0, math.MaxUint64, size)
	widthLow, _ := bits.Div64(remainder, math.MaxUint64, size)

	var buffer [64]uint32
	for len(dst) > 0 {
		places := buffer[:min(len(dst), len(buffer))]
		order.fill(places, first)
		for i, place := range places {
			stratum := uint64(place) + rotation
			stratum = min(stratum, stratum-size)
			start := stratum*width + scale(stratum, widthLow) + 1 // the width is rounded down, so round this up
			dst[i] = vec.Uniform(start + scale(width, jitter.at(uint64(first)+uint64(i))))
		}
		dst, first = dst[len(places):], first+uint32(len(places))
	}
}

// scale multiplies n by a 64-bit fraction, rounding down.
func scale(n, fraction uint64) uint64 {
	high, _ := bits.Mul64(n, fraction)
	return high
}

// permutation is a random order of 0..n-1 with random access, after Black and Rogaway (2002),
// "Ciphers with arbitrary finite domains". A Feistel network shuffles a grid of n cells or a few
// more, and is applied again to a number that lands past the end.
type permutation struct {
	n, passes uint32
	grid      grid
	words     randomWords
}

// grid has at most 2^16 rows and columns. A cell's number is row<<columnBits | column.
type grid struct{ rows, columnBits uint32 }

func newPermutation(n uint32, words randomWords) permutation {
	// Two cells stay related after a pass with a chance of about 1/√n, so small grids need more.
	passes := uint32(2)
	if n < 32 {
		passes = 8
	} else if n < 1024 {
		passes = 4
	}
	columnBits := uint32(bits.Len32(n) / 2)
	return permutation{n, passes, grid{(n-1)>>columnBits + 1, columnBits}, words}
}

// fill sets dst to the places of first, first+1, ...
func (p *permutation) fill(dst []uint32, first uint32) {
	for i := range dst {
		dst[i] = first + uint32(i)
	}
	p.shuffle(dst)
	if p.grid.rows<<p.grid.columnBits == p.n {
		return
	}
	for i := range dst {
		for dst[i] >= p.n {
			p.shuffle(dst[i : i+1])
		}
	}
}

func (p *permutation) shuffle(cells []uint32) {
	for i := range p.passes {
		down, along := halves(p.words.at(uint64(i)))
		p.grid.pass(cells, down, along)
	}
}

// passGo moves each cell down its column and then along its row, by amounts hashed with the keys.
func (g grid) passGo(cells []uint32, down, along uint32) {
	shift := g.columnBits % 32
	mask := uint32(1)<<shift - 1
	for i, cell := range cells {
		row := cell>>shift + (mix(cell&mask+down)>>16)*g.rows>>16
		row = min(row, row-g.rows)
		cells[i] = row<<shift | (cell^mix(row+along))&mask
	}
}
