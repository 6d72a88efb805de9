package des

import (
	"fmt"
	"math"
	"slices"
	"sort"
)

// A Source starts processes one after another, and needs no process of its own.
// It lasts for one run. Its methods set it up, in a chain:
//
//	sim.Source("customer", gaps.Next, customer).Until(480)
type Source struct {
	sim   *Sim
	name  string
	gap   func() float64
	body  func(*Proc, int)
	next  Handle // the process that is to arrive
	state variables

	count, limit int
	until        float64
	rates        *rateTable
}

// Source starts a process that runs fn after each gap, the first gap being from now.
// The processes have the given name, and ids from 0. Each arrives after the other
// events at its time, but before deadlines.
func (s *Sim) Source(name string, gap func() float64, fn func(p *Proc, id int)) *Source {
	src := &Source{sim: s, name: name, gap: gap, body: fn, limit: math.MaxInt, until: Forever}
	s.After(0, src.schedule)
	return src
}

// Limit ends the arrivals when there have been n.
func (src *Source) Limit(n int) *Source {
	if src.limit = n; n < 0 {
		src.failf("the limit is %d; it must be 0 or more", n)
	}
	return src.dropIfLate()
}

// Until ends the arrivals after time t.
func (src *Source) Until(t float64) *Source {
	if src.until = t; math.IsNaN(t) {
		src.failf("the time of its end is NaN")
	}
	return src.dropIfLate()
}

// Count returns the number of arrivals so far.
func (src *Source) Count() int { return src.count }

// A Rate is a mean number of arrivals in a unit of time, which lasts for a time.
type Rate struct{ Length, Rate float64 }

// RepeatRates makes the arrivals follow the rates in turn, from now, over and over.
// The gaps are then counted in expected arrivals, so they should have mean 1.
// Exponential gaps give a Poisson process.
func (src *Source) RepeatRates(rates ...Rate) *Source {
	t := &rateTable{start: src.sim.now, rates: slices.Clone(rates), times: []float64{0}, expected: []float64{0}}
	for i, r := range rates {
		t.times, t.expected = append(t.times, t.times[i]+r.Length), append(t.expected, t.expected[i]+float64(r.Length*r.Rate))
		if !(r.Length > 0 && r.Rate >= 0 && t.times[i+1] < Forever && t.expected[i+1] < Forever) {
			src.failf("rate %d is %g for a length of %g; both must be finite, the rate 0 or more and the length positive", i+1, r.Rate, r.Length)
			return src
		}
	}
	if src.rates = t; len(rates) == 0 {
		src.failf("RepeatRates needs at least one rate")
	}
	return src
}

func (src *Source) failf(format string, args ...any) {
	src.sim.fail(fmt.Errorf("source %q: %s", src.name, fmt.Sprintf(format, args...)))
}

func (src *Source) schedule() {
	s := src.sim
	if src.count >= src.limit {
		return
	}
	gap := src.gap()
	if !s.validDelay(gap) {
		src.failf("a gap is %g; it must be finite and not negative", gap)
	}
	t := s.now + gap
	if src.rates != nil {
		t = max(s.now, src.rates.next(gap))
	}
	if t <= min(src.until, Forever) {
		src.next = s.spawn(src.name, src.count, nil, src.body, t, rankArrival)
		src.next.proc.source, src.next.proc.due = src, t
	}
}

// arrive is called as p starts.
func (src *Source) arrive(p *Proc) {
	p.source, src.next = nil, Handle{}
	src.count++
	src.schedule()
}

// dropIfLate cancels the next arrival if the end has been moved to before it.
func (src *Source) dropIfLate() *Source {
	if p := src.next.proc; src.next.Alive() && (src.count >= src.limit || p.due > src.until) {
		p.source = nil
		p.finish(nil)
	}
	return src
}

// A rateTable inverts the cumulative rate, so that arrival n depends only on the sum
// of the first n gaps and scenarios with different rates stay in step.
type rateTable struct {
	rates           []Rate
	times, expected []float64 // from the start of a cycle to that of each rate, and to its end
	start, level    float64   // level is the sum of the gaps
}

// next returns the time of the next arrival, or infinity if all the rates are 0.
func (t *rateTable) next(gap float64) float64 {
	n := len(t.rates)
	if t.expected[n] == 0 {
		return math.Inf(1)
	}
	t.level += gap
	rest := math.Mod(t.level, t.expected[n])
	cycles := math.Round((t.level - rest) / t.expected[n])
	i := sort.Search(n, func(i int) bool { return t.expected[i+1] > rest })
	return t.start + float64(cycles*t.times[n]) + t.times[i] + (rest-t.expected[i])/t.rates[i].Rate
}
