package importance

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	maxNewWindows, windowRounds, maxWindowSamples = 4, 3, 400
	// A power below 1 favours the rare starts, whose runs would have the greatest weights.
	startPower = 0.7
	// This share of a window's starts is spread evenly, so that none is ruled out.
	evenStarts = 0.1
	// A window ends at any cell, or goes on, with at least this chance.
	leastStop = 1e-4
	// A window's shifts rest on many draws, so they may narrow the scores by this much.
	// The exponential tilt of a queue's gaps does narrow them.
	maxNarrower = 0.2
	// What a window's starts and stops count for, in shifts, when it must earn its place.
	windowShifts = 4
)

// fitWindows returns components with windows that together resemble the weighted samples.
// They grow from those of the stage before, and from new ones.
func fitWindows(l *Layout, samples []sample, weights []float64, before []Component) []Component {
	seeds := withShares(seedWindows(l, samples, weights), 1)
	components := slices.Concat(withShares(before, 1), seeds)
	for round := 0; round < windowRounds && len(components) > 0; round++ {
		members := expect(l, samples, components)
		if round >= 1 {
			members, components = prune(members, components, weights)
		}
		var next []Component
		for k, c := range components {
			floats.Mul(members[k], weights)
			if c = refitWindow(l, c, samples, members[k]); c.Share > 0 {
				next = append(next, c)
			}
		}
		components = next
	}
	return components
}

// windowShare returns the share that the windows deserve beside the fixed ranges: the one
// under which the weighted samples are likeliest.
func windowShare(l *Layout, samples []sample, weights []float64, windows, ranges []Component) float64 {
	const rounds = 10
	members := expect(l, samples, slices.Concat(withShares(windows, 1), withShares(ranges, 1)))
	parts := make([]float64, len(samples)) // the windows' part of each, at equal shares
	for _, m := range members[:len(windows)] {
		floats.Add(parts, m)
	}
	share := 0.5
	for range rounds {
		var sum float64
		for i, part := range parts {
			sum += weights[i] * share * part / max(share*part+(1-share)*(1-part), leastPart)
		}
		share = sum / floats.Sum(weights)
	}
	return share
}

// windowEvidence sums up where the weighted samples had their windows, and their scores there.
type windowEvidence struct {
	starts, stops, covered []float64  // by cell
	streams                []evidence // by slot, for a long stream under its first
	weights                []float64
}

func newWindowEvidence(l *Layout) *windowEvidence {
	return &windowEvidence{
		starts: make([]float64, l.cells), stops: make([]float64, l.cells), covered: make([]float64, l.cells),
		streams: make([]evidence, l.slots),
	}
}

// add takes a sample, with the chance that its window covers each cell.
func (e *windowEvidence) add(l *Layout, x sample, w float64, covered []float64) {
	e.weights = append(e.weights, w)
	floats.AddScaled(e.covered, w, covered)
	for i := range l.streams {
		s := &l.streams[i]
		if !s.long() {
			for slot := s.firstSlot; slot < s.firstSlot+s.slots; slot++ {
				e.streams[slot].add(x.scores[slot].weighted(w))
			}
			continue
		}
		var sum scores
		for cell, z := range x.cells[s.firstCell:][:l.cells] {
			sum = scores{sum.n + covered[cell]*z.n, sum.sum + covered[cell]*z.sum, sum.squares + covered[cell]*z.squares}
		}
		e.streams[s.firstSlot].add(sum.weighted(w))
	}
}

// component returns the one that fits the evidence.
func (e *windowEvidence) component(l *Layout) Component {
	c := Component{Share: floats.Sum(e.weights), Shifts: make([]Shift, l.slots), Window: e.window(), own: windowShifts}
	for i := range l.streams {
		s := &l.streams[i]
		for slot := s.firstSlot; slot < s.firstSlot+s.slots; slot++ {
			if !s.long() {
				c.Shifts[slot] = e.streams[slot].shift(ownErrors)
				continue
			}
			z := e.streams[s.firstSlot]
			shift := z.shift(commonErrors)
			if shift.Mean != 0 && shift.Wider == 0 {
				shift.Wider = min(0, max(math.Sqrt(max(0, z.squares/z.n-shift.Mean*shift.Mean))-1, -maxNarrower))
			}
			c.Shifts[slot] = shift
		}
		if s.slots > 0 && c.Shifts[s.firstSlot] != (Shift{}) {
			c.own++
		}
	}
	return c
}

