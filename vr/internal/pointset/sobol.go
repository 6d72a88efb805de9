package pointset

import (
	_ "embed" // for the direction numbers
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// MaxDims is the number of dimensions of the Sobol' sequence.
const MaxDims = 1024

// directionText has a line for each dimension after the first: a primitive polynomial, written as
// the number whose bits are its coefficients, and then the initial direction numbers. They are from
// Joe and Kuo (2008), "Constructing Sobol sequences with better two-dimensional projections";
// see LICENSE.joe-kuo.
//
//go:embed directions.txt
var directionText string

// Sobol is the Sobol' sequence in Gray-code order, under Owen's nested uniform scramble.
// It is safe for concurrent use.
type Sobol struct {
	dims [MaxDims]dimension
}

// NewSobol expands the direction numbers, which take 160 KiB. One Sobol serves any number of seeds.
func NewSobol() *Sobol {
	s := new(Sobol)
	s.dims[0].expand(0, slices.Repeat([]uint32{1}, indexBits))
	dim := 1
	var numbers []uint32
	for line := range strings.Lines(directionText) {
		numbers = numbers[:0]
		for field := range strings.FieldsSeq(line) {
			n, err := strconv.ParseUint(field, 10, 32)
			if err != nil {
				panic("pointset: damaged direction numbers: " + err.Error())
			}
			numbers = append(numbers, uint32(n))
		}
		s.dims[dim].expand(numbers[0], numbers[1:])
		dim++
	}
	return s
}

// Fill sets dst to coordinate dim of points first, first+1, ... under the randomisation seed.
// Use one seed for all the dimensions: each gets its own scramble from it. For every m, points
// 0 to 2^m-1 form a scrambled net. The sequence repeats after 2^32 points.
// Fill panics unless 0 <= dim < [MaxDims].
func (s *Sobol) Fill(dst []float64, dim int, first uint32, seed uint64) {
	d := &s.dims[dim]
	var sc scramble
	sc.seed(wordsOf(seed).section(uint64(dim)))
	for len(dst) > 0 {
		offsets := d.offsets[first%blockSize:]
		n := min(len(dst), len(offsets))
		sc.enter(d.coordinate(first - first%blockSize))
		sc.fill(dst[:n], offsets[:n])
		dst, first = dst[n:], first+uint32(n)
	}
}

const indexBits = 32

// dimension generates one unscrambled coordinate, as a 32-bit fraction.
type dimension struct {
	directions [indexBits]uint32
	// Within an aligned block, the coordinate of point i differs from that of the first point
	// only in its head, and there by offsets[i].
	offsets [blockSize]uint8
}

// expand applies Sobol's recurrence to the initial numbers, of which poly has one for each degree.
func (d *dimension) expand(poly uint32, initial []uint32) {
	v, degree := &d.directions, len(initial)
	for j, m := range initial {
		v[j] = m << (indexBits - 1 - j)
	}
	for j := degree; j < len(v); j++ {
		next := v[j-degree] >> degree
		for rest := poly &^ (1 << degree); rest != 0; rest &= rest - 1 {
			next ^= v[j-degree+bits.TrailingZeros32(rest)]
		}
		v[j] = next
	}
	for i := uint(1); i < blockSize; i++ {
		d.offsets[i] = d.offsets[i-1] ^ uint8(v[bits.TrailingZeros(i)]>>tailDigits)
	}
}

func (d *dimension) coordinate(index uint32) uint32 {
	var x uint32
	for gray := index ^ index>>1; gray != 0; gray &= gray - 1 {
		x ^= d.directions[bits.TrailingZeros32(gray)%indexBits]
	}
	return x
}
