package pointset

import (
	"math/bits"

	"github.com/desrun/desrun/internal/vec"
)

// The first binary digits of an unscrambled coordinate are its head, and the rest are its tail.
// An aligned block of points shares one tail.
const (
	headDigits = 5
	tailDigits = 32 - headDigits
	blockSize  = 1 << headDigits
)

// scramble is the nested uniform scramble of Owen (1995), "Randomly permuted (t,m,s)-nets and
// (t,s)-sequences", which flips each digit by a coin that belongs to the digits before it.
// A linear scramble has the same variance and costs less, but its errors can be heavy-tailed, which
// makes a variance estimated from a few randomisations erratic.
//
// The coins of the head are the bits of one word. After it, the head and each longer prefix that
// ends in a 1 add (by exclusive or) a random word to all later digits. So every prefix still has a
// coin of its own, at the cost of a word for each 1 rather than each digit. That word is the product
// of a word for the head and an odd one for the rest of the prefix, which the whole block shares.
type scramble struct {
	words            randomWords
	shift            uint64             // flips every point alike, which makes each exactly uniform
	coins            [headDigits]uint32 // the coin for digit k after prefix p is bit 31-k-p of coins[k]
	headMul, headAdd uint32             // the key of the heads' words
	noTail           uint32             // the filler of a block whose tail is zero

	// The rest belongs to the current block.
	head   uint32 // of its first point
	base   uint64 // the shifted tail, as a 64-bit fraction
	filler uint32 // the odd word for digits past the 32nd
	count  int    // of terms
	terms  [tailDigits]term
}

// term is the odd word of a prefix, and the number of digits in the prefix.
type term struct{ word, digits uint32 }

func (s *scramble) seed(words randomWords) {
	const first = 1 << tailDigits // the words before this one belong to tails
	s.words, s.shift = words, words.at(first)
	s.headMul, s.headAdd = halves(words.at(first+1) | 1)
	filler, coins := halves(words.at(first+2) | 1)
	s.noTail = filler
	// Digit k has 2^k coins, and no two digits share one. The shift flips digit 0.
	s.coins = [headDigits]uint32{1: coins, 2: coins << 1, 3: coins << 4, 4: coins << 11}
}

// enter moves to the block whose first point has the unscrambled coordinate x.
func (s *scramble) enter(x uint32) {
	tail := x % (1 << tailDigits)
	s.head, s.base, s.filler = x>>tailDigits, s.shift^uint64(tail)<<32, s.noTail
	count := 0
	for prefix := tail; prefix != 0; prefix &= prefix - 1 {
		word, filler := halves(s.words.at(uint64(prefix)) | 1<<32 | 1)
		if count == 0 {
			s.filler = filler
		}
		s.terms[count] = term{word, uint32(32 - bits.TrailingZeros32(prefix))}
		count++
	}
	s.count = count
}

// fillGo sets dst to the points of the current block that have the given offsets.
func (s *scramble) fillGo(dst []float64, offsets []uint8) {
	terms := s.terms[:s.count]
	for i, offset := range offsets {
		head := s.head ^ uint32(offset)
		flip := func(k int) uint32 { return s.coins[k] << (head >> (headDigits - k) % 32) & (1 << (31 - k)) }
		word := mix(head*s.headMul + s.headAdd)
		x := head<<tailDigits ^ flip(1) ^ flip(2) ^ flip(3) ^ flip(4) ^ word>>headDigits
		for _, t := range terms {
			x ^= word * t.word >> t.digits
		}
		dst[i] = vec.Uniform(s.base ^ (uint64(x)<<32 | uint64(word*s.filler)))
	}
}
