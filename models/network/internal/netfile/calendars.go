package netfile

import (
	"fmt"
	"slices"

	"github.com/desrun/desrun/models/network/internal/calendar"
)

// parseShift reads two times of day. Some programs write the end of the day as 23:59.
func parseShift(from, to string) (calendar.Shift, bool) {
	minutes := func(text string) (int, bool) {
		t, timed, ok := calendar.Parse("2000-01-01 "+text, calendar.Unknown)
		return int(t) % calendar.FullDay, timed && ok
	}
	first, okFrom := minutes(from)
	last, okTo := minutes(to)
	if last == calendar.FullDay-1 {
		last++
	}
	return calendar.Shift{From: first, To: last}, okFrom && okTo
}

// appendShift drops those beyond one for each half hour, which is Primavera's finest.
func appendShift(shifts []calendar.Shift, s calendar.Shift) []calendar.Shift {
	const most = 48
	if len(shifts) == most {
		return shifts
	}
	return append(slices.Clip(shifts), s)
}

// settleCalendar makes the most used calendar the project's if no work follows its own, and
// then leaves out the project's from the activities and links.
func (p *Project) settleCalendar() {
	uses := map[*calendar.Calendar]int{}
	var most *calendar.Calendar
	for i := range p.Activities {
		if c := p.Activities[i].Calendar; p.Activities[i].Duration != fixed(0) && (c == nil || !c.IsElapsed()) {
			if uses[c]++; uses[c] > uses[most] {
				most = c
			}
		}
	}
	if most != nil && uses[nil]+uses[p.Calendar] == 0 {
		p.Calendar = most
		p.notef("working days are those of the calendar that most activities have")
	}
	for i := range p.Activities {
		if a := &p.Activities[i]; a.Calendar == p.Calendar {
			a.Calendar = nil
		}
	}
	for i := range p.Links {
		if l := &p.Links[i]; l.Calendar == p.Calendar || l.Lag == 0 {
			l.Calendar = nil
		}
	}
}

func (p *Project) dropLinks(drop func(l Link, to *Activity) bool) {
	p.Links = slices.DeleteFunc(p.Links, func(l Link) bool { return drop(l, &p.Activities[l.To]) })
}

func intoDone(_ Link, to *Activity) bool { return to.Done }

func countActivities(n int) string {
	if n == 1 {
		return "1 activity"
	}
	return fmt.Sprint(n, " activities")
}
