// Package pointset gives randomised point sets in the unit cube: scrambled Sobol' points and Latin
// hypercubes.
//
// A coordinate is a pure function of the point's number and a seed, so points can be made in any
// order, in blocks of any size and from any goroutine. Each has the form (k+1/2)/2^52 and is
// uniform over seeds, so an average over the points is unbiased. Different seeds, consecutive ones
// included, give independent randomisations; an interval comes from the spread among those.
//
// Blocks use AVX2 where the processor has it, unless built with the purego tag. The bits are the same.
package pointset
