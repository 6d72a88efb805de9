package multiskill

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/desrun/desrun/models/internal/centres"
)

const (
	hour    = 3600
	fullDay = 24 * hour
)

// PeriodName tells a period from the others. Its metrics are such as "service_level." + Name, and
// those of its day "service_level." + Day.
type PeriodName struct {
	Name string // such as "08:00", or "Mon 08:00" among several days
	Day  string // empty unless there are several
}

// PeriodNames returns a name for each period. Those that do not start on whole seconds are numbered from 1.
func (m Model) PeriodNames() []PeriodName {
	names := make([]PeriodName, m.periodCount())
	severalDays := m.Period < fullDay && m.dayOf(len(names)-1) > 0
	allMultiples := func(of float64) bool {
		return math.Mod(m.Start, of) == 0 && (len(names) == 1 || math.Mod(m.Period, of) == 0)
	}
	for i := range names {
		n, at := &names[i], m.Start+float64(float64(i)*m.Period)
		if m.Period < fullDay {
			at = math.Mod(at, fullDay)
		}
		if n.Name = strconv.Itoa(i + 1); allMultiples(1) {
			n.Name = centres.Clock(at, !allMultiples(60))
		}
		if severalDays {
			if n.Day = fmt.Sprint("day", m.dayOf(i)+1); m.dayOf(i) < len(m.Days) {
				n.Day = m.Days[m.dayOf(i)]
			}
			n.Name = n.Day + " " + n.Name
		}
	}
	return names
}

// dayOf returns the day in which a period starts. Periods of a day or more all share one.
func (m Model) dayOf(period int) int {
	if !(m.Period > 0 && m.Period < fullDay) {
		return 0
	}
	return int(float64(period) * m.Period / fullDay)
}

func (m Model) periodCount() (n int) {
	for _, q := range m.Queues {
		n = max(n, len(q.Calls), len(q.PeriodFactor))
	}
	for _, g := range m.Groups {
		n = max(n, len(g.Agents))
	}
	return n
}

// inPeriod returns a list's value for period i.
func inPeriod[T int | float64](list []T, i int) T { return list[min(i, len(list)-1)] }

func (m *Model) setStart(text string) error {
	for _, layout := range []string{"15:04", time.TimeOnly} {
		if t, err := time.Parse(layout, text); err == nil {
			m.Start = float64(t.Hour()*hour + t.Minute()*60 + t.Second())
			return nil
		}
	}
	return fmt.Errorf("%q is not a time of day; write it like 08:30", text)
}
