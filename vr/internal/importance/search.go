package importance

import (
	"cmp"
	"math"
	"slices"

	"github.com/desrun/desrun/randstream"
)

const (
	maxStages = 48
	// Bounds on the runs of a stage. With fewer for each slot, ways to the event get lost.
	fewestRuns, mostRuns, runsPerSlot = 300, 800, 25
	// Once the level is the event's, this many stages at most improve the fit.
	maxRefits = 6
	// Each stage divides the probability of the level by a factor between these.
	// A faster rise would lose the ways to the event that are rare at low levels.
	slowest, fastest = 1.7, 12
	fewSamples       = 5
	// A stage gives up on rising after this many tries.
	maxStalls = 3
	// The share of tail runs in a stage.
	pilotTailShare = 0.1
	// Tail runs go this deep if the event's probability is not known.
	unknownProbability = 1e-6
)

// Event is a value's being above a level. If Tail is not 0, the level is the one
// that the value exceeds with that probability.
type Event struct{ Level, Tail float64 }

// A Search finds components for an event by the multilevel cross-entropy method
// (Rubinstein, 1997): it fits a mixture to the runs above a level, samples from
// that, and raises the level until it is the event's.
type Search struct {
	Layout  *Layout
	Streams []randstream.Spec // the model's
	Runs    int64             // that a stage would have, if there were no bounds on that
	// FixedRanges leaves out windows. It repeats the search of studies stored in format 1, which hold no law.
	FixedRanges bool
	// Sample makes runs from the mixture, on draws of that stage's own, and visits
	// each with its streams and value.
	Sample func(stage, runs int, from *Mixture, visit func(*randstream.Set, float64)) error
}

// Finding is the outcome of a search.
type Finding struct {
	// Components have shares that sum to 1. There are none if no run reached the event.
	Components []Component
	// Level is the event's, or else the highest value seen.
	Level       float64
	Probability float64 // a rough estimate
}

// Find searches for the event.
func (s Search) Find(event Event) (Finding, error) {
	s.Runs = min(max(s.Runs, fewestRuns, runsPerSlot*int64(s.Layout.slots)), mostRuns)
	p := pool{level: math.Inf(-1), highest: math.Inf(-1)}
	var components, windows []Component
	var reached bool
	for stage, stalled, refits := 0, 0, 0; stage < maxStages && stalled < maxStalls && refits < maxRefits; stage++ {
		tried := withProbes(s.Layout, withShares(components, 0.5), mass(p.samples), stage)
		mixture := newMixture(s.Layout, tried, cmp.Or(event.Tail, unknownProbability), pilotTailShare)
		if err := p.extend(s, mixture); err != nil {
			return Finding{}, err
		}
		switch n := p.nextCut(s.enough(components)); {
		case reached:
			refits++
		case n == 0 && len(p.hits(event)) == 0:
			stalled++
			continue
		default:
			stalled, reached = 0, p.raise(n, event)
		}
		components, windows = s.fit(p.samples, windows)
		if reached && effective(p.samples) >= max(3*s.enough(nil), 2*s.enough(components)) {
			break
		}
	}
	if !reached {
		return Finding{Level: p.highest}, nil
	}
	return Finding{Components: withShares(components, 0.8), Level: p.level, Probability: mass(p.samples)}, nil
}

// fit returns the components for the next stage, and the windows, which it fits anew from
// those before. They are among the components unless fixed ranges explain the samples better.
func (s Search) fit(samples []sample, before []Component) (components, windows []Component) {
	const leastShare, mostShare = 0.1, 0.9
	ranges := fit(s.Layout, samples)
	if s.FixedRanges || s.Layout.cells == 0 {
		return ranges, nil
	}
	samples, weights := thinned(samples, clipped(samples), maxWindowSamples)
	if windows = fitWindows(s.Layout, samples, weights, before); len(windows) == 0 {
		return ranges, nil
	}
	share := min(windowShare(s.Layout, samples, weights, windows, ranges), mostShare)
	if !(share >= leastShare) {
		return ranges, windows
	}
	for _, c := range withShares(windows, 1) {
		c.Share *= share
		components = append(components, c)
	}
	for _, c := range withShares(ranges, 1) {
		if c.Share *= 1 - share; share > 0.5 { // they are only a safeguard, and need no exact fit
			c.own = 0
		}
		components = append(components, c)
	}
	return components, windows
}

