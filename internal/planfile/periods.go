package planfile

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
)

const (
	maxDayPeriods  = 20_000_000
	startTolerance = 1e-3     // seconds by which a start may miss its period
	minClosedGap   = 4 * hour // a shorter gap is a lost row, not the hours between two days
)

// layOut places every record in a period of the day.
func (r *reader) layOut() error {
	r.wrapNoon()
	if err := r.checkRepeats(); err != nil {
		return err
	}
	r.wrapMidnight()
	rowAt := r.rowsByTime()
	times := slices.Sorted(maps.Keys(rowAt))
	period, err := r.periodLength(times)
	if err != nil {
		return err
	}
	index := map[float64]int{times[0]: 0}
	var gaps []string
	for i, at := range times[1:] {
		next, n := index[times[i]]+1, math.Round((at-times[0])/period)
		due := times[0] + float64(next)*period
		if math.Abs(at-times[0]-n*period) > startTolerance || n < float64(next) || n > maxPeriods {
			return r.start.Errorf(rowAt[at], "periods last %v minutes, so the one after %s should start at %s, not %s; make them equal",
				period/60, onClock(times[i]), onClock(due), onClock(at))
		}
		if index[at] = int(n); index[at] > next {
			gaps = append(gaps, onClock(due)+" to "+onClock(at))
		}
	}
	if gaps != nil {
		r.Warnf("there is no row from %s, which was taken to have no calls; if it has some, add its rows", textutil.QuoteAll(gaps))
	}
	for i := range r.records {
		r.records[i].period = index[r.records[i].time]
	}
	r.file.period, r.file.periods = period, index[times[len(times)-1]]+1
	if len(r.days)*r.file.periods > maxDayPeriods {
		return r.Errorf("%d days of %d periods are over the limit of %d periods in all; use longer periods", len(r.days), r.file.periods, maxDayPeriods)
	}
	return nil
}

func onClock(seconds float64) string { return clockText(math.Mod(seconds, fullDay)) }

// rowsByTime returns the first row that has each time.
func (r *reader) rowsByTime() map[float64]table.Row {
	rows := map[float64]table.Row{}
	for _, x := range slices.Backward(r.records) {
		rows[x.time] = x.row
	}
	return rows
}

func (r *reader) checkRepeats() error {
	type slot struct {
		day   *day
		time  float64
		queue int
	}
	seen := make(map[slot]int, len(r.records))
	kept := r.records[:0]
	for _, x := range r.records {
		if earlier, ok := seen[slot{x.day, x.time, x.queue}]; ok && x.mayRepeat() {
			r.Notef("left out the hour that comes twice on %s, when clocks go back", x.day.name())
			continue
		} else if ok && r.file.steady {
			return r.start.Errorf(x.row, "row %d has this queue's calls too; add a column start, with the time at which each period starts", earlier)
		} else if ok {
			return r.start.Errorf(x.row, "%s repeats the period of row %d; give each period one row, choose rows with --where COLUMN=VALUE, "+
				"and tell days apart by a date column (--column date=HEADER)", textutil.Quote(r.start.Text(x.row)), earlier)
		}
		seen[slot{x.day, x.time, x.queue}], kept = x.row.Number, append(kept, x)
	}
	r.records = kept
	return nil
}

// mayRepeat reports whether summer time may end during the record's period.
func (x record) mayRepeat() bool {
	month := x.day.date.Month()
	return x.day.weekday == time.Sunday && x.time >= hour && x.time < 4*hour && (month == time.April || month == time.October || month == time.November)
}

// wrapNoon reads a 12-hour clock without AM and PM, which shows itself when a
// day's rows go from 12:30 to 1:00 and no time is later.
func (r *reader) wrapNoon() {
	if slices.ContainsFunc(r.records, func(x record) bool { return x.time < hour || x.time >= 13*hour }) {
		return
	}
	last, afternoon := map[dayQueue]float64{}, map[dayQueue]bool{}
	for i := range r.records {
		x := &r.records[i]
		k := x.dayQueue()
		if last[k] >= 12*hour && x.time < 2*hour {
			afternoon[k] = true
		}
		if last[k] = x.time; afternoon[k] {
			x.time += 12 * hour
		}
	}
	if len(afternoon) > 0 {
		r.Notef("the times go from 12 to 1, so those that follow were taken for the afternoon")
	}
}

