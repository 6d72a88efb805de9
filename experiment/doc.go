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
package experiment
