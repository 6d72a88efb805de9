// Package part holds the sums of a range of a study's units, with the description
// that makes them readable without a model, and their stored form.
//
// A [Study] names every column of a unit's row, and says how each estimate is made
// from them. A [Part] holds the moments of those columns.
package part