// wrapMidnight moves the hours after midnight to the end of a day that runs through midnight.
func (r *reader) wrapMidnight() {
	times := slices.Sorted(maps.Keys(r.rowsByTime()))
	if len(times) < 2 || times[len(times)-1] >= fullDay {
		return
	}
	opens, closed := 0.0, 0.0
	for i, at := range times[1:] {
		if gap := at - times[i]; gap > closed {
			opens, closed = at, gap
		}
	}
	overMidnight := times[0] + fullDay - times[len(times)-1]
	switch {
	case overMidnight > closed+startTolerance:
		return
	case closed < minClosedGap || closed <= overMidnight+startTolerance || len(times) == 2: // the gaps do not show it
		if opens = r.firstTime(); opens == times[0] {
			return
		}
	}
	r.Notef("the day opens at %s and runs past midnight", clockText(opens))
	shifts := len(r.days) > 1 && r.firstTime() >= opens
	before := map[*day]*day{}
	for i, d := range r.days[1:] {
		before[d] = r.days[i]
	}
	present := map[*day]bool{}
	for i := range r.records {
		x := &r.records[i]
		if x.time < opens {
			if x.time += fullDay; shifts {
				x.day = before[x.day]
			}
		}
		present[x.day] = true
	}
	r.keepDays(func(d *day) bool { return present[d] })
}

// firstTime returns the time at which the file's first day begins, if the file
// shows that each day runs on from there, and otherwise the earliest time.
func (r *reader) firstTime() float64 {
	earliest, opens, closes := math.Inf(1), math.Inf(1), math.Inf(-1)
	falls := 0
	for i, x := range r.records {
		earliest = min(earliest, x.time)
		if x.day == r.days[0] {
			opens = min(opens, x.time)
		}
		if x.day == r.days[len(r.days)-1] {
			closes = max(closes, x.time)
		}
		if i > 0 && x.time < r.records[i-1].time {
			falls++
		}
	}
	if len(r.days) == 1 && falls == 1 {
		opens, closes = r.records[0].time, r.records[len(r.records)-1].time
	}
	if closes < opens {
		return opens
	}
	return earliest
}

// periodLength returns the stated length, or else the commonest step between starts.
func (r *reader) periodLength(times []float64) (float64, error) {
	r.releaseIfEmpty("length")
	if c := r.Column("length"); c != nil {
		return r.statedLength(c)
	}
	if r.file.steady { // the calls are headed "per hour"
		return hour, nil
	}
	if r.ranges > 0 && (len(times) == 1 || allMultiples(times, r.ranges)) {
		return r.ranges, nil
	}
	if len(times) == 1 {
		return 0, r.start.Errorf(r.records[0].row, "one start time does not show how long a period is; "+
			"write it as a range, such as 08:00-08:30, or add a column period_minutes")
	}
	counts := map[float64]int{}
	period := 0.0
	for i, at := range times[1:] {
		step := at - times[i]
		if counts[step]++; counts[step] > counts[period] || counts[step] == counts[period] && step < period {
			period = step
		}
	}
	// In an export that leaves out empty periods, most steps may be gaps.
	if least := slices.Min(slices.Collect(maps.Keys(counts))); !allMultiples(times, period) && math.Mod(least, 900) == 0 && counts[least] > 2 {
		return least, nil
	}
	return period, nil
}

// allMultiples reports whether the times are whole steps apart.
func allMultiples(times []float64, step float64) bool {
	return !slices.ContainsFunc(times, func(at float64) bool { return math.Abs(math.Remainder(at-times[0], step)) > startTolerance })
}

func (r *reader) statedLength(c *table.Column) (float64, error) {
	if c.Unit == "" {
		c.Unit = table.HourMin // for 0:30; a bare 30 is caught below
	}
	lengths, err := r.seconds(c, "length")
	if err != nil {
		return 0, err
	}
	lengths[0] = known(lengths...)
	if c.Unit.Seconds() == 0 && lengths[0] <= 240 && r.file.steady && math.Mod(lengths[0], 15) == 0 {
		r.Warnf("took column %s, which states no unit, to be in minutes; if it is not, put the unit in the header", c.Label())
		for i := range lengths {
			lengths[i] *= 60
		}
	}
	if c.Unit.Seconds() == 0 && lengths[0] <= 240 {
		return 0, c.Errorf(r.Rows[0], "%s has no unit; head the column period_minutes or period_seconds", textutil.Quote(c.Text(r.Rows[0])))
	}
	for i, x := range lengths {
		if !(x > 0) && i == 0 || x != lengths[0] && !math.IsNaN(x) {
			return 0, c.Errorf(r.Rows[i], "%s will not do; every period must have the same length, above 0", textutil.Quote(c.Text(r.Rows[i])))
		}
	}
	return lengths[0], nil
}
