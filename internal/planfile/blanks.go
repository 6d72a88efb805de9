package planfile

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/table/headers"
)

// fillBlanks gives a value to every blank cell that needs one.
func (r *reader) fillBlanks() error {
	r.closeBlankHours()
	for _, v := range []struct {
		role  string
		field func(*record) *float64
	}{
		{"calls", func(x *record) *float64 { return &x.calls }},
		{"agents", func(x *record) *float64 { return &x.agents }},
		{"aht", func(x *record) *float64 { return &x.aht }},
	} {
		if !r.file.given[v.role] {
			continue
		}
		if err := r.fillFromOtherDays(v.role, v.field); err != nil {
			return err
		}
	}
	return nil
}

// closeBlankHours takes blank calls for none where they are a run at either end of a day, or
// are in a report of what happened, which leaves zeros blank.
func (r *reader) closeBlankHours() {
	type span struct{ first, last, before, after int }
	spans := map[dayQueue]*span{}
	for _, x := range r.records {
		s := spans[x.dayQueue()]
		if s == nil {
			s = &span{first: math.MaxInt, last: -1}
			spans[x.dayQueue()] = s
		}
		if !math.IsNaN(x.calls) {
			s.first, s.last = min(s.first, x.period), max(s.last, x.period)
		}
	}
	for _, x := range r.records {
		if s := spans[x.dayQueue()]; x.period < s.first {
			s.before++
		} else if x.period > s.last {
			s.after++
		}
	}
	answered := r.spare(headers.Answered, headers.OutcomeFiller)
	var rows []table.Row
	for i, x := range r.records {
		s := spans[x.dayQueue()]
		closed := x.period < s.first && s.before > 1 || x.period > s.last && s.after > 1
		if math.IsNaN(x.calls) && (closed || answered != nil && table.IsMissing(answered.Text(x.row))) {
			r.records[i].calls, rows = 0, append(rows, x.row)
			if math.IsNaN(x.agents) && closed {
				r.records[i].agents = 0
			}
		}
	}
	if rows != nil {
		r.Warnf("took the blank calls in %s for none; if they are unknown, fill them in", nameRows(rows))
	}
}

// fillFromOtherDays gives a blank cell its period's mean on the same weekday, or else on any day,
// or else the mean of the periods beside it.
func (r *reader) fillFromOtherDays(role string, field func(*record) *float64) error {
	isBlank := func(x record) bool { return math.IsNaN(*field(&x)) && (role != "aht" || x.calls > 0) }
	if !slices.ContainsFunc(r.records, isBlank) {
		return nil
	}
	type key struct {
		queue, period int
		weekday       time.Weekday
	}
	const anyDay = noWeekday - 1
	open := map[*day]bool{}
	for _, x := range r.records {
		open[x.day] = open[x.day] || x.calls != 0
	}
	means := map[key]mean{}
	for _, x := range r.records {
		for _, k := range []key{{x.queue, x.period, x.day.weekday}, {x.queue, x.period, anyDay}} {
			if m, value := means[k], *field(&x); value > 0 || role != "aht" && open[x.day] {
				m.add(value, 1)
				means[k] = m
			}
		}
	}
	label := role
	if c := r.Column(role); c != nil {
		label = "column " + c.Label()
	}
	var byDays, byPeriods []table.Row
	for i, x := range r.records {
		if !isBlank(x) {
			continue
		}
		m := means[key{x.queue, x.period, x.day.weekday}]
		if m.weight == 0 {
			m = means[key{x.queue, x.period, anyDay}]
		}
		if m.weight > 0 {
			*field(&r.records[i]), byDays = m.value, append(byDays, x.row)
			continue
		}
		for _, period := range []int{x.period - 1, x.period + 1} {
			beside := means[key{x.queue, period, anyDay}]
			m.add(beside.value, min(beside.weight, 1))
		}
		if m.weight < 2 && role != "aht" {
			return cmp.Or(r.Column(role), r.start).Errorf(x.row, "the cell is empty or holds no number; fill it in, with 0 for no %s", role)
		}
		*field(&r.records[i]), byPeriods = m.value, append(byPeriods, x.row) // a handle time of 0 takes the day's mean
	}
	if byDays != nil {
		r.Warnf("%s has no value in %s, so the mean of that period on the other days stands in; write 0 if there were none", label, nameRows(byDays))
	}
	if byPeriods != nil {
		r.Warnf("%s has no value in %s, so the mean of the periods around it stands in; fill it in", label, nameRows(byPeriods))
	}
	return nil
}

// nameRows is [table.NameRows] for rows in any order.
func nameRows(rows []table.Row) string {
	slices.SortFunc(rows, func(a, b table.Row) int { return a.Number - b.Number })
	return table.NameRows(slices.CompactFunc(rows, func(a, b table.Row) bool { return a.Number == b.Number }))
}
