package importance

import (
	"math"
	"slices"

	"github.com/desrun/desrun/randstream"
)

// A Weigher finds the likelihood ratios of one model's runs, on one goroutine.
type Weigher struct {
	mixture *Mixture
	streams []weighed
	summary // of the last run
	buffer  [256]float64
}

type weighed struct {
	*placed
	position int
	scored   bool
	table    *Table
}

// NewWeigher returns a weigher for a model with these streams. They need not be
// those of the layout: a draw that a run did not use drops out of its weight.
func (m *Mixture) NewWeigher(streams []randstream.Spec) *Weigher { return m.newWeigher(streams, false) }

func (m *Mixture) newWeigher(streams []randstream.Spec, scoreAll bool) *Weigher {
	w := &Weigher{mixture: m, summary: summary{scores: make([]scores, m.layout.slots)}}
	if scoreAll || slices.ContainsFunc(m.components, func(c Component) bool { return c.Window != nil }) {
		w.cells = make([]scores, m.layout.longStreams*m.layout.cells)
	}
	for i, spec := range streams {
		if p := m.layout.byName[spec.Name]; p != nil {
			w.streams = append(w.streams, weighed{p, i, p.slots > 0 && (scoreAll || m.shifted(p)), m.tables[p]})
		}
	}
	return w
}

// LogWeight returns the log likelihood ratio of the run that has just used the streams.
func (w *Weigher) LogWeight(set *randstream.Set) float64 {
	logTables := w.read(set)
	density := w.mixture.density(&w.summary)
	if w.mixture.tables != nil {
		density += w.mixture.shares[0] * math.Exp(logTables)
	}
	return -math.Log(density)
}

// density returns the mixture's density at a run, but for its tables. A term
// that overflows makes the weight 0, as it should.
func (m *Mixture) density(run *summary) float64 {
	density := m.plain + m.tailShare*run.tailDensity
	for k, d := range m.densities {
		density += m.shares[k] * expOrZero(d.at(run))
	}
	return density
}

// expOrZero is exp(x) as a term of a sum that is near 1 or above. Most
// components are far from any one run, and their terms would be lost in rounding.
func expOrZero(x float64) float64 {
	if x < -40 {
		return 0
	}
	return math.Exp(x)
}

// read sets the summary of a run, and returns its log density under the tables.
func (w *Weigher) read(set *randstream.Set) (logTables float64) {
	m := w.mixture
	clear(w.scores)
	clear(w.cells)
	var heights float64
	unvisited := m.layout.tailDraws
	for i := range w.streams {
		s := &w.streams[i]
		stream := set.At(s.position)
		end := min(stream.Used(), maxDraws)
		if !s.scored && s.table == nil {
			end = min(end, s.tailDraws)
		}
		for first := 0; first < end; {
			us, _ := stream.History(first)
			us = us[:min(len(us), end-first, len(w.buffer))]
			for _, u := range us[:max(0, min(len(us), s.tailDraws-first))] {
				heights += m.tailLaw.height(u)
				unvisited--
			}
			if s.scored {
				w.score(s.placed, first, us)
			}
			if s.table != nil {
				logTables += s.table.logDensity(us)
			}
			first += len(us)
		}
	}
	w.tailDensity = (heights*m.tailLaw.scale() + float64(unvisited)) / float64(m.layout.tailDraws)
	return logTables
}

// score adds a stream's uniforms, from index first on, to the scores of their slots and cells.
func (w *Weigher) score(stream *placed, first int, us []float64) {
	zs := w.buffer[:len(us)]
	if a := w.mixture.layout.atoms[stream.firstSlot]; a != nil {
		for i, u := range us {
			zs[i] = a.scores[cellOf(a.edges, u)]
		}
	} else {
		normals(zs, us, 0, 1)
	}
	if stream.long() && w.cells != nil {
		for i, z := range zs {
			s := &w.cells[stream.firstCell+w.mixture.layout.cell(stream, first+i)]
			s.n, s.sum, s.squares = s.n+1, s.sum+z, s.squares+z*z
		}
	}
	for len(zs) > 0 {
		slot, end := stream.slot(first)
		n, s := min(len(zs), end-first), &w.scores[slot]
		s.n += float64(n)
		for _, z := range zs[:n] {
			s.sum += z
			s.squares += z * z
		}
		zs, first = zs[n:], first+n
	}
}
