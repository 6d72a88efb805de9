// Package planfile reads and writes a call centre's day: calls, agents and
// handle times by period. [Read] takes the table as people save it, and [Write]
// gives one that Read reads back exactly.
package planfile

// Plan is one day of equal periods. All times are in seconds.
type Plan struct {
	Start  float64   // of the first period, after midnight
	Period float64   // the length of each
	Calls  []float64 // expected in each period
	Agents []int     // nil when the file has none
	AHT    []float64 // mean handle times, all positive; nil when the file has none

	// Settings that some files carry, and 0 otherwise. Where one varies by
	// period, this is its mean over calls.
	Patience  float64 // mean time before a waiting caller hangs up
	Threshold float64 // of the service level
	Target    float64 // service level, as a fraction
	Shrinkage float64 // as a fraction

	// BusynessShape is the shape of the gamma factor, with mean 1, by which
	// whole days differ. It is 0 when they vary no more than Poisson counts,
	// and for a single day unless the file states it.
	BusynessShape float64

	Days     int      // how many were averaged
	Notes    []string // the columns used, and whatever else was decided
	Warnings []string // what was not read, and whatever else may make the answer wrong

	// Missed has an error for each role, such as "aht", that has no column though the
	// file seems to hold it. Return it rather than use a default.
	Missed map[string]error
	// AgentsWarning, unless empty, is for whoever takes Agents to be on duty.
	AgentsWarning string
}
