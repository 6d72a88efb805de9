package netfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
)

var estimateRoles = []string{"optimistic", "likely", "pessimistic"}

// minutesIn follows Microsoft Project's default calendar: 8 hours a day, 5 days
// a week, 20 days a month.
var minutesIn = map[table.Unit]float64{
	table.Seconds: 1.0 / 60, table.Minutes: 1, table.Hours: 60, table.Days: 480,
	table.Weeks: 2400, table.Months: 9600, table.Years: 12 * 9600,
}

// elapsedDays is the length of a unit that runs through nights and weekends.
var elapsedDays = map[table.Unit]float64{
	table.Minutes: 1.0 / 1440, table.Hours: 1.0 / 24, table.Days: 1, table.Weeks: 7, table.Months: 30,
}

// span is a length of time as written.
type span struct {
	amount  float64
	unit    table.Unit // none, a unit of time, or percent
	elapsed bool
}

// parseUnit reads what follows a number: "days", "edays", "wks?", "%".
func parseUnit(word string) (unit table.Unit, elapsed, ok bool) {
	word = strings.TrimSpace(strings.TrimSuffix(strings.ToLower(word), "?"))
	if word == "" {
		return "", false, true
	}
	if word == "%" || word == "e%" {
		return table.Percent, false, true
	}
	if unit = table.ParseUnit(word); minutesIn[unit] > 0 {
		return unit, false, true
	}
	rest, ok := strings.CutPrefix(word, "e")
	unit = table.ParseUnit(strings.TrimPrefix(rest, "lapsed"))
	return unit, true, ok && elapsedDays[unit] > 0
}

func parseSpan(c *table.Column, row table.Row, text string) (span, error) {
	number, word := table.CutUnit(text)
	unit, elapsed, ok := parseUnit(word)
	if !ok || number == "" {
		return span{}, c.Errorf(row, "%s is not a length of time; write a number, with a unit such as h, days or wks if need be", textutil.Quote(text))
	}
	x, err := c.Parse(row, strings.TrimSpace(number))
	if err == nil && max(x, -x) > maxAmount {
		err = c.Errorf(row, "%s is over the limit of %g", textutil.Quote(text), maxAmount)
	}
	return span{x, unit, elapsed}, err
}

// convert returns s in the project's unit.
func (r *reader) convert(s span) float64 {
	switch {
	case s.amount == 0:
		return 0
	case s.elapsed:
		r.Notef("counted 7 elapsed days as 5 working days, since there is no calendar")
		return s.amount * elapsedDays[s.unit] * minutesIn[table.Weeks] / 7 / minutesIn[r.unit]
	case s.unit == "" || s.unit == r.unit:
		return s.amount
	}
	r.Notef("converted times to %s, at 8 hours a day, 5 days a week and 20 days a month", r.unit)
	return s.amount * minutesIn[s.unit] / minutesIn[r.unit]
}

// chooseDurations settles on one column or three.
func (r *reader) chooseDurations() error {
	low, high := r.Column("optimistic"), r.Column("pessimistic")
	likely, single := r.Column("likely"), r.Column("duration")
	for _, c := range []*table.Column{low, likely, high} {
		if c != nil && c.Unit == table.Percent {
			return r.Errorf("column %s is in per cent, but estimates must be times; convert them, or do without by --column optimistic= --column likely= --column pessimistic=", c.Label())
		}
	}
	switch {
	case low == nil && high == nil && single == nil: // the likely one alone
		return nil
	case low != nil && high != nil && (likely != nil || single != nil && len(low.Header) > 2): // "A" and "B" may be resources
		return nil
	}
	for _, role := range estimateRoles {
		c := r.Column(role)
		if c == nil {
			continue
		}
		if single == nil {
			missing := estimateRoles[slices.IndexFunc(estimateRoles, func(role string) bool { return r.Column(role) == nil })]
			return r.Errorf("column %s is one of three estimates, but none gives %s; name it with --column %s=HEADER, or a single one with --column duration=HEADER",
				textutil.Quote(c.Header), missing, missing)
		}
		r.Release(role)
	}
	return nil
}

