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
//
// A censored value counts by the probability of exceeding it, and Kolmogorov-Smirnov then compares with
// the Kaplan-Meier estimate. A fit is poor if that statistic exceeds 1.09/√n. Anderson-Darling leaves
// out observations that define an end of a uniform or Pareto. A shifted family is listed only if the
// shift lowers AIC by over 6.
//
// Unless told, eight or more whole numbers are taken as counts if their mean is at most 15 and many
// repeat, or if their variance is within a factor of 2 of their mean.
package fit
