package randstream

import "github.com/desrun/desrun/internal/vec"

// Generator is the [Source] of independent uniforms: Philox4x32-10 (Salmon,
// Moraes, Dror and Shaw, 2011). Its values are (k + 1/2) / 2^52, so none is 0 or
// 1 and 1 - u is exact. They are the same on every platform and in every release.
//
// The 64-bit key is a SplitMix64 hash of the seed, the purpose, the group, the draw number and the
// FNV-1a hash of the name. The counter holds half the index and the run, and each block gives two
// uniforms. The purpose keeps pilots and bootstraps apart from a study's own runs.
type Generator struct {
	Seed uint64
}

// Fill implements [Source]. The run and the index form the counter, with two
// indices to a Philox block; the rest of the address is hashed into the key.
func (g Generator) Fill(dst []float64, first Address, along Axis) {
	key := absorb(0, g.Seed)
	key = absorb(key, uint64(first.Purpose))
	key = absorb(key, uint64(first.Group)<<32^uint64(first.Draw))
	key = absorb(key, hash(first.Stream))
	index := uint64(first.Index)
	if along == AlongRun {
		vec.UniformsAcross(dst, key, counter(first.Run, index), int(index&1))
		return
	}
	if index&1 == 1 && len(dst) > 0 {
		vec.UniformsAcross(dst[:1], key, counter(first.Run, index), 1)
		dst, index = dst[1:], index+1
	}
	// vec does not carry out of the low counter word.
	const carry = 1 << 33
	for len(dst) > 0 {
		n := min(uint64(len(dst)), carry-index%carry)
		vec.Uniforms(dst[:n], key, counter(first.Run, index))
		dst, index = dst[n:], index+n
	}
}

func counter(run int64, index uint64) vec.Counter {
	return vec.Counter{uint32(index >> 1), uint32(index >> 33), uint32(run), uint32(run >> 32)}
}

// absorb folds x into the hash h with the SplitMix64 finaliser, a bijection, so
// values of x that differ give different results.
func absorb(h, x uint64) uint64 {
	h = (h + 0x9e3779b97f4a7c15) ^ x
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

// hash is 64-bit FNV-1a, written out because hash/fnv would copy the string.
func hash(s string) uint64 {
	h := uint64(0xcbf29ce484222325)
	for i := range len(s) {
		h = (h ^ uint64(s[i])) * 0x100000001b3
	}
	return h
}
