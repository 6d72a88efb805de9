package planfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/desrun/desrun/internal/textutil"
)

// day is a date, or any other label, that rows share.
type day struct {
	label string
	date  time.Time // zero unless certain
}

func (d *day) name() string {
	if d.date.IsZero() {
		return d.label
	}
	return d.date.Format(time.DateOnly)
}

var (
	datePunctuation = strings.NewReplacer("-", " ", "/", " ", ".", " ", ",", " ")
	dateTrimmings   = regexp.MustCompile(`(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|[ T]\d\d?:\d\d.*$`)

	// Day-first and month-first layouts both match dates such as 01/02/2026.
	dateLayouts = []string{
		"2006 1 2", "20060102", "2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2 Jan 06",
		"2 1 2006", "1 2 2006", "2 1 06", "1 2 06",
	}
)

// datesOf returns what text can mean as a date, by layout.
func datesOf(text string) map[string]time.Time {
	dates := map[string]time.Time{}
	if len(text) > longestDate {
		return dates
	}
	text = strings.Join(strings.Fields(datePunctuation.Replace(dateTrimmings.ReplaceAllString(textutil.Plain(text), ""))), " ")
	for _, layout := range dateLayouts {
		if date, err := time.Parse(layout, text); err == nil {
			dates[layout] = date
		}
	}
	return dates
}

// orderDays finds the dates that labels stand for, merges two spellings of one
// date, and sorts the days if all have one. Where day and month could be either
// way round, labels stay labels: the mean day does not depend on it.
func (r *reader) orderDays() {
	options := make([]map[string]time.Time, len(r.days))
	votes := map[string]int{}
	for i, d := range r.days {
		options[i] = datesOf(d.label)
		if serial, err := strconv.ParseFloat(d.label, 64); err == nil && serial >= firstSerial && serial < lastSerial {
			options[i]["serial"] = r.Epoch().AddDate(0, 0, int(serial))
		}
		for layout := range options[i] {
			votes[layout]++
		}
	}
	first, same := map[string]*day{}, map[*day]*day{}
	for i, d := range r.days {
		d.date = likeliest(options[i], votes)
		key := strings.ToLower(d.name())
		if first[key] == nil {
			first[key] = d
		}
		same[d] = first[key]
	}
	for i := range r.records {
		r.records[i].day = same[r.records[i].day]
	}
	r.days = slices.DeleteFunc(r.days, func(d *day) bool { return same[d] != d })
	if !slices.ContainsFunc(r.days, func(d *day) bool { return d.date.IsZero() }) {
		slices.SortFunc(r.days, func(a, b *day) int { return a.date.Compare(b.date) })
	}
}

// likeliest returns the date by the layout that fits most labels, or zero on a tie.
func likeliest(options map[string]time.Time, votes map[string]int) time.Time {
	var best time.Time
	most := 0
	for layout, date := range options {
		switch n := votes[layout]; {
		case n > most:
			best, most = date, n
		case n == most && !date.Equal(best):
			best = time.Time{}
		}
	}
	return best
}

func (d *day) matches(choice string) bool {
	if strings.EqualFold(choice, d.label) || choice == d.name() {
		return true
	}
	weekday := d.label
	if !d.date.IsZero() {
		weekday = d.date.Weekday().String()
	}
	for w := time.Sunday; w <= time.Saturday; w++ {
		names := func(s string) bool {
			return len(s) >= 3 && strings.HasPrefix(strings.ToLower(w.String())+"s", strings.ToLower(s))
		}
		if names(choice) && names(weekday) {
			return true
		}
	}
	return false
}

// choose keeps the days that the user asked for.
func (r *reader) choose(choice string) error {
	if choice = textutil.Printable(choice); choice == "" {
		return nil
	}
	names := dayNames(r.days)
	if len(names) == 1 && names[0] == "" {
		return r.Errorf("there are no dates, so day %s cannot be chosen; add a date column, or choose no day", textutil.Quote(choice))
	}
	r.keepDays(func(d *day) bool { return d.matches(choice) })
	if len(r.days) == 0 {
		return r.Errorf("there is no day %s; choose from %s", textutil.Quote(choice), textutil.QuoteAll(names))
	}
	r.Notef("chose %s, of %s", textutil.QuoteAll(dayNames(r.days)), textutil.Count(len(names), "day"))
	return nil
}

func (r *reader) keepDays(keep func(*day) bool) {
	kept := map[*day]bool{}
	for _, d := range r.days {
		kept[d] = keep(d)
	}
	r.days = slices.DeleteFunc(r.days, func(d *day) bool { return !kept[d] })
	r.records = slices.DeleteFunc(r.records, func(x record) bool { return !kept[x.day] })
}

func dayNames(days []*day) []string {
	names := make([]string, len(days))
	for i, d := range days {
		names[i] = d.name()
	}
	return names
}
