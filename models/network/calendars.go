package network

import (
	"github.com/desrun/desrun/model"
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
	startMatters               bool // some link is from its start
}

type datedLink struct {
	from                 int32
	fromFinish, toFinish bool
	lag                  float64 // in minutes of work on clock
	clock                *calendar.Clock
}

func (m Model) newCalendarPlan(p *project, timings []*netfile.Timing, c *clocks) (plan calendarPlan) {
	into, fromStart := make([][]datedLink, p.size), make([]bool, p.size)
	for i := range p.arcs {
		a := &p.arcs[i]
		clock := c.of(m.lagCalendar(a))
		fromStart[a.from] = fromStart[a.from] || a.fromFinish == 0
		into[a.to] = append(into[a.to], datedLink{a.from, a.fromFinish == 1, a.toFinish == 1, a.lag * clock.unit, clock.Clock})
	}
	add := func(i int32) {
		t := timings[i]
		a := datedActivity{c.of(t.Calendar), i, into[i], max(c.zero, t.NotBefore), t.FinishNotBefore, t.Opens && !t.Done, fromStart[i]}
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

// A datedSchedule has one run's finish of each activity, and its start if that matters.
type datedSchedule struct {
	*schedule
	starts, finishes []calendar.Time
}

// reach returns the moment until which a link holds its successor.
func (s *datedSchedule) reach(l *datedLink) calendar.Time {
	t := s.starts[l.from]
	if l.fromFinish {
		t = s.finishes[l.from]
	}
	if l.lag == 0 {
		return t
	}
	return l.clock.Finish(l.clock.Work(t) + l.lag)
}

// isInstant reports whether the activity takes no time, and so needs no working time either.
func (a *datedActivity) isInstant(minutes float64) bool {
	return minutes <= 2*calendar.Tolerance && !a.opens
}

// place finds an activity's earliest times.
func (s *datedSchedule) place(a *datedActivity) (start, finish calendar.Time) {
	start, finish = a.notBefore, a.finishNotBefore
	for i := range a.links {
		if t := s.reach(&a.links[i]); a.links[i].toFinish {
			finish = max(finish, t)
		} else {
			start = max(start, t)
		}
	}
	minutes := s.duration[a.index] * a.unit
	if a.isInstant(minutes) {
		return max(start, finish), max(start, finish)
	}
	work := a.Work(start)
	if finish > start {
		work = max(work, a.Work(finish)-minutes)
	}
	if minutes <= 2*calendar.Tolerance {
		return a.Start(work), a.Start(work)
	}
	if a.startMatters {
		start = a.Start(work)
	}
	return start, a.Finish(work + minutes)
}

// markDrivers marks as critical the predecessors that decided an activity's times.
func (s *datedSchedule) markDrivers(a *datedActivity, critical []float64) {
	minutes, finish := s.duration[a.index]*a.unit, s.finishes[a.index]
	for i := range a.links {
		l := &a.links[i]
		slack := float64(finish - s.reach(l))
		if !a.isInstant(minutes) {
			slack = a.Work(finish) - minutes*indicator(!l.toFinish) - a.Work(s.reach(l))
		}
		if slack <= 2*calendar.Tolerance {
			critical[l.from] = 1
		}
	}
}

// runOnCalendars is the direct engine for a project with a calendarPlan.
func (p *project) runOnCalendars(r *model.Run) error {
	s := model.KeepFor(r, p, func() *datedSchedule {
		return &datedSchedule{newSchedule(p, 1), make([]calendar.Time, p.size), make([]calendar.Time, p.size)}
	})
	draws, at := r.Streams().Batch()
	s.draw(draws.Variates[at:], draws.Runs)
	var end calendar.Time
	for i := range p.calendars {
		a := &p.calendars[i]
		s.starts[a.index], s.finishes[a.index] = s.place(a)
		end = max(end, s.finishes[a.index])
	}
	out := r.Outputs()
	critical := out[outCritical:][:p.size]
	clear(critical)
	for i := len(p.calendars) - 1; i >= 0; i-- {
		if a := &p.calendars[i]; critical[a.index] == 1 || s.finishes[a.index] >= end-calendar.Tolerance {
			critical[a.index] = 1
			s.markDrivers(a, critical)
		}
	}
	out[outMakespan], out[outLate] = p.judge(p.timeline.measure(end))
	s.record(out, draws.Variates[at:], draws.Runs, func(i int) float64 { return p.timeline.measure(s.finishes[i]) })
	return nil
}
