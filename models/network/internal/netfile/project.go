// Package netfile reads a project network: a table of activities, as typed or
// as Microsoft Project exports it, a PSPLIB .sm file or a Patterson .rcp file.
// [Read] resolves every name, unit and summary row, and leaves cycles and
// distribution specs to the model.
package netfile

// Project is a network of activities. Durations and lags share one unit.
type Project struct {
	Activities []Activity // in the file's order, which need not be topological
	Links      []Link
	Resources  []Resource
	Due        float64  // 0 when the file has no due date
	Unit       string   // such as "days"; empty when the file does not say
	Notes      []string // the columns used, and whatever else was decided
	Warnings   []string // what was not read
}

// Activity is a task, or a milestone if it takes no time.
type Activity struct {
	ID       string // unique and printable
	Name     string // printable; may be empty
	Duration Duration
	Demands  []int  // of each of Project.Resources, never over its capacity; nil without resources
	Place    string // file, row and column of the duration, to begin an error with
}

// Duration is a distribution spec if Spec is set, and otherwise three ordered
// estimates, which are equal for a fixed duration.
type Duration struct {
	Optimistic, Likely, Pessimistic float64
	Spec                            string // such as "exp(mean=3)", unchecked
}

// Fixed reports whether the duration is the one number d.Likely.
func (d Duration) Fixed() bool { return d.Spec == "" && d.Optimistic == d.Pessimistic }

// Link holds one end of an activity until Lag after one end of another.
type Link struct {
	From, To int // predecessor and successor, as indices of Project.Activities
	Type     LinkType
	Lag      float64 // negative for a lead
}

// LinkType names the predecessor's end and then the successor's.
type LinkType int

// The four kinds of link.
const (
	FS LinkType = iota // finish to start
	SS                 // start to start
	FF                 // finish to finish
	SF                 // start to finish
)

// Resource is a renewable resource, held by an activity while it runs.
type Resource struct {
	Name     string
	Capacity int
}
