// Package risk finds the values of a study's streams that are too rare for its runs
// to be sure to meet, and at which an output may jump.
//
// Such a value is a cell: a set of uniforms whose chance is known exactly. Package
// run measures a cell's effect in a few forced runs, and then counts that effect at
// its chance instead of as often as the runs happened to meet it.
package risk
