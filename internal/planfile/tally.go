package planfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/desrun/desrun/internal/textutil"
)

const (
	halfHour      = hour / 2
	minHandleTime = 1e-3
	// A longer call is a line that was never cleared.
	maxHandleTime = 8 * hour
)

// An outcome is what became of a call.
type outcome int

const (
	unknownOutcome outcome = iota
	answered
	abandoned
	leftQueue // for voicemail or another queue, so not for lack of patience
)

// A call is one call of a log. A time that is not known is NaN.
type call struct {
	day, queue   string
	time         float64 // after midnight
	wait, handle float64
	outcome      outcome
}

// A tally adds up the calls of a log as they are read.
type tally struct {
	remarks
	epoch      time.Time // of serial dates
	days       []*day
	dayIndex   map[string]int
	queues     []string
	queueIndex map[string]int   // by name as written, and by key
	cells      map[[3]int]*cell // by day, period and queue
	waits      []waits          // by queue

	calls, tooLong int
	timed, untimed int  // answered calls with a handle time, and without
	withinHours    bool // some time is not on the hour
	afterMidnight  bool
	err            error
}

func newTally() *tally {
	return &tally{dayIndex: map[string]int{}, queueIndex: map[string]int{}, cells: map[[3]int]*cell{}}
}

func (t *tally) add(c call) {
	at := [3]int{t.dayOf(c.day), int(c.time / halfHour), t.queueOf(c.queue)}
	if t.err != nil {
		return
	}
	one := cell{Calls: 1}
	if c.outcome == answered {
		one.Answered = 1
	}
	switch {
	case c.handle > maxHandleTime:
		t.tooLong++
	case c.handle >= minHandleTime:
		one.Handled, one.Mean = 1, c.handle
		t.timed++
	case c.outcome == answered:
		t.untimed++
	}
	sum := t.cells[at]
	if sum == nil {
		sum = &cell{Period: at[1], Queue: at[2]}
		t.cells[at] = sum
	}
	sum.merge(one)
	t.waits[at[2]].add(c)
	t.calls++
	t.afterMidnight = t.afterMidnight || c.time > 0
	t.withinHours = t.withinHours || math.Mod(c.time, hour) != 0
}

func (t *tally) dayOf(label string) int {
	i, ok := t.dayIndex[label]
	if !ok && len(t.days) == maxDays {
		t.err = fmt.Errorf("the log is over the limit of %d days; keep the recent ones", maxDays)
	} else if !ok {
		i, label = len(t.days), strings.Clone(label)
		t.dayIndex[label], t.days = i, append(t.days, &day{label: label, weekday: noWeekday})
	}
	return i
}

func (t *tally) queueOf(name string) int {
	i, ok := t.queueIndex[name]
	if ok {
		return i
	}
	name = strings.Clone(name)
	key := "\x00" + queueKey(name)
	if i, ok = t.queueIndex[key]; !ok && len(t.queues) == maxQueues {
		t.err = fmt.Errorf("the log is over the limit of %d queues; choose some with --where queue=NAME, or pool them with --column queue=", maxQueues)
		return 0
	} else if !ok {
		i, t.queues, t.waits = len(t.queues), append(t.queues, textutil.Printable(textutil.Shorten(name))), append(t.waits, waits{})
	}
	t.queueIndex[name], t.queueIndex[key] = i, i
	return i
}

func (t *tally) summary() (*summary, error) {
	if t.err != nil || t.calls == 0 {
		return nil, cmp.Or(t.err, errors.New("the log has no incoming call; check any --where"))
	}
	if !t.afterMidnight {
		return nil, errors.New("the log has dates, but no times of day; choose their column with --column start=HEADER")
	}
	s := &summary{Period: halfHour, Queues: t.queues}
	if !t.withinHours {
		s.Period = hour
	}
	t.notef("counted %s in periods of %v minutes", textutil.Count(t.calls, "call"), s.Period/60)
	if t.tooLong > 0 {
		t.warnf("left out %s of over %v hours", textutil.Count(t.tooLong, "handle time"), maxHandleTime/hour)
	}
	if t.timed > 0 && 20*t.untimed > t.timed {
		t.warnf("the mean handle time leaves out %s that have none", textutil.Count(t.untimed, "answered call"))
	}
	if findDates(t.days, t.epoch) {
		t.notef(guessedDates)
	}
	days, same := mergeDays(t.days)
	if len(days) == 1 {
		t.warnf("the calls expected are the counts of one day, and so are rough; give some weeks of the log")
	}
	cells := map[*day][]cell{}
	for _, at := range slices.SortedFunc(maps.Keys(t.cells), func(a, b [3]int) int { return cmp.Or(a[1]-b[1], a[2]-b[2], a[0]-b[0]) }) {
		c, d := *t.cells[at], same[t.days[at[0]]]
		c.Period = int(float64(c.Period) * halfHour / s.Period)
		if last := len(cells[d]) - 1; last >= 0 && cells[d][last].Period == c.Period && cells[d][last].Queue == c.Queue {
			cells[d][last].merge(c)
		} else {
			cells[d] = append(cells[d], c)
		}
	}
	for _, d := range days {
		s.Days = append(s.Days, summaryDay{d.label, d.date, d.weekday, cells[d]})
	}
	t.dropClosedHours(s)
	var all waits
	for _, w := range t.waits {
		s.Patience = append(s.Patience, w.patience())
		all.merge(w)
	}
	if len(t.waits) == 1 {
		s.Patience = append(s.Patience, s.Patience[0])
	} else {
		s.Patience = append(s.Patience, all.patience())
	}
	if len(t.queues) > 1 {
		if i := slices.Index(s.Queues, ""); i >= 0 {
			s.Queues[i] = "(no queue)"
		}
	}
	s.Notes, s.Warnings = t.notes, t.warnings
	return s, nil
}

// dropClosedHours leaves out the calls that came before the first or after the last period in which,
// on that day of the week, any was answered. A few such calls do not show that the centre was closed.
func (t *tally) dropClosedHours(s *summary) {
	const fewest = 10
	open := map[time.Weekday]periodRange{}
	for _, d := range s.Days {
		for _, c := range d.Cells {
			if hours, ok := open[d.Weekday]; c.Answered > 0 && ok {
				open[d.Weekday] = periodRange{min(hours.first, c.Period), max(hours.last, c.Period)}
			} else if c.Answered > 0 {
				open[d.Weekday] = periodRange{c.Period, c.Period}
			}
		}
	}
	var kept []summaryDay
	dropped := 0.0
	for _, d := range s.Days {
		hours, ok := open[d.Weekday]
		d.Cells = slices.DeleteFunc(slices.Clone(d.Cells), func(c cell) bool {
			closed := !ok || c.Period < hours.first || c.Period > hours.last
			if closed {
				dropped += c.Calls
			}
			return closed
		})
		if len(d.Cells) > 0 {
			kept = append(kept, d)
		}
	}
	if dropped >= fewest && kept != nil {
		s.Days = kept
		t.warnf("left out %s at hours when none was ever answered, since the centre seems to be closed then", textutil.Count(int(dropped), "call"))
	}
}