// durationColumns returns a row's three estimates, or else its one duration.
func (r *reader) durationColumns(row table.Row) []*table.Column {
	low, likely, high, single := r.Column("optimistic"), r.Column("likely"), r.Column("pessimistic"), r.Column("duration")
	given := func(c *table.Column) bool { return !isNone(c.Text(row)) }
	switch {
	case !given(low) && !given(high) && !given(likely) && single != nil:
		return []*table.Column{single}
	case !given(low) && !given(high):
		return []*table.Column{likely}
	case likely == nil:
		likely = single
	}
	return []*table.Column{low, likely, high}
}

func (r *reader) durationColumn(row table.Row) *table.Column {
	columns := r.durationColumns(row)
	return columns[len(columns)/2]
}

func (r *reader) hasDuration(row table.Row) bool {
	columns := r.durationColumns(row)
	return len(columns) > 1 || !isNone(columns[0].Text(row))
}

var (
	brackets  = strings.NewReplacer("(", "", ")", "", "[", "", "]", "", "{", "", "}", "")
	specStart = regexp.MustCompile(`^[A-Za-z_]+\s*\(`)
	// Weaker separators are tried only if stronger ones do not give three parts.
	estimateSeparators = []string{";", "/", "|", ", ", ",", "-", " "}
)

// splitEstimates cuts "(2, 4, 9)", "2/4/9" or "2-4-9 days" into three, and
// returns anything else whole.
func splitEstimates(text string) []string {
	inner := brackets.Replace(text)
	for _, sep := range estimateSeparators {
		if strings.Count(inner, sep) != 2 {
			continue
		}
		parts := strings.Split(inner, sep)
		for i := range parts {
			parts[i] = strings.TrimSpace(parts[i])
		}
		if !slices.ContainsFunc(parts, func(s string) bool { return !startsWithDigit(strings.TrimPrefix(s, ".")) }) {
			return parts
		}
	}
	return []string{text}
}

// written is a duration before its unit is settled.
type written struct {
	task  *task
	spans []span // one or three
}

func (r *reader) readSpans(t *task) ([]span, error) {
	columns := r.durationColumns(t.row)
	var texts []string
	for _, c := range columns {
		texts = append(texts, textutil.Plain(c.Text(t.row)))
	}
	oneCell := len(columns) == 1
	if oneCell {
		if specStart.MatchString(texts[0]) {
			if t.duration.Spec = texts[0]; r.Column("unit") != nil {
				r.Warnf("a distribution is taken to be in the project's unit, whatever column %s says", r.Column("unit").Label())
			}
			return nil, nil
		}
		texts = splitEstimates(texts[0])
	}
	spans := make([]span, len(texts))
	for i, text := range slices.Backward(texts) {
		c := columns[min(i, len(columns)-1)]
		if text == "" {
			return nil, c.Errorf(t.row, "the estimate is missing; give all three, or the likely one alone for a fixed duration")
		}
		s, err := parseSpan(c, t.row, text)
		switch {
		case err != nil:
			return nil, err
		case s.amount < 0 || s.unit == table.Percent:
			return nil, c.Errorf(t.row, "%s is not a duration; write a time of 0 or more", textutil.Quote(text))
		case s.unit == "" && oneCell && i < len(texts)-1:
			s.unit, s.elapsed = spans[i+1].unit, spans[i+1].elapsed
		case s.unit == "" && minutesIn[c.UnitIn(t.row)] > 0:
			s.unit = c.UnitIn(t.row)
		}
		if strings.HasSuffix(text, "?") {
			r.Notef("took durations marked as estimated (?) as they stand")
		}
		spans[i] = s
	}
	return spans, nil
}

