package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/desrun/desrun/internal/textutil"
	"github.com/desrun/desrun/models/network/internal/calendar"
)

type xmlCalendar struct {
	UID, Name, BaseCalendarUID string
	WeekDays                   []xmlDays `xml:"WeekDays>WeekDay"`
	Exceptions                 []xmlDays `xml:"Exceptions>Exception"`
	WorkWeeks                  []struct {
		TimePeriod xmlPeriod
		Days       []xmlDays `xml:"WeekDays>WeekDay"`
		BareDays   []xmlDays `xml:"WeekDay"` // as the schema has them
	} `xml:"WorkWeeks>WorkWeek"`
}

type xmlPeriod struct{ FromDate, ToDate string }

// xmlDays are a day of the week (DayType 1 to 7, from Sunday), or days within a period.
type xmlDays struct {
	DayType    int
	DayWorking bool
	TimePeriod xmlPeriod
	Times      []struct{ FromTime, ToTime string } `xml:"WorkingTimes>WorkingTime"`

	Type, Period, DaysOfWeek, MonthItem, MonthPosition, Month, MonthDay int
}

func (d *xmlDays) shifts() (all []calendar.Shift, err error) {
	if !d.DayWorking {
		return nil, nil
	}
	for _, t := range d.Times {
		if t.FromTime+t.ToTime == "" {
			continue
		}
		s, ok := parseShift(t.FromTime, t.ToTime)
		if !ok {
			return nil, fmt.Errorf("%s to %s is not a period of work", textutil.Quote(t.FromTime), textutil.Quote(t.ToTime))
		}
		all = appendShift(all, s)
	}
	if all == nil {
		all = calendar.OfficeHours()
	}
	return all, nil
}

// The types of a recurring exception. Any other holds on every Period-th day.
const (
	yearlyByDay = iota + 2
	yearlyByPosition
	monthlyByDay
	monthlyByPosition
	weekly
	_
	everyWeekday
)

// recursOn reports whether an exception that begins on first holds on that day.
func (d *xmlDays) recursOn(day, first calendar.Day) bool {
	date, begin, period := day.Date(), first.Date(), max(d.Period, 1)
	inMonth := int(date.Month())-1 == d.Month
	if d.Type >= monthlyByDay {
		inMonth = (12*(date.Year()-begin.Year())+int(date.Month()-begin.Month()))%period == 0
	}
	switch d.Type {
	case yearlyByDay, monthlyByDay:
		return inMonth && (date.Day() == d.MonthDay || date.Day() < d.MonthDay && (day+1).Date().Day() == 1)
	case yearlyByPosition, monthlyByPosition:
		return inMonth && d.isAtPosition(day)
	case weekly:
		return d.DaysOfWeek>>day.Weekday()&1 == 1 && (int(day-first)+int(first.Weekday()))/7%period == 0
	case everyWeekday:
		return !isWeekend(day)
	}
	return int(day-first)%period == 0
}

func isWeekend(day calendar.Day) bool {
	return day.Weekday() == time.Saturday || day.Weekday() == time.Sunday
}

// isAtPosition reports whether a day is, say, the fourth Thursday or the last weekday of its month.
func (d *xmlDays) isAtPosition(day calendar.Day) bool {
	const anyDay, weekday, weekendDay, sunday, last = 0, 1, 2, 3, 4
	counts := func(day calendar.Day) bool {
		return d.MonthItem == anyDay || d.MonthItem == weekday && !isWeekend(day) || d.MonthItem == weekendDay && isWeekend(day) ||
			d.MonthItem-sunday == int(day.Weekday())
	}
	step, wanted := calendar.Day(-1), d.MonthPosition
	if wanted == last {
		step, wanted = 1, 0
	}
	for other := day + step; other.Date().Month() == day.Date().Month(); other += step {
		if counts(other) {
			wanted--
		}
	}
	return counts(day) && wanted == 0
}

// xmlCalendars resolves a file's calendars as they are needed.
type xmlCalendars struct {
	byUID     map[string]*xmlCalendar
	resolved  map[string]*calendar.Calendar
	dayLength float64
	days      int // looked at so far
}

// get returns nil if there is no such calendar.
func (x *xmlCalendars) get(uid string, depth int) (*calendar.Calendar, error) {
	given := x.byUID[uid]
	if given == nil || x.resolved[uid] != nil || depth > 2 {
		return x.resolved[uid], nil
	}
	base, err := x.get(given.BaseCalendarUID, depth+1)
	if err != nil {
		return nil, err
	}
	c := cmp.Or(base, calendar.Standard()).WithHolidays(nil)
	c.DayLength, x.days = x.dayLength, x.days+len(c.Exceptions)
	switch err = x.fill(c, given); {
	case err == nil && c.Week.Days() == 0:
		err = errors.New("its week has no working time; give it some")
	case len(x.resolved) == maxCalendars:
		err = fmt.Errorf("the project is over the limit of %d calendars in use", maxCalendars)
	}
	if err != nil {
		return nil, fmt.Errorf("calendar %s: %w", textutil.Quote(cmp.Or(given.Name, uid)), err)
	}
	x.resolved[uid] = c
	return c, nil
}

// fill applies work weeks and then exceptions, which override them. A file may list its
// exceptions a second time among the days of the week, for older programs.
func (x *xmlCalendars) fill(c *calendar.Calendar, given *xmlCalendar) (err error) {
	var exceptions []xmlDays
	for _, week := range given.WorkWeeks {
		for _, d := range append(week.Days, week.BareDays...) {
			if d.DayType >= 1 && d.DayType <= 7 {
				d.TimePeriod, d.Type, d.Period, d.DaysOfWeek = week.TimePeriod, weekly, 1, 1<<(d.DayType-1)
				exceptions = append(exceptions, d)
			}
		}
	}
	for _, d := range given.WeekDays {
		if d.DayType >= 1 && d.DayType <= 7 {
			if c.Week[d.DayType-1], err = d.shifts(); err != nil {
				return err
			}
		} else if len(given.Exceptions) == 0 {
			exceptions = append(exceptions, d)
		}
	}
	for _, d := range append(exceptions, given.Exceptions...) {
		if err := x.except(c, &d); err != nil {
			return err
		}
	}
	return nil
}

func (x *xmlCalendars) except(c *calendar.Calendar, d *xmlDays) error {
	const mostDays = 3_000_000
	shifts, err := d.shifts()
	if err != nil {
		return err
	}
	from, _, okFrom := calendar.Parse(d.TimePeriod.FromDate, calendar.Unknown)
	to, _, okTo := calendar.Parse(d.TimePeriod.ToDate, calendar.Unknown)
	if !okFrom || !okTo {
		return fmt.Errorf("an exception from %s to %s needs two dates", textutil.Quote(d.TimePeriod.FromDate), textutil.Quote(d.TimePeriod.ToDate))
	}
	if x.days += max(0, int(to.Day()-from.Day())); x.days > mostDays {
		return fmt.Errorf("the exceptions span over %d days in all, which is the limit", mostDays)
	}
	for day := from.Day(); day <= to.Day(); day++ {
		if d.recursOn(day, from.Day()) {
			c.Exceptions[day] = shifts
		}
	}
	return nil
}
