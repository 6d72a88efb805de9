package network

import (
	"math"
	"time"

	"github.com/desrun/desrun/models/network/internal/calendar"
	"github.com/desrun/desrun/models/network/internal/netfile"
)

// A finish outside the project's working time, such as a Saturday on another calendar, adds
// this many minutes of work for each day since the last. So the makespan still tells the date.
const (
	perDayOff = 5e-5
	mostOff   = 400 * perDayOff
)

// A workClock is a calendar's clock, with the minutes of work in the project's unit.
type workClock struct {
	*calendar.Clock
	unit float64
}

func newWorkClock(c *calendar.Calendar, unit string, near calendar.Time) *workClock {
	return &workClock{calendar.NewClock(c, near), netfile.Minutes(unit, c)}
}

// between returns the working time from one moment to another, in the project's unit.
func (c *workClock) between(from, to calendar.Time) float64 {
	return (c.Work(to) - c.Work(from)) / c.unit
}

// A timeline relates the project's times to dates.
type timeline struct {
	*workClock
	zero calendar.Time
	// showsDaysOff says that a time may lie outside the working time; see perDayOff.
	showsDaysOff bool
}

// measure returns the project's time at a moment.
func (l *timeline) measure(t calendar.Time) float64 {
	value := l.between(l.zero, t)
	if !l.showsDaysOff {
		return value
	}
	if off := t - max(l.zero, l.Finish(l.Work(t))); off > calendar.Tolerance {
		value += min(float64(off)/calendar.FullDay*perDayOff, mostOff) / l.unit
	}
	return value
}

// moment is the inverse of measure. Periods of work end on whole minutes.
func (l *timeline) moment(value float64) calendar.Time {
	work := l.Work(l.zero) + value*l.unit
	whole := math.Round(work)
	if over := work - whole; l.showsDaysOff && over > 0 && over <= mostOff {
		return min(max(l.zero, l.Finish(whole))+calendar.Time(over/perDayOff*calendar.FullDay), l.Start(whole))
	}
	return max(l.zero, l.Finish(work))
}

// day returns the day on which the last work is done by that time.
func (l *timeline) day(value float64) calendar.Day {
	return max(l.moment(value).LastDay(), l.zero.Day())
}

// date is day, or the zero Time if that is beyond the year 9999.
func (l *timeline) date(value float64) time.Time {
	const lastDay, mostMinutes = 2_932_896, 1e10
	if !(math.Abs(value*l.unit) < mostMinutes) || l.day(value) > lastDay {
		return time.Time{}
	}
	return l.day(value).Date()
}
