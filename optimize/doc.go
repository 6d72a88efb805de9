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
package optimize
