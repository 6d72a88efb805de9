// Package stats turns observations into estimates with confidence intervals. It
// works on any data, simulated or not.
//
// Every estimator returns an [Interval]. Its level is a probability such as
// 0.95, with the chance of a miss split evenly between the two sides. What the
// data cannot tell is NaN; bad input is an error. Slices are not modified unless
// a function says so.
//
// # Independent observations
//
//   - A mean: [Mean], with [Doubtful] to say when skew undermines it,
//     [SkewCorrected] to allow for skew, [HeavyTail] to find an infinite variance, and
//     [SampleSize] to plan a second stage.
//   - Two columns of the same observations: [Paired] and [Ratio].
//   - Spread: [Variance] and [VarianceRatio] for normal data, [Jackknife] for any.
//   - Counts: [Binomial], [Poisson] and [Geometric], which are exact.
//   - Tails: [Quantile] and [TailMean], or [Weighted] after importance sampling
//     or for dependent blocks.
//   - Several alternatives: [Simultaneous] and [CouldBeBest].
//   - An estimator against a known truth: [Assess].
//
// # Control variates
//
// A control is a column of known mean that moves with the output. [Controlled]
// fits the coefficients on the sample itself, [ControlledFixed] takes them from
// a pilot, and [Combine] weights several estimators of one mean. [ControlPays],
// [FitCost] and [PilotCost] say what each choice costs.
//
// # In constant memory
//
// [Moments] accumulates means and covariances, and can be merged and stored. A
// [Regression] on it gives intervals for any combination or smooth function of
// the means, with or without controls. The functions above that estimate means
// are short cuts through these two.
//
// # One long run
//
// Successive values of one run are correlated, so [Mean] is far too narrow for
// them. Drop the first [Warmup] values and use [BatchMeans]. [Correlated]
// tells such a series from independent values. Package analysis does all this, with a
// safer warm-up and batches sized to the correlation.
package stats
