package calendar

import "math"

// Tolerance is the minutes within which two times count as equal, since sums of durations differ by rounding.
const Tolerance = 1e-5

// A Clock converts between a calendar's times and its minutes of work, in constant time.
// It lists the periods of work from a plain week before the exceptions to one after
// them, and repeats those two weeks for all other times.
type Clock struct {
	from, to        Time
	total, weekWork float64
	periods         []period // ends with one that never begins
	// The first period that ends after the start of each day, and after each step of work.
	byDay, byStep []int32
	perStep       float64
}

type period struct {
	begin, end    Time
	before, after float64 // the work done by then
}

// NewClock returns c's clock. It ignores exceptions more than 10 years before near, or 60 after.
func NewClock(c *Calendar, near Time) *Clock {
	const year = 366
	first, last := near.Day(), near.Day()
	for d := range c.Exceptions {
		first, last = min(first, d), max(last, d)
	}
	first, last = max(first, near.Day()-10*year), min(last, near.Day()+60*year)
	plain := &Calendar{Week: c.Week}
	k := &Clock{from: (first - 7).Start(), to: (last + 9).Start()}
	var shifts []Shift
	for d := first - 7; d < last+9; d++ {
		if d == first {
			k.weekWork = k.total
		}
		source := c
		if d < first || d > last+1 { // a night shift reaches into the next day
			source = plain
		}
		k.byDay, shifts = append(k.byDay, int32(len(k.periods))), source.shifts(d, shifts[:0])
		free := d.Start()
		for _, s := range shifts {
			if begin, end := max(free, d.Start()+Time(s.From)), d.Start()+Time(s.To); end > begin {
				k.periods = append(k.periods, period{begin, end, k.total, k.total + float64(end-begin)})
				k.total, free = k.total+float64(end-begin), end
			}
		}
	}
	k.perStep = float64(len(k.periods)) / k.total
	for i, p := range k.periods {
		for float64(len(k.byStep)) < p.after*k.perStep {
			k.byStep = append(k.byStep, int32(i))
		}
	}
	k.periods = append(k.periods, period{Time(math.Inf(1)), Time(math.Inf(1)), k.total, math.Inf(1)})
	return k
}

// weeksOutside returns the whole weeks, each of that size, by which x lies beyond the range from 0 to size.
func weeksOutside(x, size, week float64) float64 {
	switch {
	case x < 0:
		return math.Floor(x / week)
	case x >= size:
		return math.Floor((x-size)/week) + 1
	}
	return 0
}

// Work returns the minutes of work from an arbitrary origin until t.
func (k *Clock) Work(t Time) float64 {
	weeks := weeksOutside(float64(t-k.from), float64(k.to-k.from), fullWeek)
	t -= Time(weeks * fullWeek)
	i := k.byDay[min(max(int((t-k.from)*(1.0/FullDay)), 0), len(k.byDay)-1)]
	for k.periods[i].end < t {
		i++
	}
	p := &k.periods[i]
	if t > p.begin {
		return weeks*k.weekWork + p.before + float64(t-p.begin)
	}
	return weeks*k.weekWork + p.before
}

// Finish returns the earliest time by which that much work is done: Friday evening, not Monday morning.
func (k *Clock) Finish(work float64) Time { return k.time(work, -Tolerance) }

// Start returns the latest time by which that much work is done: Monday morning, not Friday evening.
func (k *Clock) Start(work float64) Time { return k.time(work, Tolerance) }

// time returns the time of that much work, within the period that holds work+nudge.
func (k *Clock) time(work, nudge float64) Time {
	weeks := weeksOutside(work+nudge, k.total, k.weekWork)
	work -= weeks * k.weekWork
	i := int(k.byStep[min(max(int((work+nudge)*k.perStep), 0), len(k.byStep)-1)])
	for k.periods[i].after <= work+nudge && i < len(k.periods)-2 {
		i++
	}
	p := &k.periods[i]
	t := p.begin + Time(work-p.before)
	if t > p.end {
		t = p.end
	} else if t < p.begin {
		t = p.begin
	}
	return t + Time(weeks*fullWeek)
}
