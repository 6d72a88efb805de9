// Package optimize chooses among the settings of a model's parameters.
//
// [Sweep] estimates every setting of a list, such as a [Factorial] or [SpaceFilling] design.
// [Select] picks the best of a list, and [Search] the best within ranges. Both then
// estimate their choice on fresh runs, so its interval is not biased by its having won.
//
// A setting is a text of changes to the base model, as for [model.With]: "servers=2; limit=3".
// The objective and the constraints are arithmetic on metrics and parameters:
//
//	optimize.Problem{
//		Study:     experiment.Study{Model: queue.Default()},
//		Minimize:  "servers + 1 / service.mean",
//		SubjectTo: []string{"mean_wait <= 0.1"},
//	}
//
// Results depend on the seed, and never on the number of workers.
//
// # Selection
//
// Kim and Nelson's fully sequential procedure has a first stage of 20 runs here, and variances that are
// updated at each look, so its guarantee is asymptotic. The variance of a skewed difference is enlarged
// while its runs are few. Nothing is dropped until a stream's rare discrete value should have been
// drawn 7 times, and runs with no spread decide nothing before there are 1,000. A constraint on a
// metric takes at least 50 runs to decide.
//
// # Search
//
//  1. A twentieth of the runs look all over the ranges. The search begins at the base's values unless
//     one of those points is clearly better.
//  2. Each round runs a small design around the best point, on common random numbers and a random
//     lattice. It fits a quadratic to each metric from all nearby rounds, and moves to the best point
//     of the expressions on those, within a trust region. If a point that was run is clearly better, as
//     beside a jump, it goes there instead.
//  3. If all parameters are whole, the last 40% of the runs select among the best neighbours, whose
//     constraints are judged by their differences from one well-measured point. With a real parameter
//     and a constraint on a metric, the last half measure the constraint and step just inside it.
//
// A positive range over a factor of ten is searched by its logarithm. Above 20 ranges, the quadratics
// have no products.
//
// # Confirmation
//
// By default it makes a quarter as many runs as the search, and at least 1,000 of a cheap model. With a
// constraint on a metric they use Sobol' points, and are made anew, four times as many, up to twice
// while it is undecided.
package optimize
