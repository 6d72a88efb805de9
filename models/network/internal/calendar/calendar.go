// Package calendar converts between dates and working time.
package calendar

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"
)

// A Time is the minutes on the wall clock since the start of 1970. The zero Time means none.
type Time float64

// A Day counts days since the start of 1970.
type Day int

// The minutes in a day and a week on the wall clock, and in a usual working day.
const (
	FullDay    = 24 * 60
	fullWeek   = 7 * FullDay
	WorkingDay = 8 * 60
)

// At returns t's wall-clock time, to the minute.
func At(t time.Time) Time { return Time(t.Unix() / 60) }

// Day returns the day in which t lies.
func (t Time) Day() Day { return Day(math.Floor(float64(t) / FullDay)) }

// LastDay returns the day of work that ends at t, which for midnight is the day before.
func (t Time) LastDay() Day { return (t - 0.5).Day() }

// Start returns the midnight with which d begins.
func (d Day) Start() Time { return Time(d) * FullDay }

// Date returns the start of d, in UTC.
func (d Day) Date() time.Time { return time.Unix(int64(d)*FullDay*60, 0).UTC() }

// Weekday returns d's day of the week.
func (d Day) Weekday() time.Weekday { return time.Weekday((int(d)%7 + 7 + int(time.Thursday)) % 7) }

// String writes d as 2026-03-02.
func (d Day) String() string { return d.Date().Format(time.DateOnly) }

// A Shift is a period of work, in whole minutes from midnight. If To is not after From, it ends on the next day.
type Shift struct{ From, To int }

// A Week has the shifts of each day, from Sunday.
type Week [7][]Shift

// Days returns the number of days with any work.
func (w Week) Days() (n int) {
	for _, shifts := range w {
		n += min(1, len(shifts))
	}
	return n
}

// A Calendar says when work is done. Its Week must have some.
type Calendar struct {
	Week       Week
	Exceptions map[Day][]Shift // in place of the Week's; none for a holiday
	// DayLength is the minutes of work that a duration of one day stands for.
	DayLength float64
}

// OfficeHours returns the shifts of a usual working day.
func OfficeHours() []Shift { return []Shift{{8 * 60, 12 * 60}, {13 * 60, 17 * 60}} }

// Standard returns the calendar of Monday to Friday, eight hours a day.
func Standard() *Calendar {
	day := OfficeHours()
	return &Calendar{Week: Week{nil, day, day, day, day, day, nil}, DayLength: WorkingDay}
}

// Continuous returns a calendar without breaks.
func Continuous(dayLength float64) *Calendar {
	day := []Shift{{0, FullDay}}
	return &Calendar{Week: Week{day, day, day, day, day, day, day}, DayLength: dayLength}
}

// Elapsed returns the calendar of times that run through nights and weekends, such as
// that of curing. Its five days are a week, so durations mean the same without any calendar.
func Elapsed() *Calendar { return Continuous(fullWeek / 5) }

// IsElapsed reports whether c is the [Elapsed] calendar.
func (c Calendar) IsElapsed() bool { return c.DayLength > FullDay }

// WithDays returns c with work on just those days of the week. An added day has the hours of c's first.
func (c Calendar) WithDays(days [7]bool) *Calendar {
	var usual []Shift
	for d := time.Monday; usual == nil && d <= 7; d++ {
		usual = c.Week[d%7]
	}
	for d, works := range days {
		if !works {
			c.Week[d] = nil
		} else if len(c.Week[d]) == 0 {
			c.Week[d] = usual
		}
	}
	return &c
}

// WithHolidays returns c without work on those days.
func (c Calendar) WithHolidays(days []Day) *Calendar {
	exceptions := make(map[Day][]Shift, len(c.Exceptions)+len(days))
	maps.Copy(exceptions, c.Exceptions)
	for _, d := range days {
		exceptions[d] = nil
	}
	c.Exceptions = exceptions
	return &c
}

// shifts returns the periods of work within one day, in order. They may overlap.
func (c *Calendar) shifts(d Day, into []Shift) []Shift {
	of := func(d Day) []Shift {
		if shifts, ok := c.Exceptions[d]; ok {
			return shifts
		}
		return c.Week[d.Weekday()]
	}
	for _, s := range of(d - 1) {
		if s.To <= s.From && s.To > 0 {
			into = append(into, Shift{0, s.To})
		}
	}
	for _, s := range of(d) {
		if s.To <= s.From {
			s.To = FullDay
		}
		into = append(into, s)
	}
	slices.SortFunc(into, func(a, b Shift) int { return cmp.Compare(a.From, b.From) })
	return into
}
