// Package importance changes the law of a model's uniforms for importance sampling.
//
// Each run is drawn from one part of a [Mixture]:
//
//   - the model's own law, which bounds every weight;
//   - a tail run, which sends one draw, chosen at random, towards one of its tails,
//     so that an extreme draw that no component expects is still seen;
//   - a [Component], which shifts and widens the normal scores of the draws, in
//     fixed ranges or in a [Window] that starts and ends at random;
//   - or a [Table] for each of some streams, which gives their variates a
//     distribution that the user named.
//
// A run's weight is 1 over the density of the whole mixture at the uniforms that
// the run used. [Search] finds components by the cross-entropy method, and a
// [Law] stores them.
package importance
