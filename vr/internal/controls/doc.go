// Package controls builds functions of a run's draws that have mean exactly 0,
// whatever the model does with them.
//
// Think of the draws as revealed one at a time, in the order in which the model
// first reaches them. Whether a draw is reached is decided before it is seen, so a
// sum of zero-mean terms over the draws that a stream used is a martingale. Every
// column is one of these:
//
//   - such a sum, over a range of indices that is fixed in advance;
//   - a product of two that share no draw, which is a martingale too, since its
//     factors never move at the same step;
//   - the square of one, less the variance of the draws in it;
//   - a choice among the above by the level of one single draw, the driver. If the
//     run never read the driver, the column is the average over its levels. That is
//     the same as a sum of products with the centred indicators of the levels.
//
// What would break this is a range, or a divisor, that depends on how many draws
// the run took in the end. None does.
package controls
