package state

import (
	"math"
	"slices"

	"github.com/desrun/desrun/internal/vec"
)

// A table cuts a record into stretches, which are the rows of the fit.
type table struct {
	*Record
	values    [][]float64 // of each input at each draw
	factors   [][]Factor  // of each input: all of it, and then capped at some quantiles
	stretches []stretch
	streams   []streamDraws
	carry     float64 // see smooth
	discount  float64 // of the future, for each stretch
	columns   map[Term][]float64
	a, b      []float64 // scratch
}

// A stretch runs from one draw to just before another of the same stream, so that both meet like states.
type stretch struct{ run, first, end int }

// streamDraws are those of one stream that lie in a stretch.
type streamDraws struct {
	at     []int32
	ends   []int // in at, of each stretch
	u, x   []float64
	f      [shapes][]float64
	inputs [][]float64 // gathered when first needed
}

func newTable(rec *Record) *table {
	rec.runs = rec.runs[:len(rec.runs)-1] // the last was never begun
	t := &table{Record: rec, values: rec.inputs(), columns: map[Term][]float64{}}
	t.measure()
	t.cut()
	t.factors = make([][]Factor, len(t.values))
	for i := 1; i < len(t.values); i++ {
		if !slices.ContainsFunc(t.values[:i], func(other []float64) bool { return slices.Equal(other, t.values[i]) }) {
			t.factors[i] = factorsOf(i, t.values[i], i >= t.design.clock())
		}
	}
	return t
}

// measure decides whether runs end by time or by their number of draws.
func (t *table) measure() {
	var times, draws []float64
	for _, r := range t.runs {
		times, draws = append(times, finite(r.time)), append(draws, float64(r.draws))
	}
	slices.Sort(times)
	slices.Sort(draws)
	n := len(times)
	spread := func(x []float64) float64 { return (x[n-1-n/8] - x[n/8]) / x[n/2] }
	if t.design.Length = times[n/2]; !(times[n/2] > 0 && spread(times) < spread(draws)) {
		t.design.Length, t.design.ByDraws = max(1, draws[n/2]), true
	}
}

func (t *table) cut() {
	const (
		reach   = 80  // draws, for smooth
		horizon = 0.5 // runs, over which the future fades
	)
	counts := make([]int, len(t.design.Streams))
	for _, d := range t.draws {
		counts[d.stream]++
	}
	commonest, size := slices.Index(counts, slices.Max(counts)), max(2, len(t.draws)/t.effort.stretches)
	t.streams = make([]streamDraws, len(counts))
	for run, r := range t.runs {
		first := -1
		for k := r.first; k < r.end; k++ {
			if t.draws[k].stream != commonest || first >= 0 && k-first < size {
				continue
			}
			if first >= 0 {
				t.addStretch(stretch{run, first, k})
			}
			first = k
		}
	}
	for i := range t.streams {
		d := &t.streams[i]
		for shape := range d.f {
			d.f[shape] = make([]float64, len(d.u))
			t.shapers[i].fill(d.f[shape], shape, d.u, d.x)
		}
	}
	perRun := float64(len(t.stretches)) / float64(len(t.runs))
	t.carry = max(0, 1-1/min(reach/float64(size), perRun/4))
	t.discount = max(0, 1-1/(horizon*perRun))
}

func (t *table) addStretch(s stretch) {
	for k := s.first; k < s.end; k++ {
		d := &t.streams[t.draws[k].stream]
		d.at, d.u, d.x = append(d.at, int32(k)), append(d.u, t.draws[k].u), append(d.x, t.draws[k].x)
	}
	for i := range t.streams {
		t.streams[i].ends = append(t.streams[i].ends, len(t.streams[i].at))
	}
	t.stretches = append(t.stretches, s)
}

// factorsOf bounds every factor, at a few times the range that the pilot met.
func factorsOf(input int, values []float64, capped bool) []Factor {
	const sampled, margin = 499, 2
	low, high := slices.Min(values), slices.Max(values)
	if !(high-low > 1e-9*math.Abs(high)) {
		return nil
	}
	var sample []float64
	for k := range sampled {
		sample = append(sample, values[k*len(values)/sampled])
	}
	slices.Sort(sample)
	caps, reach := []float64{high + float64(margin*(high-low))}, float64(margin*(high-low))
	above, _ := slices.BinarySearch(sample, math.Nextafter(low, high))
	for _, q := range []float64{0.5, 0.15, 0.85} {
		if capped && above < sampled {
			if c := sample[above+int(q*float64(sampled-above))]; c < high && !slices.Contains(caps, c) {
				caps = append(caps, c)
			}
		}
	}
	var all []Factor
	for _, c := range caps {
		all = append(all, Factor{input, low - reach, c, 0})
	}
	if from, to := sample[sampled*80/100], sample[sampled*95/100]; capped && low < from && from < to {
		all = append(all, Factor{input, from, to, 0})
	}
	h := make([]float64, sampled)
	for i := range all {
		all[i].ofEach(h, sample)
		all[i].Centre = -vec.Sum(h) / sampled
	}
	return all
}

// smooth adds to each stretch a fading share of those before it in the run. A draw may
// act only later, as the service of a customer who must first wait does, and a study
// cares for totals: both call for a fit over longer times than one stretch.
func (t *table) smooth(column []float64) []float64 {
	for i := 1; i < len(column); i++ {
		if t.stretches[i].run == t.stretches[i-1].run {
			column[i] += float64(t.carry * column[i-1])
		}
	}
	return column
}

func (t *table) each(value func(stretch) float64) []float64 {
	column := make([]float64, len(t.stretches))
	for i, s := range t.stretches {
		column[i] = value(s)
	}
	return column
}

func (t *table) duration(s stretch) float64 {
	return finite(t.draws[s.end].time - t.draws[s.first].time)
}

func (t *table) lengths() []float64 {
	if t.design.ByDraws {
		return t.each(func(s stretch) float64 { return float64(s.end - s.first) })
	}
	return t.each(t.duration)
}

// sums returns a term's sum over each stretch, smoothed.
func (t *table) sums(term Term) []float64 {
	if column, known := t.columns[term]; known {
		return column
	}
	column, d := make([]float64, len(t.stretches)), &t.streams[term.Stream]
	t.a = t.factorAt(t.a, d, &term.Factors[0])
	if term.Factors[1].Input > 0 {
		t.b = t.factorAt(t.b, d, &term.Factors[1])
		vec.Multiply(t.a, t.a, t.b)
	}
	first := 0
	for row, end := range d.ends {
		if end > first {
			column[row], first = vec.Dot(t.a[first:end], d.f[term.Shape][first:]), end
		}
	}
	t.columns[term] = t.smooth(column)
	return column
}

// rough undoes smooth, in a copy.
func (t *table) rough(smoothed []float64) []float64 {
	column := slices.Clone(smoothed)
	for i := 1; i < len(column); i++ {
		if t.stretches[i].run == t.stretches[i-1].run {
			column[i] -= float64(t.carry * smoothed[i-1])
		}
	}
	return column
}

// factorAt returns a factor at each of a stream's draws, in dst.
func (t *table) factorAt(dst []float64, d *streamDraws, f *Factor) []float64 {
	if d.inputs == nil {
		d.inputs = make([][]float64, len(t.values))
	}
	if d.inputs[f.Input] == nil {
		d.inputs[f.Input] = make([]float64, len(d.at))
		for i, k := range d.at {
			d.inputs[f.Input][i] = t.values[f.Input][k]
		}
	}
	dst = slices.Grow(dst[:0], len(d.at))[:len(d.at)]
	f.ofEach(dst, d.inputs[f.Input])
	return dst
}