func (e *windowEvidence) window() *Window {
	const prior = 0.02 // the share of the windows that a cell's own chance of a stop must outweigh
	total, last := floats.Sum(e.weights), len(e.stops)-1
	size := total * total / floats.Dot(e.weights, e.weights)
	w := &Window{Starts: smoothed(e.starts, bandwidth(e.starts, size))}
	for cell, p := range w.Starts {
		w.Starts[cell] = math.Pow(p, startPower)
	}
	floats.Scale((1-evenStarts)/floats.Sum(w.Starts), w.Starts)
	floats.AddConst(evenStarts/float64(len(w.Starts)), w.Starts)

	stops, covered := e.stops[:last], e.covered[:last] // every window stops at the last cell
	usual, reach := floats.Sum(stops)/max(floats.Sum(covered), prior*total), bandwidth(stops, size)
	stops, covered = smoothed(stops, reach), smoothed(covered, reach)
	for cell := range last {
		w.Stops = append(w.Stops, min(max((stops[cell]+prior*total*usual)/(covered[cell]+prior*total), leastStop), 1-leastStop))
	}
	w.Stops = append(w.Stops, 1)
	return w
}

// bandwidth returns the cells on each side over which to average a histogram of that
// many samples, by Silverman's rule for a box kernel.
func bandwidth(histogram []float64, samples float64) int {
	cells := make([]float64, len(histogram))
	floats.Span(cells, 0, float64(len(cells)-1))
	if !(floats.Sum(histogram) > 0) {
		return 0
	}
	return int(1.8*math.Sqrt(max(0, stat.PopVariance(cells, histogram)))*math.Pow(samples, -0.2) + 0.5)
}

// smoothed returns the moving average over that many cells on each side.
func smoothed(values []float64, reach int) []float64 {
	means := make([]float64, len(values))
	for i := range means {
		near := values[max(0, i-reach):min(len(values), i+reach+1)]
		means[i] = floats.Sum(near) / float64(len(near))
	}
	return means
}

// refitWindow makes one step of the Baum-Welch algorithm on the weighted samples. The
// share is 0 if it explains none of them.
func refitWindow(l *Layout, c Component, samples []sample, weights []float64) Component {
	d, e := c.logDensity(l).window, newWindowEvidence(l)
	negligible := 1e-4 * floats.Sum(weights)
	ratios, covered := make([]float64, l.cells), make([]float64, l.cells)
	for i, x := range samples {
		if weights[i] <= negligible {
			continue
		}
		density := d.forward(x.cells, ratios, covered)
		if !(density > 1/maxDensity) {
			continue
		}
		var later float64 // the density of the later cells, if the window goes on into them
		for cell := l.cells - 1; cell >= 0; cell-- {
			rest := d.Stops[cell] + (1-d.Stops[cell])*later
			later = min(rest*ratios[cell], maxDensity)
			e.starts[cell] += weights[i] * min(1, d.Starts[cell]*later/density)
			e.stops[cell] += weights[i] * covered[cell] * d.Stops[cell] / density
			covered[cell] = min(1, covered[cell]*rest/density)
		}
		e.add(l, x, weights[i], covered)
	}
	if len(e.weights) == 0 {
		return Component{}
	}
	return e.component(l)
}

// seedWindows starts a window from each stream and direction in which many samples have
// their most extreme stretch of draws.
func seedWindows(l *Layout, samples []sample, weights []float64) []Component {
	var groups []*windowEvidence
	byDirection, covered := map[direction]*windowEvidence{}, make([]float64, l.cells)
	for i, x := range samples {
		way, first, end := extremeStretch(l, x.cells)
		if end == 0 {
			continue
		}
		if byDirection[way] == nil {
			byDirection[way] = newWindowEvidence(l)
			groups = append(groups, byDirection[way])
		}
		e := byDirection[way]
		clear(covered)
		floats.AddConst(1, covered[first:end])
		e.starts[first] += weights[i]
		e.stops[end-1] += weights[i]
		e.add(l, x, weights[i], covered)
	}
	var components []Component
	for _, e := range groups {
		if len(e.weights) >= fewSamples {
			components = append(components, e.component(l))
		}
	}
	slices.SortStableFunc(components, func(a, b Component) int { return cmp.Compare(b.Share, a.Share) })
	return components[:min(len(components), maxNewWindows)]
}

// extremeStretch returns the cells of one stream whose sum of scores is the most standard
// deviations from 0, among stretches of 1, 2, 4 and so on cells. Its slot is the stream's first cell.
func extremeStretch(l *Layout, cells []scores) (way direction, first, end int) {
	var extreme float64
	for firstCell := 0; firstCell < len(cells); firstCell += l.cells {
		own := cells[firstCell:][:l.cells]
		for length := 1; length <= len(own); length *= 2 {
			var n, sum float64
			for i, z := range own {
				if n, sum = n+z.n, sum+z.sum; i >= length {
					n, sum = n-own[i-length].n, sum-own[i-length].sum
				}
				if n > 0 && sum*sum > extreme*n {
					extreme, way, first, end = sum*sum/n, direction{firstCell, sum > 0}, max(0, i+1-length), i+1
				}
			}
		}
	}
	return way, first, end
}