// enough returns the effective samples that it takes to fit components like these.
func (s Search) enough(components []Component) float64 {
	const perShift = 6
	var shifts int
	for _, c := range components {
		shifts += 1 + c.own
	}
	return float64(min(max(s.Runs/10, perShift*int64(shifts)), s.Runs/3))
}

// A pool holds the runs of all stages that are above a level, the highest first.
// Each is weighted as if it came from all the stages' mixtures together (Veach and
// Guibas, 1995), so the weights sum to the probability of the level.
type pool struct {
	samples        []sample
	mixtures       []*Mixture
	level, highest float64
}

// extend adds a stage.
func (p *pool) extend(s Search, mixture *Mixture) error {
	density := func(m *Mixture, x sample) float64 { return float64(s.Runs) * m.density(&x.summary) }
	for i, x := range p.samples {
		p.samples[i].weight = 1 / (1/x.weight + density(mixture, x))
	}
	p.mixtures = append(p.mixtures, mixture)
	weigher := mixture.newWeigher(s.Streams, true)
	err := s.Sample(len(p.mixtures)-1, int(s.Runs), mixture, func(set *randstream.Set, value float64) {
		if !(value > p.level) {
			return
		}
		weigher.read(set)
		x := sample{value: value, summary: summary{slices.Clone(weigher.scores), slices.Clone(weigher.cells), weigher.tailDensity}}
		var total float64
		for _, m := range p.mixtures {
			total += density(m, x)
		}
		x.weight = 1 / total
		p.samples, p.highest = append(p.samples, x), max(p.highest, value)
	})
	slices.SortStableFunc(p.samples, func(a, b sample) int { return cmp.Compare(b.value, a.value) })
	return err
}

// nextCut returns how many samples to keep: as few as are still worth enough
// unweighted ones. It is 0 if ties leave no way to rise.
func (p *pool) nextCut(enough float64) (cut int) {
	total := mass(p.samples)
	var sum, squares float64
	for n := 1; n < len(p.samples); n++ {
		w := p.samples[n-1].weight / total
		sum, squares = sum+w, squares+w*w
		if n < fewSamples || p.samples[n].value == p.samples[n-1].value {
			continue
		}
		if cut = n; sum*slowest >= 1 || sum*fastest >= 1 && sum*sum >= enough*squares {
			break
		}
	}
	return cut
}

// hits returns the samples in which the event happened.
func (p *pool) hits(event Event) []sample {
	var before float64
	for n, x := range p.samples {
		if event.Tail == 0 && x.value <= event.Level || event.Tail > 0 && before >= event.Tail && x.value < p.samples[n-1].value {
			return p.samples[:n]
		}
		before += x.weight
	}
	return p.samples
}

// raise keeps the first n samples, or the event's if they are more, and reports whether they were.
func (p *pool) raise(n int, event Event) (reached bool) {
	hits := len(p.hits(event))
	if reached = hits >= n; reached {
		n = hits
	}
	if reached && event.Tail == 0 {
		p.level = event.Level
	} else if n < len(p.samples) {
		p.level = p.samples[n].value
	}
	p.samples = p.samples[:n]
	return reached
}

func mass(samples []sample) (sum float64) {
	for _, x := range samples {
		sum += x.weight
	}
	return sum
}

// effective returns the number of unweighted samples that these are worth.
func effective(samples []sample) float64 {
	total := mass(samples)
	var squares float64
	for _, x := range samples {
		squares += x.weight / total * x.weight / total
	}
	return 1 / squares
}

// withShares returns the components with their shares raised to a power and scaled
// to a sum of 1. A power below 1 favours the minor ways, which may be underrated.
func withShares(components []Component, power float64) []Component {
	components = slices.Clone(components)
	var total float64
	for k := range components {
		components[k].Share = math.Pow(components[k].Share, power)
		total += components[k].Share
	}
	for k := range components {
		components[k].Share /= total
	}
	return components
}