func (r *reader) readDurations() error {
	var all []written
	for _, t := range r.tasks {
		if t.timed = t.children == nil && r.hasDuration(t.row); !t.timed {
			continue
		}
		if key := textutil.Key(r.Column("active").Text(t.row)); key == "no" || key == "false" {
			r.Notef("inactive tasks take no time, and keep their links")
			continue
		}
		spans, err := r.readSpans(t)
		if err != nil {
			return err
		}
		if spans != nil {
			all = append(all, written{t, spans})
		}
	}
	if err := r.chooseUnit(all); err != nil {
		return err
	}
	for _, w := range all {
		d := Duration{Optimistic: r.convert(w.spans[0]), Likely: r.convert(w.spans[len(w.spans)/2]), Pessimistic: r.convert(w.spans[len(w.spans)-1])}
		if d.Optimistic > d.Likely || d.Likely > d.Pessimistic {
			return r.durationColumn(w.task.row).Errorf(w.task.row, "the estimates %v, %v, %v are out of order; they must rise from optimistic through likely to pessimistic",
				d.Optimistic, d.Likely, d.Pessimistic)
		}
		if w.task.duration = d; !d.Fixed() {
			r.Notef("took three estimates as the least, likeliest and greatest value of a PERT distribution")
		}
	}
	if r.Column("likely") != nil && !slices.ContainsFunc(r.tasks, func(t *task) bool { return t.timed && r.durationColumn(t.row) == r.Column("duration") }) {
		r.releaseDuration()
	}
	return nil
}

// releaseDuration gives up a column that the estimates replace. It is harmless if it lies between them.
func (r *reader) releaseDuration() {
	c := r.Column("duration")
	r.Release("duration")
	if c == nil || slices.ContainsFunc(r.tasks, func(t *task) bool {
		if !t.timed || isNone(c.Text(t.row)) {
			return false
		}
		s, err := parseSpan(c, t.row, c.Text(t.row))
		if s.unit = cmp.Or(s.unit, c.Unit); s.unit != "" && r.unit != "" {
			s.amount *= minutesIn[s.unit] / minutesIn[r.unit]
		}
		return err != nil || s.amount < t.duration.Optimistic || s.amount > t.duration.Pessimistic
	}) {
		return
	}
	r.Notef("preferred the estimates to column %s", c.Label())
	r.Dismiss(c)
}

// chooseUnit takes the header's unit, else the one that all durations share,
// else days. A bare number among other units than days could mean any.
func (r *reader) chooseUnit(all []written) error {
	if c := r.durationColumn(r.Rows[0]); minutesIn[c.Unit] > 0 {
		r.unit = c.Unit
		return nil
	}
	var bare *task
	other := false
	for _, w := range all {
		for _, s := range w.spans {
			switch {
			case s.amount == 0:
			case s.unit == "":
				bare = cmp.Or(bare, w.task)
			case r.unit == "":
				r.unit, other = s.unit, s.unit != table.Days
			case r.unit != s.unit:
				r.unit, other = table.Days, true
			}
		}
	}
	if bare != nil && other {
		c := r.durationColumn(bare.row)
		return c.Errorf(bare.row, "%s has no unit, though other durations do; add it, or put it in the header, as in %s",
			textutil.Quote(c.Text(bare.row)), textutil.Quote(c.Header+" (days)"))
	}
	if r.unit == "" && slices.ContainsFunc(r.links, func(l link) bool { return minutesIn[l.lag.unit] > 0 }) {
		return r.unitFromLags()
	}
	return nil
}

// unitFromLags gives bare durations the one unit that the lags have.
func (r *reader) unitFromLags() error {
	for _, l := range r.links {
		if minutesIn[l.lag.unit] == 0 {
			continue
		}
		if r.unit != "" && r.unit != l.lag.unit {
			return l.errorf("lags are in %s and %s, but durations have no unit; put theirs in the header, as in \"duration (days)\"", r.unit, l.lag.unit)
		}
		r.unit = l.lag.unit
	}
	r.Notef("took durations to be in %s, as the lags are", r.unit)
	return nil
}
