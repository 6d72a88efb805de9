package infer

import (
	"fmt"

	"github.com/desrun/desrun/experiment/internal/part"
)

// A stable queue grows through a whole run by chance, in up to a tenth of short runs at a high load.
const growthShare = 0.3

// Fault is one that deserves a warning.
type Fault struct {
	part.Fault
	Warning string
}

func (in *inference) addFaults(r *Result) {
	runs := in.part.Runs()
	for _, f := range in.part.Faults {
		what, effect := "had a fault of kind "+f.Kind, "the estimates may be wrong"
		share := float64(f.Runs) / float64(runs)
		switch f.Kind {
		case "deadlock":
			what, effect = "had a deadlock", "the estimates leave out whatever could not finish"
		case "unreleased":
			what, effect = "had units that were never released", "those runs had less capacity than they should"
		case "growth":
			if share < growthShare {
				continue
			}
			what, effect = "had a queue that grew without end", "the estimates depend on the length of a run"
		}
		warning := fmt.Sprintf("%s%d of %d runs (%.3g%%) %s, so %s; in unit %d: %s",
			in.prefix(f.Scenario), f.Runs, runs, 100*share, what, effect, f.Unit, f.Text)
		r.Faults, r.Warnings = append(r.Faults, Fault{f, warning}), append(r.Warnings, warning)
	}
}
