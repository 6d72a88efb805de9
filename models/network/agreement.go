package network

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/internal/textutil"
	"github.com/desrun/desrun/models/network/internal/calendar"
)

// compareWithFile tells the plan whether m, which has no randomness, finishes when its file says.
func (m Model) compareWithFile(p *plan) error {
	file := m.origin.project()
	moved := m.dates.start > 0 && m.dates.start.Day() != file.Start.Day()
	if max(file.Start, file.Status) == 0 || moved {
		return nil
	}
	if m.dates.start = 0; !file.StatusGuessed {
		m.dates.status = 0
	}
	if file.FromStart {
		unmoved := *file
		unmoved.Status, m.origin.file = 0, &unmoved
	}
	var dated []int32
	for i, a := range m.Activities {
		if t := m.origin.timing(a.ID); t.Start+t.Finish > 0 && !t.Done {
			dated = append(dated, int32(i))
		}
	}
	if m.zero() == 0 || file.Finish == 0 && dated == nil {
		return nil
	}
	ours, err := m.solve(dated)
	if err != nil {
		return err
	}
	if file.Finish == 0 {
		p.warnings = m.compareStarts(ours, dated)
		return nil
	}
	line := ours.timeline
	differs := func(value float64, theirs calendar.Time) bool {
		return line.day(value) != theirs.LastDay() && math.Abs(value-line.between(line.zero, max(theirs, line.zero)))*line.unit > 1
	}
	dated = slices.DeleteFunc(dated, func(i int32) bool {
		theirs := m.origin.timing(m.Activities[i].ID).Finish
		return theirs == 0 || !differs(ours.finishes[m.Activities[i].ID], theirs)
	})
	var first string
	if len(dated) > 0 {
		a := m.Activities[slices.MinFunc(dated, func(i, j int32) int {
			return cmp.Compare(m.origin.timing(m.Activities[i].ID).Finish, m.origin.timing(m.Activities[j].ID).Finish)
		})]
		first = fmt.Sprintf("; the finishes of %d of the activities differ, first that of %s (%s here, %s in the file)",
			len(dated), textutil.Quote(strings.TrimSpace(a.ID+" "+a.Name)), line.day(ours.finishes[a.ID]), m.origin.timing(a.ID).Finish.LastDay())
	}
	switch agrees := fmt.Sprintf("with no randomness the project finishes on %s, which agrees with the file", line.day(ours.makespan)); {
	case differs(ours.makespan, file.Finish):
		p.warnings = append(p.warnings, fmt.Sprintf("with no randomness the project finishes on %s, but the file says %s%s; look there for a holiday, "+
			"a constraint or a levelling delay", line.day(ours.makespan), file.Finish.LastDay(), first))
	case first != "":
		p.warnings = append(p.warnings, agrees+first)
	default:
		p.notes = append(p.notes, agrees)
	}
	if p.timeline != nil && file.FromStart && p.timeline.day(p.makespan) > line.day(ours.makespan) {
		p.notes = append(p.notes, fmt.Sprintf("moving the unfinished work to the status date makes that %s", p.timeline.day(p.makespan)))
	}
	return nil
}

// compareStarts warns of activities that a file without finishes starts a day or more after their links allow.
func (m Model) compareStarts(ours *plan, dated []int32) (warnings []string) {
	var later []string
	for _, i := range dated {
		a, line := m.Activities[i], ours.timeline
		start := ours.finishes[a.ID] - a.Duration.Mean()
		if t := m.origin.timing(a.ID); !t.Started && t.Calendar == nil && (line.between(line.zero, t.Start)-start)*line.unit >= calendar.WorkingDay-1 {
			later = append(later, a.ID)
		}
	}
	if later == nil {
		return nil
	}
	return []string{"these start as soon as their links allow, which is before their dates in the file: " + textutil.QuoteAll(later) +
		"; to hold them, head the column Start No Earlier Than"}
}
