// Package dist provides probability distributions that are sampled by inversion:
// a draw is d.Quantile(u) for one uniform u. Larger uniforms give larger draws,
// which is what common random numbers, antithetic pairs and point sets rely on.
//
// # Making one
//
// Constructors return no error, so they fit in a struct literal:
//
//	service := dist.Gamma(2, 100)
//	task := dist.Clamp(dist.Normal(13, 3.25), 0, math.Inf(1))
//
// Invalid arguments give a value whose methods return NaN, and [Check] says what
// is wrong with it. [Parse] reads the same distributions from text such as
// "gamma(shape=2,mean=100)", and String writes that text. [With] changes one
// argument. [Truncate], [Clamp], [Shift] and [Scale] wrap any [Dist], including
// one of your own.
//
// # Drawing
//
// Distributions are immutable and safe for concurrent use. [Invert] draws a block
// faster than Quantile does, to the same bits. Gamma, beta and PERT quantiles come
// from a small table that fills as it is used, so keep such a distribution rather
// than making it again for each draw. Their error in u is below 1e-10.
//
// [PoissonProcess] turns unit exponentials into arrivals at a changing rate.
// [Couple], [Rank] and [CorrelationBounds] help to induce correlation. Package
// dist/fit fits distributions to data.
//
// # Accuracy
//
// The u-error of a draw is |CDF(Quantile(u)) - u|, apart from the rounding of the draw itself. Tests
// hold every family to 1e-10, and in each tail to 1e-8 of that tail's probability, out to 2^-53. Draws
// for two uniforms closer than that error may be out of order. Truncation divides the u-error by the
// probability that is kept.
//
// The table of a gamma, beta or PERT has one polynomial for each halving of a tail's probability. It
// depends on the shapes alone, so [Scale] shares it.
//
// The mean and variance of [Truncate] and [Clamp] are integrated numerically, to about nine digits.
// Expect fewer for a Pareto whose moment is barely finite, a count with over 32,768 likely values, or a
// discrete distribution of your own.
//
// Draws use the package's own logarithm and exponential, so their bits do not depend on the processor.
// The last bits of CDFs and integrated moments may, and so may what is derived from them: Truncate, a
// mean set on a truncated or clamped distribution, and fits.
package dist
