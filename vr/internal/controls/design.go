package controls

import (
	"cmp"
	"slices"

	"github.com/desrun/desrun/randstream"
)

const (
	mostSeries = 8 // with windows
	mostCurved = 16
	fewDraws   = 4 // of a stream, each of which then counts as a single
	fewSingles = 2 // get fine splines
	widest     = 6 // singles, which get their splines and products first
	// A limit of no more than this says that columns cost more than the model does.
	leanColumns = 32
)

// New returns the basis for a model's streams.
func New(specs []randstream.Spec, survey *Survey, limits Limits) *Basis {
	b := &Basis{driver: -1}
	b.sortStreams(specs, survey, limits)
	b.placeWindows(survey)
	b.batched = b.oneDrawEach(specs)
	linear := slices.Concat(b.grandTotal(), b.lines(), b.totals(), b.pooled())
	if limits.Nonlinear == 0 {
		b.addTier(linear)
		return b
	}
	if len(b.singles) <= fewSingles && limits.Nonlinear >= 3*fewSingles {
		// A single draw that shapes a whole run usually outweighs any sum of many.
		b.addTier(b.lines())
		b.addTier(b.splines(0, fewSingles, 0, 1))
		b.addTier(b.splines(0, fewSingles, 1, 3))
		b.addTier(b.totals(), b.grandTotal(), b.pooled())
		b.addTier(b.pairs(0, fewSingles))
	} else {
		b.addTier(linear)
		b.addTier(b.splines(0, widest, 0, 1))
		b.addTier(b.pairs(0, widest))
		b.addTier(b.splines(0, widest, 1, 2))
	}
	if n := len(b.Columns); n > 0 {
		b.Coarse = b.Columns[n-1].Tier
	}
	b.addFiner(limits.Nonlinear > leanColumns)
	b.Columns = b.Columns[:min(len(b.Columns), len(linear)+limits.Nonlinear)]
	for _, c := range b.Columns {
		b.curved = max(b.curved, c.curved)
	}
	return b
}

// sortStreams decides which streams get columns of their own, and pools the rest.
func (b *Basis) sortStreams(specs []randstream.Spec, survey *Survey, limits Limits) {
	var singles, others []source
	for i, spec := range specs {
		s, varies := newSource(i, spec, limits.Draws)
		switch n := survey.steadyDraws(i); {
		case !varies:
		case n == 1, n > 1 && n <= fewDraws && limits.Nonlinear > 0:
			for k := range n {
				singles = append(singles, s.draw(k, n))
			}
		default:
			others = append(others, s)
		}
	}
	// Like draws, such as durations, matter in the order of their spread.
	slices.SortStableFunc(singles, func(a, b source) int { return cmp.Compare(b.law.Variance(), a.law.Variance()) })

	room, own := limits.Linear, len(singles)
	for _, s := range others[:min(len(others), mostSeries, room/4)] {
		b.series = append(b.series, series{source: s})
	}
	room -= len(b.series)
	if others = others[len(b.series):]; len(singles)+len(others) > room {
		own = min(own, room/2)
	}
	b.singles = singles[:own]

	// Neighbours in the declaration are the likeliest to act alike.
	rest := slices.Concat(singles[own:], others)
	slices.SortStableFunc(rest, func(a, b source) int { return cmp.Compare(a.index, b.index) })
	pools := min(len(rest), room-own)
	for k := range pools {
		b.pools = append(b.pools, rest[k*len(rest)/pools:(k+1)*len(rest)/pools])
	}
}

// placeWindows sets the series' lengths. Those nearly as long as the longest are
// taken to number the same entities, and get the same windows.
func (b *Basis) placeWindows(survey *Survey) {
	if len(b.series) == 0 {
		return
	}
	length := func(s series) int { return survey.length(s.index, s.end) }
	longest := slices.MaxFunc(b.series, func(s, t series) int { return cmp.Compare(length(s), length(t)) })
	var shared []int
	if b.driver, shared = survey.driver(b.singles, longest.index, longest.end); b.driver < 0 {
		shared = []int{length(longest)}
	}
	for i := range b.series {
		s := &b.series[i]
		s.lengths, s.cells = shared, cellsFor(length(longest))
		if n := length(*s); 2*n <= length(longest) {
			s.lengths, s.cells = []int{n}, cellsFor(n)
		}
	}
}

// addFiner lists the later columns, the likeliest to help first.
func (b *Basis) addFiner(speculate bool) {
	few := len(b.singles) <= fewSingles
	b.addTier(b.driven(b.totals(), 2))
	if few {
		b.addTier(b.splines(0, fewSingles, 3, 5))
	}
	b.addTier(b.windows(1, 4))
	if len(b.series) == 1 {
		// Such a path often matters through a weighted sum, whose square these make.
		b.addTier(b.windowProducts(4))
	} else {
		b.addTier(b.windowProducts(1))
	}
	b.addTier(b.localProducts(1))
	b.addTier(b.localProducts(4), b.singlesByTotals())
	if few {
		b.addTier(b.splines(0, fewSingles, 5, len(hinges)))
	} else {
		b.addTier(b.splines(widest, mostCurved, 0, 1), b.splines(0, widest, 2, 4))
	}
	if speculate || len(b.series) == 1 {
		b.addTier(b.windows(4, 12))
	}
	if speculate {
		b.addTier(b.pairs(widest, 2*widest))
		b.addTier(b.localProducts(16))
	}
}

// addTier appends columns as the next tier. A long list becomes several tiers,
// each of which at most doubles the basis, so that few units can take a part of it.
func (b *Basis) addTier(lists ...[]Column) {
	const smallest = 4
	for columns := slices.Concat(lists...); len(columns) > 0; {
		tier := 1
		if len(b.Columns) > 0 {
			tier = b.Columns[len(b.Columns)-1].Tier + 1
		}
		n := min(len(columns), max(smallest, len(b.Columns)))
		for _, c := range columns[:n] {
			c.Tier = tier
			b.Columns = append(b.Columns, c)
		}
		columns = columns[n:]
	}
}
