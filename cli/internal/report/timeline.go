package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/stats"
)

// MostDays is how many days of a timeline are drawn.
const MostDays = 14

const (
	hour    = 3600
	fullDay = 24 * hour
)

// A Timeline is a call centre's periods over a day or several. Times are in seconds after a day's midnight.
type Timeline struct {
	Title          string   // tells it from other timelines of the page, if there are any
	Queues, Groups []string // there are no queues if the calls are not known
	// Lines names the plan or base scenario, and then what it is compared with.
	Lines   []string
	Periods []Period
	Shifts  []Shift
	// Target is the service level of a day, and PeriodTarget that of each period; 0 for none.
	Target, PeriodTarget float64
	Level                float64 // of the intervals

	scenarios bool // the lines take the colours of the page's scenarios
}

// A Period is one of a Timeline's.
type Period struct {
	Day           string
	Start, Length float64
	Calls, Agents []float64 // by queue, and by group
	Totals        []Total   // by line
}

// A Total is one line's figures in a period. What is not known is NaN.
type Total struct {
	Calls, Agents float64
	ServiceLevel  stats.Interval
}

// A Shift is the people who work the same hours on a day.
type Shift struct {
	Day, Name string
	People    int
	Hours     Span
	Breaks    []Span
}

// A Span goes on into the next day unless it ends after it starts.
type Span struct{ Start, End float64 }

// after returns when the span first starts from a time on, and when it then ends.
func (s Span) after(from float64) (start, end float64) {
	start = from + timeOfDay(s.Start-from)
	return start, start + fullDay - timeOfDay(s.Start-s.End)
}

// AddTimeline draws the days end to end if there are several, and then up to so many of them one by one.
func (p *Page) AddTimeline(t Timeline, singleDays int) {
	days := t.days()
	add := func(title, caption string, panels []panel) {
		if t.Title != "" {
			title = t.Title + ": " + title
		}
		p.Figures = append(p.Figures, figure{ID: fmt.Sprint("timeline-", len(p.Figures)+1), Title: title, Caption: caption, SVG: stackPanels(panels), Wide: true})
	}
	scale := t.scale()
	if len(days) == 1 {
		add("Through the day", t.caption(true), t.dayPanels(days[0], scale))
		return
	}
	shown := slices.Concat(days[:min(len(days), MostDays)]...)
	caption := "Closed hours are left out. " + t.caption(false)
	if len(days) > MostDays {
		caption += fmt.Sprintf(" These are the first %d of %d days.", MostDays, len(days))
	}
	add("Day by day", caption, t.panels(shown, daysAxis(shown), scale))
	for d, day := range days[:min(len(days), singleDays)] {
		if caption = ""; d == 0 {
			caption = "All days are drawn to one scale. " + t.caption(true)
		}
		if len(day) > 0 {
			add(day[0].Day, caption, t.dayPanels(day, scale))
		}
	}
}

// days returns the periods of each day, from opening to closing. A closed day has none.
func (t Timeline) days() (days [][]Period) {
	for i, p := range t.Periods {
		if i == 0 || p.Day != t.Periods[i-1].Day {
			days = append(days, nil)
		}
		days[len(days)-1] = append(days[len(days)-1], p)
	}
	for d, day := range days {
		for len(day) > 0 && day[0].isClosed() {
			day = day[1:]
		}
		for len(day) > 0 && day[len(day)-1].isClosed() {
			day = day[:len(day)-1]
		}
		days[d] = day
	}
	return days
}

func (p Period) isClosed() bool {
	return !slices.ContainsFunc(p.Totals, func(t Total) bool { return t.Calls > 0 || t.Agents > 0 })
}

func (t Timeline) caption(oneDay bool) string {
	var parts []string
	if t.scenarios {
		parts = append(parts, "Calls are the mean of the runs.")
	}
	if t.Queues != nil {
		parts = append(parts, "A period's service level is that of the calls that arrive in it, and the band is its "+output.Percent(t.Level)+" interval.")
	}
	if t.Target > 0 && t.PeriodTarget == 0 {
		parts = append(parts, "The target is for a whole day, so single periods may fall below it.")
	}
	if oneDay && slices.ContainsFunc(t.Shifts, func(s Shift) bool { return len(s.Breaks) > 0 }) {
		parts = append(parts, "The pale part of a shift is its break.")
	}
	return strings.Join(parts, " ")
}

// A scale has the most calls and agents of any period, and the lowest service level or target.
type scale struct{ calls, agents, level float64 }

