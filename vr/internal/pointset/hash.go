package pointset

const golden = 0x9E3779B97F4A7C15

// randomWords is a sequence of random words with random access: the SplitMix64 generator of Steele,
// Lea and Flood (2014), "Fast splittable pseudorandom number generators".
type randomWords uint64

// wordsOf hashes the seed, so that related seeds give unrelated sequences.
func wordsOf(seed uint64) randomWords { return randomWords(randomWords(seed).at(1)) }

func (w randomWords) at(i uint64) uint64 {
	z := uint64(w) + i*golden
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

// section returns the ith of many stretches of 2^40 words, which do not overlap.
func (w randomWords) section(i uint64) randomWords { return w + randomWords(i<<40*golden) }

// The multipliers of Wellons's lowbias32 hash.
const (
	mixFirst  = 0x7FEB352D
	mixSecond = 0x846CA68B
)

// mix is a hash that fits the 32-bit lanes of a vector.
func mix(x uint32) uint32 {
	x = (x ^ x>>16) * mixFirst
	x = (x ^ x>>15) * mixSecond
	return x ^ x>>16
}

func halves(word uint64) (low, high uint32) { return uint32(word), uint32(word >> 32) }
