package planfile

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

const (
	hour    = 3600.0
	fullDay = 24 * hour

	maxValue = 1e12 // keeps every sum and square finite
)

// usualSeconds bounds the times that are believed without a unit.
var usualSeconds = map[string]struct{ least, most float64 }{
	"aht": {20, 4 * hour}, "patience": {10, 4 * hour}, "threshold": {2, 4 * hour},
}

func amount(c *table.Column, row table.Row, text string) (float64, error) {
	x, err := c.Parse(row, text)
	switch {
	case err != nil:
		return 0, err
	case x < 0:
		return 0, c.Errorf(row, "%s is negative; write 0 or more", textutil.Quote(text))
	case x > maxValue:
		return 0, c.Errorf(row, "%s is over the limit of %g", textutil.Quote(text), maxValue)
	}
	return x, nil
}

// counts reads calls or agents. A blank is NaN.
func (r *reader) counts(c *table.Column) ([]float64, error) {
	const nouns textutil.Words = "call calls contacts chats agent agents fte"
	values := make([]float64, len(r.Rows))
	for i, row := range r.Rows {
		text := c.Text(row)
		if table.IsMissing(text) {
			values[i] = math.NaN()
			continue
		}
		if strings.EqualFold(text, "closed") {
			continue
		}
		if number, noun := table.CutUnit(text); number != "" && nouns.Has(textutil.Key(noun)) {
			text = number
		}
		var err error
		if values[i], err = amount(c, row, text); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// fractions reads 0.8, 80 and 80% alike. A blank is NaN.
func (r *reader) fractions(c *table.Column) ([]float64, error) {
	values := make([]float64, len(r.Rows))
	percent := false
	for i, row := range r.Rows {
		text, sign := strings.CutSuffix(textutil.Plain(c.Text(row)), "%")
		if table.IsMissing(text) {
			values[i] = math.NaN()
			continue
		}
		x, err := amount(c, row, strings.TrimSpace(text))
		if err != nil {
			return nil, err
		}
		if x > 100 {
			return nil, c.Errorf(row, "%s is over 100%%; write a share such as 80%%", textutil.Quote(text))
		}
		values[i], percent = x, percent || sign || x > 1
	}
	if percent {
		for i := range values {
			values[i] /= 100
		}
	}
	return values, nil
}

// seconds reads a column of lengths of time, whose role tells their usual size. A blank is NaN.
func (r *reader) seconds(c *table.Column, role string) ([]float64, error) {
	values := make([]float64, len(r.Rows))
	var bare []int // cells that state no unit
	longest := 0.0
	for i, row := range r.Rows {
		x, stated, err := r.lengthOfTime(c, row)
		if err != nil {
			return nil, err
		}
		if values[i] = x; !stated {
			bare, longest = append(bare, i), max(longest, x)
		}
	}
	if c.Unit == "" && role == "aht" {
		r.guessUnit(c, values, bare)
	}
	scale := c.Unit.Seconds()
	stated := scale > 0
	switch {
	case longest == 0:
	case longest < 1 && (role != "" || longest < hour/fullDay/4) && (!stated || r.IsWorkbook() && c.Unit != table.Hours && longest*scale < 3):
		scale = fullDay
		r.Notef("read column %s as fractions of a day, as spreadsheets store times", textutil.Quote(c.Header))
	case !stated:
		if scale = 1; role == "aht" && c.Header != "aht" {
			r.Notef("took column %s, which states no unit, to be in seconds", c.Label())
		}
	case scale != 1:
		r.Notef("read column %s as %s", textutil.Quote(c.Header), c.Unit)
	}
	for _, i := range bare {
		if values[i] *= scale; scale == fullDay { // remove the error of storing a fraction
			values[i] = roundTime(values[i])
		}
	}
	if role != "length" && role != "total" && (len(bare) == 0 || scale == fullDay) {
		if err := r.fixMinutesReadAsHours(c, values); err != nil {
			return nil, err
		}
	}
	if c.Unit == "" && longest > 0 {
		return values, r.checkSize(c, role, values, bare)
	}
	return values, nil
}

// guessUnit gives a unit to mean handle times that would be implausible in seconds.
func (r *reader) guessUnit(c *table.Column, values []float64, bare []int) {
	var sizes []float64
	for _, i := range bare {
		if values[i] > 0 {
			sizes = append(sizes, values[i])
		}
	}
	if c.Unit = plausibleUnit(sizes); c.Unit == table.Milliseconds && !c.Mentions(headers.Averages) { // they may be totals
		c.Unit = ""
	}
	// Genesys Cloud, which heads its columns so, always exports milliseconds.
	if genesys := c.Unit == table.Milliseconds && r.Column("calls") != nil && r.Column("calls").Header == "Offer"; c.Unit != "" && !genesys {
		r.Warnf(guessedUnit, c.Label(), c.Unit)
	}
}

const guessedUnit = "column %s states no unit and is implausible in seconds, so it was read as %s; confirm that by a unit in the header"

// plausibleUnit returns the unit of handle times, or none if seconds are plausible or nothing is. It sorts them.
func plausibleUnit(sizes []float64) table.Unit {
	if len(sizes) == 0 {
		return ""
	}
	slices.Sort(sizes)
	usual, middle, last := usualSeconds["aht"], sizes[len(sizes)/2], sizes[len(sizes)-1]
	switch {
	case middle >= 1 && last < usual.least:
		return table.Minutes
	case middle/1000 >= usual.least && middle/1000 <= usual.most:
		return table.Milliseconds
	}
	return ""
}

// checkSize asks for the unit of times that are implausible in the one assumed.
func (r *reader) checkSize(c *table.Column, role string, values []float64, bare []int) error {
	usual, ok := usualSeconds[role]
	bare = slices.DeleteFunc(bare, func(i int) bool { return values[i] == 0 })
	if !ok || len(bare) == 0 {
		return nil
	}
	slices.SortStableFunc(bare, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
	ask := func(i int, size, unit string) error {
		return c.Errorf(r.Rows[i], "%s has no unit, and %v seconds is implausibly %s; put the unit in the header, as in %s, or add it with --column '%s=%d (%s)'",
			textutil.Quote(c.Text(r.Rows[i])), values[i], size, textutil.Quote(c.Header+" ("+unit+")"), role, c.Position(), unit)
	}
	switch middle, last := bare[len(bare)/2], bare[len(bare)-1]; {
	case values[last] < usual.least:
		return ask(last, "short", "min")
	case values[middle] > usual.most:
		return ask(middle, "long", "ms")
	case values[last] > usual.most:
		r.Warnf("%s: %v seconds is far longer than the others; correct it, or confirm it by a unit in the header", c.Place(r.Rows[last]), values[last])
	}
	return nil
}

// couldBeHandleTimes reports whether a column of unknown kind holds times of a call's length, in seconds or minutes.
func couldBeHandleTimes(c *table.Column) bool {
	const shortest = 1.5 // below which it is a share
	return c.Unit != table.Percent && slices.ContainsFunc(c.Texts(), func(text string) bool {
		number, word := table.CutUnit(text)
		x, err := c.Parse(table.Row{}, number)
		return strings.Contains(text, ":") || err == nil && word != "%" && (x >= shortest || c.Unit != "" || x > 0 && x < hour/fullDay/4)
	})
}

// roundTime rounds to the millisecond, or to a whole second if that is as near
// as six decimals of a day can show.
func roundTime(seconds float64) float64 {
	if whole := math.Round(seconds); math.Abs(seconds-whole) < 0.05 {
		return whole
	}
	return math.Round(seconds*1000) / 1000
}

func (r *reader) lengthOfTime(c *table.Column, row table.Row) (x float64, inSeconds bool, err error) {
	text := c.Text(row)
	if table.IsMissing(text) {
		return math.NaN(), true, nil
	}
	if strings.HasPrefix(text, ":") { // as Avaya writes seconds
		text = "0" + text
	}
	if x, ok := table.Clock(text); ok {
		if (c.Unit == table.HourMin || c.Unit == table.Hours) && strings.Count(text, ":") == 1 {
			x *= 60
		}
		return x, true, nil
	}
	number, word := table.CutUnit(text)
	unit := table.ParseUnit(word)
	if word == "" && c.UnitIn(row) != c.Unit && c == r.Column("aht") {
		unit = c.UnitIn(row)
	}
	if scale := unit.Seconds(); scale > 0 && number != "" {
		x, err = amount(c, row, number)
		return x * scale, true, err
	}
	x, err = amount(c, row, text)
	return x, false, err
}

// fixMinutesReadAsHours corrects a typed 4:05 that a spreadsheet took for four hours.
func (r *reader) fixMinutesReadAsHours(c *table.Column, values []float64) error {
	first := slices.IndexFunc(values, func(x float64) bool { return x >= hour })
	if first < 0 || c.Unit == table.HourMinSec || c.Unit == table.HourMin || c.Unit == table.Hours ||
		slices.ContainsFunc(values, func(x float64) bool { return math.Mod(x, 60) > 0 }) {
		return nil
	}
	if c.Unit != table.MinSec {
		return c.Errorf(r.Rows[first], "the time is %s hours, and may be minutes and seconds that a spreadsheet took for hours and minutes; head the column %s or %s",
			clockText(values[first]), textutil.Quote(c.Header+" (mm:ss)"), textutil.Quote(c.Header+" (h:mm:ss)"))
	}
	r.Notef("read the hours and minutes in column %s as minutes and seconds", textutil.Quote(c.Header))
	for i := range values {
		values[i] /= 60
	}
	return nil
}
