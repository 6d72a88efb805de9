// Package planfile reads and writes a call centre's days: calls, agents and handle
// times by period. [Open] takes a table of periods, a grid or a log of calls as
// people save it, and [Write] gives a table that is read back exactly.
package planfile

import (
	"math"

	"github.com/desrun/desrun/dist"
)

// Plan is one day of equal periods. All times are in seconds.
type Plan struct {
	Queue  string    // its name; empty if the file names none, or several are pooled
	Start  float64   // of the first period, after midnight
	Period float64   // the length of each
	Calls  []float64 // expected in each period
	Agents []int     // on duty; nil when the file has none
	AHT    []float64 // mean handle times, all positive; nil when the file has none

	// Settings that some files carry, and 0 otherwise. Where one varies by
	// period, this is its mean over calls.
	Patience     float64 // mean time before a waiting caller hangs up
	Threshold    float64 // of the service level
	Target       float64 // service level, as a fraction
	Shrinkage    float64 // as a fraction
	MaxOccupancy float64 // as a fraction
	MaxASA       float64 // the longest average speed of answer
	Concurrency  float64 // contacts that an agent handles at a time

	// BusynessShape is the shape of the gamma factor, with mean 1, by which
	// whole days differ. It is 0 when they vary no more than Poisson counts,
	// and for a single day unless the file states it.
	BusynessShape float64
	// HandleCV is the standard deviation of handle times over their mean. It is 0
	// unless a log shows that they are not exponential.
	HandleCV float64
	// PatienceShape and PatienceScale give a Weibull patience. They are 0 unless a log
	// shows that it is not exponential.
	PatienceShape, PatienceScale float64
	// Steady says that the file gives a rate of calls and no time of day.
	Steady bool

	Days     int      // how many were averaged
	Notes    []string // the columns used, and whatever else was decided
	Warnings []string // what was not read, and whatever else may make the answer wrong

	// Missed has an error for each role, such as "aht", that has no column though the
	// file seems to hold it. Return it rather than use a default.
	Missed map[string]error
	// AgentsWarning, unless empty, is for whoever takes Agents to be on duty.
	AgentsWarning string
}

// Day is a day to be planned.
type Day struct {
	// Name is a weekday, a date or the file's own label. It may be empty if there is one day.
	Name string
	// Choice is the argument for which [File.Plan] gives this day.
	Choice string
	// Queues has a plan for each of the file's queues, in its order and on the same periods.
	// One may have no calls that day. Each repeats the notes and warnings about the whole file.
	Queues []Plan
	// Pooled is all the queues as one.
	Pooled Plan
}

// ServiceDist returns the distribution of handle times that have the given mean.
func (p Plan) ServiceDist(mean float64) dist.Dist {
	if p.HandleCV > 0 {
		return dist.Lognormal(mean, p.HandleCV*mean)
	}
	return dist.Exponential(mean)
}

// PatienceDist returns the distribution of patience, or nil if callers never hang up.
func (p Plan) PatienceDist() dist.Dist {
	switch {
	case p.PatienceShape > 0:
		return dist.Weibull(p.PatienceShape, p.PatienceScale)
	case p.Patience > 0:
		return dist.Exponential(p.Patience)
	}
	return nil
}

// LeadIn returns how long to simulate before the first period, so that a centre that
// never closes does not start empty. It is 0 for one that closes.
func (p Plan) LeadIn() float64 {
	const least, handleTimes = 4 * hour, 20
	n := len(p.Calls)
	if !p.Steady && (math.Mod(float64(n)*p.Period, fullDay) != 0 || p.Calls[0] == 0 || p.Calls[n-1] == 0) {
		return 0
	}
	if p.AHT == nil {
		return least
	}
	return min(max(least, hour*math.Ceil(handleTimes*p.AHT[n-1]/hour)), fullDay)
}
