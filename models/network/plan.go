package network

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// A plan is the project as loaded, scheduled with no randomness and no risks.
type plan struct {
	makespan float64
	finishes map[string]float64 // of the activities that were asked for
	timeline *timeline          // nil without dates

	deadline        float64 // the one that the model was given
	reason          string  // for that deadline
	notes, warnings []string
}

// asPlanned returns m with every duration fixed as in the plan.
func (m Model) asPlanned() Model {
	m.Activities = slices.Clone(m.Activities)
	for i := range m.Activities {
		a := &m.Activities[i]
		if at, ok := m.origin.positions[a.ID]; ok {
			a.Duration = dist.Constant(m.origin.planned(at))
		}
	}
	m.Estimate, m.Engine, m.Spread, m.Risks, m.Deadline, m.origin.plan = "likely", "", 0, nil, 0, nil
	return m
}

// planned returns what the plan leaves of the duration at that position.
func (l loaded) planned(at int) float64 {
	switch a := &l.file.Activities[at]; {
	case a.Done:
		return 0
	case a.Started:
		return a.Remaining
	case a.HasPlan:
		return a.Planned
	}
	return l.likely(at)
}

func (l loaded) likely(at int) float64 {
	if left := l.file.Activities[at].Left(); left.Spec == "" {
		return left.Likely
	}
	return mode(l.durations[at])
}

// solve makes one run, and keeps the finishes of the marked activities.
func (m Model) solve(marks []int32) (*plan, error) {
	spec, p, err := m.build(marks)
	if err != nil {
		return nil, err
	}
	runner, err := model.NewRunner(spec, randstream.Generator{})
	if err != nil {
		return nil, err
	}
	defer runner.Close()
	run, err := runner.Run(0)
	if err != nil {
		return nil, err
	}
	solved := &plan{makespan: run.Outputs()[outMakespan], finishes: map[string]float64{}, timeline: p.timeline}
	for k, i := range marks {
		solved.finishes[m.Activities[i].ID] = run.Outputs()[outCritical+p.size+k]
	}
	return solved, nil
}

// replan schedules the plan again. The deadline follows it, unless that was set to something else.
func (m *Model) replan() error {
	o := &m.origin
	if o.awaitsChoice() || o.file == nil && o.plan == nil && m.dates == (dateSettings{}) {
		return nil
	}
	planned := m.asPlanned()
	p, err := planned.solve(m.milestones())
	if err == nil {
		err = planned.compareWithFile(p)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", cmp.Or(o.label, "the plan"), err)
	}
	file := o.project()
	switch due := cmp.Or(m.dates.due, file.DueDate); {
	case due > 0 && p.timeline != nil:
		p.deadline, p.reason = max(0, p.timeline.measure(due)), "the due date of "+due.LastDay().String()
	case file.Due > 0:
		p.deadline, p.reason = file.Due, "the file's due date"
	case o.projects == nil:
		p.deadline = m.Deadline
	case slices.ContainsFunc(m.Activities, func(a Activity) bool { return o.timing(a.ID).HasPlan }):
		p.deadline, p.reason = p.makespan, "the makespan with every duration as planned"
	default:
		if p.deadline, p.reason = p.makespan, "the makespan with every duration at its likely value"; len(m.Resources) > 0 {
			p.reason += " and resources on"
		}
	}
	if o.plan == nil && m.Deadline == 0 || o.plan != nil && m.Deadline == o.plan.deadline || m.dates.due > 0 && p.timeline != nil {
		m.Deadline = p.deadline
	}
	o.plan = p
	return nil
}

// milestones returns the unfinished activities that take no time, or the last of very many, if the project has dates.
func (m Model) milestones() (marks []int32) {
	const most = 100
	if m.zero() == 0 {
		return nil
	}
	for i, a := range m.Activities {
		if t := m.origin.timing(a.ID); !t.Done && !t.Hidden && dist.Check(a.Duration) == nil && a.Duration.Mean() == 0 {
			marks = append(marks, int32(i))
		}
	}
	return marks[max(0, len(marks)-most):]
}

// fileRemarks says how the files were understood. It leaves out the plan's deadline once another is set.
func (m Model) fileRemarks() (notes, warnings []string) {
	o, shape := m.origin, cmp.Or(m.shape, shapes[0])
	notes, warnings = slices.Clone(o.project().Notes), slices.Clone(o.project().Warnings)
	switch others := slices.DeleteFunc(slices.Clone(shapes), func(s string) bool { return s == shape }); {
	case o.needsShape && shape == "uniform":
		notes = append(notes, "took three estimates as a uniform distribution from the least to the greatest")
	case o.needsShape:
		notes = append(notes, fmt.Sprintf("took three estimates as the least, likeliest and greatest value of a %s distribution; --set shape=%s or shape=%s changes that",
			strings.Replace(shape, "pert", "PERT", 1), others[0], others[1]))
	case shape != shapes[0] && m.Spread == 0:
		warnings = append(warnings, "shape has no effect, since no row has three estimates without a distribution of its own")
	}
	dateNotes, dateWarnings := m.dateRemarks()
	notes, warnings = append(notes, dateNotes...), append(warnings, dateWarnings...)
	if p := o.plan; p != nil {
		notes, warnings = append(notes, p.notes...), append(warnings, p.warnings...)
		if p.reason != "" && m.Deadline == p.deadline {
			notes = append(notes, fmt.Sprintf("the deadline is %.7g, %s; set deadline to change it", m.Deadline, p.reason))
		}
	}
	return notes, warnings
}
