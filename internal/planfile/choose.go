package planfile

import (
	"slices"
	"strings"
	"time"

	"github.com/desrun/desrun/internal/textutil"
)

const (
	// maxMissingShare is the share of a usual day's calls that may fall in periods for
	// which a day has no rows. Exports leave out empty periods, but a day that lacks
	// more was cut short, and would bias both the mean and the spread.
	maxMissingShare = 0.05
	// A period that usually has fewer calls than this may well have none.
	fewCalls = 5
	// A day with under this share of its weekday's median calls was a holiday or a fault.
	holidayShare = 0.25
)

// A selection is the days that make one plan, with what was said in choosing them.
type selection struct {
	file *File
	days []*day
	// byWeekday says that the days are the usual ones of a weekday.
	byWeekday bool
	remarks
}

// choose returns the days that the user asked for.
func (f *File) choose(choice string) (selection, error) {
	choice = textutil.Printable(choice)
	s := selection{file: f, days: f.days}
	name, usual := strings.CutPrefix(strings.ToLower(choice), every)
	switch w := weekdayOf(name); {
	case choice == "" || name == Mean:
	case name == Dates || name == Weekdays:
		return s, f.errorf("day %s is several days, which only `desrun staff` plans; choose a date or a weekday", textutil.Quote(choice))
	case len(f.days) == 1 && f.days[0].name() == "":
		return s, f.errorf("there are no dates, so day %s cannot be chosen; add a date column, or choose no day", textutil.Quote(choice))
	case (usual || f.log != nil) && w != noWeekday && len(f.weekdays[w].days) > 0:
		return f.weekdays[w], nil
	default:
		if s.remove(func(d *day) bool { return !d.matches(choice) }); len(s.days) == 0 {
			return s, f.errorf("there is no day %s; choose from %s", textutil.Quote(choice), textutil.QuoteAll(dayNames(f.days)))
		}
		if len(s.days) > 1 || s.days[0].name() != choice {
			s.notef("chose %s, of %s", textutil.QuoteAll(dayNames(s.days)), textutil.Count(len(f.days), "day"))
		}
	}
	s.dropClosedDays()
	s.dropPartialDays()
	return s, nil
}

// usualDays returns the days that stand for a weekday, which are none if it is always closed.
func (f *File) usualDays(w time.Weekday) selection {
	s := selection{file: f, days: f.days, byWeekday: true}
	s.remove(func(d *day) bool { return d.weekday != w })
	if !slices.ContainsFunc(s.days, func(d *day) bool { return !d.isClosed() }) {
		return selection{}
	}
	s.dropClosedDays()
	s.dropPartialDays()
	s.dropHolidays()
	if d := s.days[0]; len(s.days) == 1 && d.logged != nil && f.shareOutside(*d.logged) > holidayShare {
		s.warnf("the log may begin or end in the middle of %s, since other days have many calls at hours when it has none", textutil.Quote(d.name()))
	}
	if len(s.days) < 3 {
		s.warnf("the calls expected are the mean of only %s, and so are rough; give some weeks of history", textutil.Count(len(s.days), "day"))
	}
	return s
}

// shareOutside returns the share of all calls that fall before or after some periods.
func (f *File) shareOutside(periods periodRange) float64 {
	var outside, all float64
	for _, d := range f.days {
		for _, x := range d.records {
			if all += x.calls; x.period < periods.first || x.period > periods.last {
				outside += x.calls
			}
		}
	}
	return outside / all
}

// remove takes out the days that fail, and returns them.
func (s *selection) remove(fails func(*day) bool) (removed []*day) {
	var kept []*day
	for _, d := range s.days {
		if fails(d) {
			removed = append(removed, d)
		} else {
			kept = append(kept, d)
		}
	}
	s.days = kept
	return removed
}

// leaveOut removes the days that fail, with a warning, unless they all do.
func (s *selection) leaveOut(format string, fails func(*day) bool) {
	all := s.days
	if removed := s.remove(fails); len(s.days) == 0 {
		s.days = all
	} else if len(removed) > 0 {
		s.warnf(format, textutil.Count(len(removed), "day"), textutil.QuoteAll(dayNames(removed)))
	}
}

func (s *selection) dropClosedDays() {
	s.leaveOut("left out %s with no calls, when the centre seems to have been closed: %s", (*day).isClosed)
}

func (s *selection) dropPartialDays() {
	sums, total := make([]float64, s.file.periods), 0.0
	for _, d := range s.days {
		for _, x := range d.records {
			sums[x.period] += x.calls
			total += x.calls
		}
	}
	covered, counts := map[*day][]bool{}, make([]float64, len(sums))
	for _, d := range s.days {
		covered[d] = d.coverage(len(sums))
		for i, has := range covered[d] {
			if has {
				counts[i]++
			}
		}
	}
	s.leaveOut("left out %s with rows for only part of the day: %s; complete or delete them", func(d *day) bool {
		missing := 0.0
		for i, has := range covered[d] {
			if !has && sums[i] >= fewCalls*counts[i] {
				missing += sums[i]
			}
		}
		return missing > maxMissingShare*total
	})
}

func (s *selection) dropHolidays() {
	var totals []float64
	for _, d := range s.days {
		totals = append(totals, d.calls(allQueues))
	}
	slices.Sort(totals)
	if median := totals[len(totals)/2]; holidayShare*median >= 2*fewCalls {
		s.leaveOut("left out %s with under a quarter of the usual calls, as on a holiday: %s", func(d *day) bool {
			return d.calls(allQueues) < holidayShare*median
		})
	}
}
