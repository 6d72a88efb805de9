// Package experiment runs a model many times and estimates its metrics, with
// confidence intervals.
//
// Describe a [Study] and call [Run]. Its [Plugin] list, from package vr or your
// own, says how to reduce the variance. Each plugin declares what it wants on a
// [Plan] before any run; the runner fixes their order and does all inference:
//
//	run    = weight x (outputs, controls)
//	block  = the mean of the runs of an antithetic pair or a point set
//	unit   = the blocks of all scenarios: the only independent observation
//	result = regression on the controls across units, then the delta method
//
// Units are combined in an order fixed by their numbers alone, so a result is the
// same to the last bit for any number of workers or shards. A run that fails is
// never dropped: it ends the study with a [RunError].
//
// [Prepare] returns a [Job] for those who need to shard or replay a study, and
// [Resume] goes on with a stored one. [ShardFiles.Read] needs no model.
//
// # Intervals
//
// With n units, a mean gets Student's t on n - 1 degrees of freedom. A smooth function g of means has
// the variance ∇g' Σ ∇g / n. Both are corrected by [stats.SkewCorrected]. The skewness comes from the
// sums of 64 groups of units, with and without the controls, so memory is fixed. It is multiplied by
// 1.25, since a sample understates it, and limited to 0.36.
//
// A probability gets the Clopper-Pearson interval under plain sampling, and the union with it under a
// plugin if there are under 10 events. With no event, a count or a share of counts is bounded by the
// share of units that could have one, since events cluster.
//
// The q-quantile ξ is the order statistic ⌈nq⌉, between two others, or by Woodruff's inversion for
// blocked or weighted runs. The mean beyond it is ξ + E(X - ξ)⁺ / (1 - q).
//
// An interval is cut off at 0 and 1 for a probability, and at 0 for a count. Any other mean is cut off
// at 0, and a ratio at 1, if none of 16 to 64 groups of units lies beyond.
//
// With k ≥ 3 scenarios, each difference also gets a Bonferroni interval for all k - 1 at once. A
// scenario is ruled out as best only if another beats it at the one-sided level α / (k - 1).
//
// Where an output jumps by J, a set of m points holds one of two numbers of runs beyond the jump, and
// all n sets may hold the same. So the half-width of dependent runs is at least J (1 - 0.05^(1/n)) / m.
// J is bounded by the gaps and the range of single runs, and is 1.2 times that range if their tail is
// long. A quantile's bounds allow for one run in a set in the same way. The standard error and the
// factor leave this floor out.
//
// # Rare values
//
// The runner looks in each stream's distribution for sets of uniforms whose chance p is at most 0.05:
//
//   - each value of a distribution with up to 16 values; of others, whatever lies beside a nearly
//     certain value, or in a tail beyond a gap of 3 standard deviations;
//   - where two scenarios' discrete distributions disagree under common random numbers;
//   - with any plugin, a threshold that the model does not declare. It searches both tails of plain
//     uniform streams and of single draws, down to 1 in a million, for one jump in the study's metric.
//     That takes 6 runs a stream, up to a thirtieth of the study's.
//
// Unless independent runs expect to meet such a set 50 times, 4 to 32 further runs force one draw into
// it, and measure its effect δ on every output and control. A run's value y then becomes
//
//	y - δ × (its draws in the set - p × its draws)
//
// which has the same mean whatever δ is. The spread of the effect in the forced runs is added to the
// variance. With any plugin the estimates use these values. Plain sampling keeps the mean of its runs,
// and widens its interval to hold theirs.
//
// # The variance-reduction factor
//
// Each run by itself is a plain run, or a weighted one, so the same data give the plain variance: for a
// difference, Var X₁ + Var X₂. Since both variances come from one sample, the factor's interval is a
// jackknife of its logarithm over 16 groups of units. Quantiles, and the detail metrics of a study with
// over 1,024 estimates, have a factor but no interval for it.
//
// # Stopping
//
// A study with a precision first looks after 500 runs and 32 units, since an early variance may be
// small by chance. Each later look is at the size that the last predicts, from 1.05 to 4 times larger.
// Looks depend on the data alone, and so not on the workers.
//
// An aim that shows no error, or depends on rare values that could not be tried, gets a second's worth
// of runs and then a warning, and rules no scenario out. Two scenarios count as identical only if their
// models are equal in every field. With no other limit, a target is given up if it would take a day at
// the declared cost, or if it is relative and the mean cannot be told from 0 after ten seconds' worth
// of runs.
//
// A budget lets started runs finish, as cutting them off would favour short ones. Its result is that of
// a study with Reps set to the runs made, unless a plugin sizes its design by Reps.
//
// # Warnings
//
//   - Few units or events: under 10, unless the interval of the events is exact.
//   - Skew: the estimate's skewness is above 0.3 for an aim, or 0.7 for another estimate; not for point
//     sets.
//   - A skewed stream: its skewness is above 0.55 √runs (with point sets, above 11), and the metric's
//     tail is not seen to be light.
//   - Infinite variance: a stream has one and the metric's tail is not seen to be light; or
//     [stats.HeavyTail] finds one in the 100 largest or smallest of 5,000 runs or more, and the
//     estimate has a skewness of 0.17. Short of that, an aim's tail is called long.
//   - No error seen: the metric has a standard error of 0 in a random model, other than between
//     identical scenarios.
//   - A quantile: a bound is missing, or under 30 runs lie beyond it, or a rare value moves their mean.
//
// # Warm-up and percentiles
//
// A pilot follows every queue, resource, level, gauge and output through 32 runs. The warm-up is four
// times as long as their average over runs clearly differs from its later level, or ten times as long
// as a run's correlation with its own past takes to halve, whichever is more. For the steady state, the
// pilot's runs are made longer until that fits in half of one. Half as much is added, and at least four
// times that warm-up is measured. Scenarios share the longest. Runs stay independent, so intervals and
// plugins work as usual.
//
// For a [Percentile], values are counted with their runs' weights in about 1,000 bins that a pilot
// places. So memory does not grow, and a value that many share, such as a wait of 0, is exact. The
// interval holds each value whose share of the entities may be Q, judged by the differences between 32
// groups of units, since the entities of one run depend on one another.
package experiment
