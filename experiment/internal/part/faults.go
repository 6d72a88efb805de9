package part

import (
	"cmp"
	"slices"
)

// A Fault counts the runs of a scenario that had one kind of fault, such as a deadlock.
type Fault struct {
	Scenario int    `json:"scenario,omitempty"`
	Kind     string `json:"kind"`
	Runs     int64  `json:"runs"`
	Unit     int64  `json:"unit"` // the first that had it
	Text     string `json:"text"` // what that unit showed
}

// AddFaults counts those of the part's next units.
func (p *Part) AddFaults(faults []Fault) {
	for _, f := range faults {
		i, known := slices.BinarySearchFunc(p.Faults, f, func(a, b Fault) int {
			return cmp.Or(cmp.Compare(a.Scenario, b.Scenario), cmp.Compare(a.Kind, b.Kind))
		})
		if known {
			p.Faults[i].Runs += f.Runs
		} else {
			p.Faults = slices.Insert(p.Faults, i, f)
		}
	}
}
