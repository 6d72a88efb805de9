package calendar_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/desrun/desrun/models/network/internal/calendar"
)

// works looks one minute up in the calendar itself.
func works(c *calendar.Calendar, t calendar.Time) bool {
	for back := range 2 {
		d := t.Day() - calendar.Day(back)
		shifts, ok := c.Exceptions[d]
		if !ok {
			shifts = c.Week[d.Date().Weekday()]
		}
		for _, s := range shifts {
			if s.To <= s.From {
				s.To += calendar.FullDay
			}
			if at := int(t - d.Start()); at >= s.From && at < s.To {
				return true
			}
		}
	}
	return false
}

func TestClockAgreesWithCountingMinutes(t *testing.T) {
	random, near := rand.New(rand.NewPCG(1, 2)), calendar.At(time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC))
	shifts := func(n int) (all []calendar.Shift) {
		for range n {
			all = append(all, calendar.Shift{From: 60 * random.IntN(24), To: 60 * random.IntN(25)})
		}
		return all
	}
	for range 10 {
		c := &calendar.Calendar{Exceptions: map[calendar.Day][]calendar.Shift{}}
		for d := range c.Week {
			c.Week[d] = shifts(random.IntN(3))
		}
		c.Week[random.IntN(7)] = shifts(1)
		for range 8 {
			c.Exceptions[near.Day()+calendar.Day(random.IntN(20)-10)] = shifts(random.IntN(2))
		}
		clock, from := calendar.NewClock(c, near), near-40*calendar.FullDay
		work := clock.Work(from)
		for at := from; at < near+40*calendar.FullDay; at += 30 {
			if got := clock.Work(at); math.Abs(got-work) > 1e-6 {
				t.Fatalf("%+v: the work until %v is %v, want %v", c, at, got, work)
			}
			if works(c, at) {
				if start, finish := clock.Start(work), clock.Finish(work+30); start != at || finish != at+30 {
					t.Fatalf("%+v: the half hour from %v is from %v to %v", c, at, start, finish)
				}
				work += 30
			}
		}
	}
}

func TestParse(t *testing.T) {
	for _, text := range []string{"2026-03-13", "2026-03-13T08:00:00", "Fri 3/13/26 8:00 AM", "13-Mar-26", "March 13th, 2026", "13.03.2026", "Fr 13.03.26", "2026/3/13"} {
		if at, _, ok := calendar.Parse(text, calendar.Unknown); !ok || at.Day().String() != "2026-03-13" {
			t.Errorf("%q is read as %v, %v", text, at.Day(), ok)
		}
	}
	for _, text := range []string{"", "03/04/26", "2026-02-30", "Mon 3/13/26", "12", "1900-01-01", "2026-03-13 25:00"} {
		if at, _, ok := calendar.Parse(text, calendar.Unknown); ok {
			t.Errorf("%q is read as %v", text, at.Day())
		}
	}
	for text, want := range map[string]string{
		"mon-sat": "[false true true true true true true]", "6 Day Workweek": "[false true true true true true true]",
		"Sunday to Thursday": "[true true true true true false false]", "sat-mon,wed": "[true true false true false false true]",
		"7": "[true true true true true true true]", "monsoon": "[false false false false false false false]",
	} {
		if days, _ := calendar.ParseWeek(text); fmt.Sprint(days) != want {
			t.Errorf("%q is read as %v", text, days)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("Fri 3/13/26 8:00 PM")
	f.Add("2026-12-24..2027-01-01,2026-04-03")
	f.Add("mon to fri, 6 days")
	f.Fuzz(func(t *testing.T, text string) {
		if at, _, ok := calendar.Parse(text, calendar.MonthFirst); ok && at <= 0 {
			t.Errorf("%q is read as %v", text, at)
		}
		if days, ok := calendar.ParseWeek(text); ok && days == [7]bool{} {
			t.Errorf("%q is read as a week without work", text)
		}
		if days, err := calendar.ParseDays(text); err == nil && len(days) > 20_000 {
			t.Errorf("%q is read as %d days", text, len(days))
		}
	})
}
