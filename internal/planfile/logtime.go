package planfile

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/desrun/desrun/internal/table"
)

// Unix times that a log may have, from 2001 to 2286, in seconds.
const firstUnix, lastUnix = 1e9, 1e10

// A logClock reads the times of a log. A log has millions, so it uses no regular expression.
type logClock struct {
	dates     map[string]bool  // whether each label is a date
	labels    map[int64]string // by days since 1970
	converted bool             // some time was absolute, and became local
}

func newLogClock() *logClock { return &logClock{dates: map[string]bool{}, labels: map[int64]string{}} }

// read returns a cell's date, which may be empty, and its seconds after midnight.
func (c *logClock) read(text string) (date string, seconds float64, ok bool) {
	colon := strings.IndexByte(text, ':')
	if colon < 0 && len(text) <= len("00.00.00") && strings.Count(text, ".") == 2 {
		return c.read(strings.ReplaceAll(text, ".", ":"))
	}
	if colon < 0 {
		return c.readNumber(text)
	}
	if strings.HasSuffix(text, "Z") {
		if t, err := time.Parse(time.RFC3339, strings.Replace(text, " ", "T", 1)); err == nil {
			return c.local(t)
		}
	}
	begins := colon
	for begins > max(0, colon-2) && isDigit(text[begins-1]) {
		begins--
	}
	seconds, ok = timeOfCall(text[begins:])
	date = strings.TrimRight(text[:begins], " T,")
	return date, seconds, ok && (date == "" || c.isDate(date))
}

func (c *logClock) readNumber(text string) (date string, seconds float64, ok bool) {
	x, err := strconv.ParseFloat(text, 64)
	if x >= 1000*firstUnix {
		x /= 1000
	}
	switch {
	case err != nil:
		// Spreadsheets leave out the time at midnight.
		return text, 0, text != "" && isDigit(text[len(text)-1]) && c.isDate(text)
	case x >= firstUnix && x < lastUnix:
		return c.local(time.UnixMilli(int64(x * 1000)))
	case x >= firstSerial && x < lastSerial:
		return strconv.Itoa(int(x)), min(math.Round(math.Mod(x, 1)*fullDay), fullDay-1), true
	case x > 0 && x < 1:
		return "", min(math.Round(x*fullDay), fullDay-1), true
	}
	return "", 0, false
}

func (c *logClock) local(t time.Time) (date string, seconds float64, ok bool) {
	t = t.Local()
	_, offset := t.Zone()
	at := t.Unix() + int64(offset)
	number := at / fullDay
	if c.labels[number] == "" {
		c.labels[number] = t.Format(time.DateOnly)
	}
	c.converted = true
	return c.labels[number], float64(at%fullDay) + float64(t.Nanosecond())/1e9, at > 0
}

// isDate keeps any other text out of the labels of days, which are shown.
func (c *logClock) isDate(label string) bool {
	is, known := c.dates[label]
	if !known && len(c.dates) < 4*maxDays {
		serial, err := strconv.Atoi(label)
		is = len(datesOf(label)) > 0 || weekdayOf(label) != noWeekday || err == nil && serial >= firstSerial && serial < lastSerial
		c.dates[strings.Clone(label)] = is
	}
	return is
}

// dateIn returns the date in a cell that may hold a time too.
func (c *logClock) dateIn(text string) (date string, ok bool) {
	if !strings.Contains(text, ":") && c.isDate(text) {
		return text, true
	}
	date, _, ok = c.read(text)
	return date, ok && date != ""
}

// remark says in which time zone absolute times were read.
func (c *logClock) remark(r *remarks) {
	if !c.converted {
		return
	}
	if zone, offset := time.Unix(firstUnix, 0).Zone(); zone == "UTC" && offset == 0 {
		r.warnf("the times of day are in UTC; for the centre's own, set the environment variable TZ, as in TZ=Europe/Paris")
	} else {
		r.notef("the times of day are in this computer's time zone; the environment variable TZ chooses another")
	}
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// timeOfCall reads 9:05, 09:05:10.25 or 9:05:10 PM. It ignores a time zone.
func timeOfCall(text string) (seconds float64, ok bool) {
	end := 0
	for end < len(text) && (isDigit(text[end]) || text[end] == ':' || text[end] == '.' || text[end] == ',') {
		end++
	}
	seconds, parts := sexagesimal(text[:end])
	rest := strings.TrimLeft(text[end:], " ")
	if parts == 2 {
		seconds *= 60
	}
	if half := strings.ToLower(rest[:min(len(rest), 2)]); half == "am" || half == "a." {
		seconds = math.Mod(seconds, 12*hour)
	} else if half == "pm" || half == "p." {
		seconds = math.Mod(seconds, 12*hour) + 12*hour
	}
	isRange := parts == 2 && strings.ContainsAny(rest, ":")
	return seconds, parts >= 2 && seconds < fullDay && !isRange
}

// sexagesimal reads up to three numbers between colons. It counts none if text is anything else.
func sexagesimal(text string) (value float64, parts int) {
	for part := range strings.SplitSeq(text, ":") {
		x, err := strconv.ParseFloat(strings.Replace(part, ",", ".", 1), 64)
		if parts++; err != nil && (part != "" || parts > 1) || !(x >= 0 && x < maxValue) || parts > 1 && x >= 60 || parts > 3 {
			return 0, 0
		}
		value = float64(60*value) + x
	}
	return value, parts
}

// A timeColumn holds lengths of time in a log.
type timeColumn struct {
	*table.Column
	scale      float64 // the seconds in a bare number
	unreadable failures
}

// failures counts the rows that have some fault.
type failures struct{ rows, first int }

func (f *failures) add(row int) {
	if f.rows++; f.rows == 1 {
		f.first = row
	}
}

func (f failures) String() string {
	if f.rows == 1 {
		return fmt.Sprint("row ", f.first)
	}
	return fmt.Sprintf("%d rows, of which the first is row %d", f.rows, f.first)
}

// seconds returns NaN if there is no column or no value.
func (c *timeColumn) seconds(row table.Row) float64 {
	text := c.Text(row)
	if text == "" {
		return math.NaN()
	}
	if strings.Contains(text, ":") {
		if x, parts := sexagesimal(text); parts == 2 && c.Unit == table.HourMin {
			return 60 * x
		} else if parts > 0 {
			return x
		}
	} else if x, err := strconv.ParseFloat(text, 64); err == nil && x >= 0 && x < maxValue {
		if dot := strings.IndexByte(text, '.'); dot > 0 && dot == len(text)-len(".000") { // the point may separate thousands
			if meant, err := c.Parse(row, text); err == nil {
				x = meant
			}
		}
		return x * c.scale
	}
	if table.IsMissing(text) {
		return math.NaN()
	}
	if x, err := c.Parse(row, text); err == nil && x >= 0 && x < maxValue {
		return x * c.scale
	}
	if d, err := time.ParseDuration(spelledUnits.Replace(strings.ToLower(text))); err == nil && d >= 0 {
		return d.Seconds()
	}
	c.unreadable.add(row.Number)
	return math.NaN()
}

// spelledUnits makes "3 min 20 sec" and PT3M20S what [time.ParseDuration] reads.
var spelledUnits = strings.NewReplacer(" ", "", "pt", "", "minutes", "m", "mins", "m", "min", "m", "seconds", "s", "secs", "s", "sec", "s")