func (t Timeline) scale() scale {
	s := scale{level: 1}
	var levels []float64
	for _, target := range []float64{t.Target, t.PeriodTarget} {
		if target > 0 {
			levels = append(levels, target)
		}
	}
	for _, p := range t.Periods {
		for _, total := range p.Totals {
			if total.Calls > s.calls {
				s.calls = total.Calls
			}
			if total.Agents > s.agents {
				s.agents = total.Agents
			}
			if v := total.ServiceLevel; finite(v.Low) {
				levels = append(levels, v.Low)
			} else if finite(v.Estimate) {
				levels = append(levels, v.Estimate)
			}
		}
	}
	s.level = slices.Min(append(levels, 1))
	return s
}

// A timeAxis places periods: period i runs from edges[i] to edges[i+1].
type timeAxis struct {
	edges []float64
	ticks plot.ConstantTicks
	days  []float64 // where one ends and the next begins
}

func (a timeAxis) ends() (from, to float64) { return a.edges[0], a.edges[len(a.edges)-1] }

func clockAxis(day []Period) (a timeAxis) {
	for _, p := range day {
		a.edges = append(a.edges, p.Start)
	}
	last := day[len(day)-1]
	a.edges = append(a.edges, last.Start+last.Length)
	a.ticks = clockTicks(a.edges[0], last.Start+last.Length, min(last.Length, hour), 16)
	return a
}

// clockTicks marks up to so many round times of day, no closer than given. They
// count on past 24:00 only over more than a day.
func clockTicks(from, to, closest, most float64) (ticks []plot.Tick) {
	step := fullDay * math.Ceil(roundStep(2*(to-from)/most/fullDay))
	for _, minutes := range []float64{720, 360, 180, 120, 60, 30, 15, 5, 1} {
		if (to-from)/(60*minutes) <= most && 60*minutes >= closest {
			step = 60 * minutes
		}
	}
	for i, first := 0.0, math.Ceil(from/step); i <= most && (first+i)*step <= to; i++ {
		at := (first + i) * step
		tick := plot.Tick{Value: at, Label: clock(at)}
		if at < 0 || to-from <= fullDay && at > fullDay {
			tick.Label = clock(timeOfDay(at))
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

func timeOfDay(seconds float64) float64 { return math.Mod(math.Mod(seconds, fullDay)+fullDay, fullDay) }

func clock(seconds float64) string {
	return fmt.Sprintf("%02.0f:%02.0f", math.Floor(seconds/hour), math.Floor(math.Mod(seconds, hour)/60))
}

// daysAxis puts days end to end, with each name under the middle of its day.
func daysAxis(periods []Period) timeAxis {
	const lettersAcross = 120
	a, begins := timeAxis{edges: []float64{0}}, 0.0
	for i, p := range periods {
		end := a.edges[i] + p.Length
		if a.edges = append(a.edges, end); i+1 == len(periods) || periods[i+1].Day != p.Day {
			a.ticks, a.days = append(a.ticks, plot.Tick{Value: (begins + end) / 2, Label: p.Day}), append(a.days, end)
			begins = end
		}
	}
	for i, tick := range a.ticks {
		if len(a.ticks) > 10 && strings.Count(tick.Label, "-") == 2 { // a date, which loses its year
			_, tick.Label, _ = strings.Cut(tick.Label, "-")
		}
		a.ticks[i].Label = shorten(tick.Label, lettersAcross/len(a.ticks))
	}
	return a
}

// A shiftBar is a shift as one day sees it.
type shiftBar struct {
	Shift
	index  int // among the timeline's shifts
	label  string
	starts []float64 // two, if it is the only day's night shift
}

// barsOn returns the shifts that are worked on a day between two times. The days repeat, so the
// last night's shift covers the first morning.
func (t Timeline) barsOn(day string, from, to float64) (bars []shiftBar) {
	var names []string
	for _, p := range t.Periods {
		names = append(names, p.Day)
	}
	names = slices.Compact(names)
	today := slices.Index(names, day)
	for offset := -1; offset <= 1; offset++ {
		for i, s := range t.Shifts {
			start, end := s.Hours.after(float64(offset) * fullDay)
			if s.Day != names[(today+offset+len(names))%len(names)] || start >= to || end <= from {
				continue
			}
			label := fmt.Sprintf("%d × %s", s.People, s.Name)
			if s.Day != day {
				label = fmt.Sprintf("%d × %s (%s)", s.People, shorten(s.Name, mostLabel/2), s.Day)
			}
			if j := slices.IndexFunc(bars, func(b shiftBar) bool { return b.index == i }); j >= 0 {
				bars[j].starts = append(bars[j].starts, start)
			} else {
				bars = append(bars, shiftBar{s, i, label, []float64{start}})
			}
		}
	}
	slices.SortStableFunc(bars, func(a, b shiftBar) int { return cmp.Compare(slices.Max(a.starts), slices.Max(b.starts)) })
	return bars
}
