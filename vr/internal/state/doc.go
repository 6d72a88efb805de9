// Package state builds controls that weight each draw by the state that it meets.
//
// A term is a sum, over a stream's draws, of h·f. Here f is a function of the draw with
// mean 0, and h is a bounded function of what was known just before the model first read
// it: the kernel's state, the time, and earlier draws. Every step then has conditional
// mean 0, so the sum is a martingale and has mean exactly 0, whatever the model does.
//
// There are thousands of possible terms, and a study has too few runs to fit them. A
// pilot has thousands of draws, though. A metric is usually near a combination of the
// state's integrals over time, which can be followed within a run. Over any stretch of one,
//
//	integral = rate × length + V(state at the start) - V(state at the end) + Σ β × term
//
// holds for the right V and β (Poisson's equation). [Record.Fit] picks the terms by least
// squares over such stretches. The study then fits the weighted sum, its parts by time,
// and the terms themselves, as far as its runs allow. A poor pilot costs variance, never bias.
package state
