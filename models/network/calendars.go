package network

import (
	"github.com/desrun/desrun/internal/batch"
	"github.com/desrun/desrun/models/network/internal/calendar"
	"github.com/desrun/desrun/models/network/internal/netfile"
)

// A calendarPlan lists the activities with predecessors first, for a project whose times are
// not all on one calendar. It is scheduled on the wall clock.
type calendarPlan []datedActivity

type datedActivity struct {
	*workClock
	index                      int32
	links                      []datedLink
	notBefore, finishNotBefore calendar.Time
	opens                      bool
}

type datedLink struct {
	from                 int32
	fromFinish, toFinish bool
	lag                  float64 // in minutes of work on clock
	clock                *calendar.Clock
}

func (m Model) newCalendarPlan(p *project, timings []*netfile.Timing, c *clocks) (plan calendarPlan) {
	into := make([][]datedLink, p.size)
	for i := range p.arcs {
		a := &p.arcs[i]
		clock := c.of(m.lagCalendar(a))
		into[a.to] = append(into[a.to], datedLink{a.from, a.fromFinish == 1, a.toFinish == 1, a.lag * clock.unit, clock.Clock})
	}
	add := func(i int32) {
		t := timings[i]
		a := datedActivity{c.of(t.Calendar), i, into[i], max(c.zero, t.NotBefore), t.FinishNotBefore, t.Opens && !t.Done}
		if t.NotBefore > c.zero && t.NotBefore == t.NotBefore.Day().Start() && !t.Done { // a date alone means its first working time
			a.notBefore = a.Start(a.Work(t.NotBefore))
		}
		if t.Release > 0 {
			a.notBefore = max(a.notBefore, p.timeline.moment(t.Release))
		}
		plan = append(plan, a)
	}
	for i := range int32(p.size) {
		if into[i] == nil {
			add(i)
		}
	}
	for i, a := range p.arcs {
		if i == 0 || a.to != p.arcs[i-1].to {
			add(a.to)
		}
	}
	return plan
}

// A datedSchedule has the start and finish of each activity, in rows like a schedule's.
type datedSchedule struct {
	*schedule
	starts, finishes []calendar.Time
	end              []calendar.Time // one row
}

// reach returns the moment until which a link holds its successor in run k.
func (s *datedSchedule) reach(l *datedLink, k int) calendar.Time {
	t := s.starts[int(l.from)*s.runs+k]
	if l.fromFinish {
		t = s.finishes[int(l.from)*s.runs+k]
	}
	if l.lag == 0 {
		return t
	}
	return l.clock.Finish(l.clock.Work(t) + l.lag)
}

// place finds an activity's earliest times in run k. One that takes no time needs no working time.
func (s *datedSchedule) place(a *datedActivity, k int) (start, finish calendar.Time) {
	start, finish = a.notBefore, a.finishNotBefore
	for i := range a.links {
		if t := s.reach(&a.links[i], k); a.links[i].toFinish {
			finish = max(finish, t)
		} else if t > start {
			start = t
		}
	}
	minutes := s.duration[int(a.index)*s.runs+k] * a.unit
	if a.isInstant(minutes) {
		return max(start, finish), max(start, finish)
	}
	work := a.Work(start)
	if finish > start {
		work = max(work, a.Work(finish)-minutes)
	}
	if start = a.Start(work); minutes <= 2*calendar.Tolerance {
		return start, start
	}
	return start, a.Finish(work + minutes)
}

func (a *datedActivity) isInstant(minutes float64) bool {
	return minutes <= 2*calendar.Tolerance && !a.opens
}

// markDrivers marks as critical the predecessors that decided an activity's start in run k.
func (s *datedSchedule) markDrivers(a *datedActivity, k int, critical []float64) {
	at := int(a.index)*s.runs + k
	minutes := s.duration[at] * a.unit
	for i := range a.links {
		l := &a.links[i]
		slack := float64(s.starts[at] - s.reach(l, k))
		if !a.isInstant(minutes) {
			slack = a.Work(s.starts[at]) + minutes*indicator(l.toFinish) - a.Work(s.reach(l, k))
		}
		if slack <= 2*calendar.Tolerance {
			critical[int(l.from)*s.runs+k] = 1
		}
	}
}

// newCalendarSolver returns the direct engine for a project with a calendarPlan.
func (p *project) newCalendarSolver(runs int) batch.Solver {
	s := &datedSchedule{newSchedule(p, runs), make([]calendar.Time, p.size*runs), make([]calendar.Time, p.size*runs), make([]calendar.Time, runs)}
	return func(outputs, variates []float64) {
		s.draw(variates, runs)
		clear(s.end)
		for i := range p.calendars {
			a := &p.calendars[i]
			for k := range runs {
				at := int(a.index)*runs + k
				if s.starts[at], s.finishes[at] = s.place(a, k); s.finishes[at] > s.end[k] {
					s.end[k] = s.finishes[at]
				}
			}
		}
		critical := outputs[outCritical*runs:][:p.size*runs]
		clear(critical)
		for i := len(p.calendars) - 1; i >= 0; i-- {
			a := &p.calendars[i]
			for k := range runs {
				if at := int(a.index)*runs + k; critical[at] == 1 || s.finishes[at] >= s.end[k]-calendar.Tolerance {
					critical[at] = 1
					s.markDrivers(a, k, critical)
				}
			}
		}
		for k, end := range s.end {
			outputs[outMakespan*runs+k], outputs[outLate*runs+k] = p.judge(p.timeline.measure(end))
		}
		s.record(outputs, variates, runs, func(at int) float64 { return p.timeline.measure(s.finishes[at]) })
	}
}
