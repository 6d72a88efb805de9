package network

import (
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/internal/delay"
	"github.com/desrun/desrun/models/network/internal/netfile"
	"github.com/desrun/desrun/randstream"
)

// origin says how a file was understood.
type origin struct {
	notes    []string
	warnings []string
	deadline float64
	reason   string // for that deadline
}

// notesFor leaves out the file's deadline once another is set.
func (o origin) notesFor(deadline float64) []string {
	notes := slices.Clone(o.notes)
	if o.reason != "" && deadline == o.deadline {
		notes = append(notes, fmt.Sprintf("the deadline is %.10g, %s; set deadline to change it", deadline, o.reason))
	}
	return notes
}

// Load implements [model.Loader]. It reads a table of activities, a PSPLIB .sm
// file or a Patterson .rcp file, and returns a [Model]. Three estimates of a
// duration become a PERT distribution. The deadline is the file's due date, or
// else the makespan with every duration at its likely value.
func (Model) Load(f model.File) (model.Model, error) {
	src := table.Source(f)
	file, err := netfile.Read(src)
	if err != nil {
		return nil, err
	}
	m, err := fromFile(file)
	if err != nil {
		return nil, err
	}
	m.origin = origin{notes: file.Notes, warnings: file.Warnings, deadline: file.Due, reason: "the file's due date"}
	planned, err := m.plannedMakespan() // which also finds a cycle
	if err != nil {
		return nil, fmt.Errorf("%s: %w", src.Label(), err)
	}
	if file.Due == 0 {
		m.origin.deadline, m.origin.reason = planned, "the makespan with every duration at its likely value"
		if len(m.Resources) > 0 {
			m.origin.reason += " and resources on"
		}
	}
	m.Deadline = m.origin.deadline
	return m, nil
}

func fromFile(file netfile.Project) (Model, error) {
	m := Model{Activities: make([]Activity, len(file.Activities)), Unit: file.Unit}
	for _, r := range file.Resources {
		m.Resources = append(m.Resources, Resource(r))
	}
	known := make(map[netfile.Duration]dist.Dist) // activities that are alike share a table of quantiles
	for i, a := range file.Activities {
		if known[a.Duration] == nil {
			d, err := parseDuration(a.Duration)
			if err != nil {
				return Model{}, fmt.Errorf("%s: duration of activity %q: %w", a.Place, a.ID, err)
			}
			known[a.Duration] = d
		}
		m.Activities[i] = Activity{ID: a.ID, Name: a.Name, Duration: known[a.Duration], Demands: m.byName(a.Demands)}
	}
	types := [...]LinkType{netfile.FS: FS, netfile.SS: SS, netfile.FF: FF, netfile.SF: SF}
	for _, link := range file.Links {
		to := &m.Activities[link.To]
		to.Predecessors = append(to.Predecessors, Link{From: m.Activities[link.From].ID, Type: types[link.Type], Lag: link.Lag})
	}
	return m, nil
}

func (m Model) byName(demands []int) map[string]int {
	var named map[string]int
	for resource, units := range demands {
		if units == 0 {
			continue
		}
		if named == nil {
			named = make(map[string]int)
		}
		named[m.Resources[resource].Name] = units
	}
	return named
}

func parseDuration(given netfile.Duration) (d dist.Dist, err error) {
	switch {
	case strings.TrimSpace(given.Spec) != "":
		if d, err = dist.Parse(given.Spec); err != nil {
			return nil, err
		}
	case given.Fixed():
		d = dist.Constant(given.Likely)
	default:
		d = dist.PERT(given.Optimistic, given.Likely, given.Pessimistic)
	}
	return d, delay.Check(d)
}

func (m Model) plannedMakespan() (float64, error) {
	m.Estimate = "likely"
	runner, err := model.NewRunner(m, randstream.Generator{})
	if err != nil {
		return 0, err
	}
	defer runner.Close()
	run, err := runner.Run(0)
	if err != nil {
		return 0, err
	}
	return run.Outputs()[outMakespan], nil
}
