package callcenter

import (
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/desrun/desrun/models/internal/centres"
)

const (
	hour    = 3600
	fullDay = 24 * hour
)

// PeriodNames returns the names that follow the dot in the metrics of each period:
// their starts, such as "08:00", which count on past 24:00 only in a day that is
// longer than that. Periods that do not start on whole seconds are numbered from 1.
func (m Model) PeriodNames() []string {
	names := make([]string, m.periodCount())
	wraps := m.Start < fullDay && float64(len(names))*m.Period <= fullDay
	allMultiples := func(of float64) bool {
		return math.Mod(m.Start, of) == 0 && (len(names) == 1 || math.Mod(m.Period, of) == 0)
	}
	for i := range names {
		at := m.Start + float64(i)*m.Period
		if wraps {
			at = math.Mod(at, fullDay)
		}
		if names[i] = strconv.Itoa(i + 1); allMultiples(1) {
			names[i] = centres.Clock(at, !allMultiples(60))
		}
	}
	return names
}

func (m *Model) setStart(text string) error {
	parts := regexp.MustCompile(`^(\d{1,6}):([0-5]\d)(?::([0-5]\d))?$`).FindStringSubmatch(text)
	if parts == nil {
		return fmt.Errorf("%q is not a time of day; write it like 08:30", text)
	}
	m.Start = 0
	for _, part := range parts[1:] {
		n, _ := strconv.Atoi(part) // absent seconds are 0
		m.Start = 60*m.Start + float64(n)
	}
	return nil
}
