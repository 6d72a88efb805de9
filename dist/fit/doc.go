// Package fit fits distributions to observations by maximum likelihood.
//
// [All] tries the exponential, gamma, Weibull and lognormal families with and without
// a shift, and the normal, uniform and Pareto; or for counts the Poisson, binomial,
// negative binomial and geometric. It ranks them by AIC, and says why any was skipped.
// [Best] picks the one to simulate with. [Family] fits one family and computes no
// statistics, for a bootstrap. A [Sample] does the same for observations of which some
// are censored, or that are known to be counts or not.
//
// The observations are taken to be independent draws of one distribution, and any
// censoring to be independent of them. The Kolmogorov-Smirnov and Anderson-Darling
// statistics serve to compare fits. They come without p-values, as the usual tables
// do not hold for parameters fitted to the same data.
package fit
