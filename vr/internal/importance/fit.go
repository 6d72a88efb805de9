package importance

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	maxComponents = 48
	overallShare  = 0.1
	emRounds      = 6
	maxSamples    = 800
	// A shift is kept if it stands out from the noise by this many standard errors:
	// one that components have in common, and one that sets a component apart.
	commonErrors, ownErrors = 2.0, 2.5
	// The largest uniform has a normal score of 8.2.
	maxMean, maxWider = 7.0, 1.0
	// A component must add this much to the log likelihood, and as much again for each shift of its own.
	penalty = 1.5
)

// A sample is one run of a pilot.
type sample struct {
	value, weight float64
	summary
}

// fit returns components that together resemble the weighted samples, by
// expectation-maximisation. Their shares are their parts of the weight.
func fit(l *Layout, samples []sample) []Component {
	samples, weights := thinned(samples, clipped(samples), maxSamples)
	members := seed(samples, weights)
	components := maximise(samples, members)
	for round := range emRounds {
		members = expect(l, samples, components)
		if round >= 1 {
			members, _ = prune(members, components, weights)
		}
		for _, m := range members {
			floats.Mul(m, weights)
		}
		components = maximise(samples, members)
	}
	if len(components) > 1 {
		// Ways that mix the draws of several components are nearest to the fit of them all.
		floats.Scale(overallShare, weights)
		components = append(components, maximise(samples, [][]float64{weights})...)
	}
	return components
}

// clipped returns the weights with the few greatest lowered, so that no fit rests on one run.
func clipped(samples []sample) []float64 {
	weights := make([]float64, len(samples))
	for i, s := range samples {
		weights[i] = s.weight
	}
	sorted := slices.Sorted(slices.Values(weights))
	limit := sorted[len(sorted)-1-int(math.Sqrt(float64(len(sorted)))/2)]
	for i, w := range weights {
		weights[i] = 1
		if w < limit {
			weights[i] = w / limit
		}
	}
	return weights
}

// thinned returns about that many of the samples, with their weights. Light ones
// add more time than information, so one of them stands in for several.
func thinned(samples []sample, weights []float64, most int) (kept []sample, keptWeights []float64) {
	if len(samples) <= most {
		return samples, weights
	}
	least := floats.Sum(weights) / float64(most)
	var carried float64
	for i, w := range weights {
		if carried += min(w, least); carried >= least {
			carried -= least
			kept, keptWeights = append(kept, samples[i]), append(keptWeights, max(w, least))
		}
	}
	return kept, keptWeights
}

// A direction is a slot, and the way in which its scores are extreme.
type direction struct {
	slot int
	up   bool
}

// seed starts a component from each slot and direction that is some sample's
// most extreme. It returns each component's weight of each sample.
func seed(samples []sample, weights []float64) [][]float64 {
	var members [][]float64
	started := map[direction]int{}
	for i, s := range samples {
		var from direction
		var extreme float64
		for slot, z := range s.scores {
			if z.sum*z.sum > extreme*z.n {
				from, extreme = direction{slot, z.sum > 0}, z.sum*z.sum/z.n
			}
		}
		if _, ok := started[from]; !ok {
			started[from], members = len(members), append(members, make([]float64, len(samples)))
		}
		members[started[from]][i] = weights[i]
	}
	slices.SortStableFunc(members, func(a, b []float64) int { return cmp.Compare(floats.Sum(b), floats.Sum(a)) })
	return members[:min(len(members), maxComponents)]
}

// expect divides each sample among the components, by how well they explain it.
func expect(l *Layout, samples []sample, components []Component) [][]float64 {
	members := make([][]float64, len(components))
	for k, c := range components {
		members[k] = make([]float64, len(samples))
		density, logShare := c.logDensity(l), math.Log(c.Share)
		for i, s := range samples {
			members[k][i] = logShare + density.at(&s.summary)
		}
	}
	logs := make([]float64, len(components))
	for i := range samples {
		for k := range members {
			logs[k] = members[k][i]
		}
		floats.AddConst(-floats.Max(logs), logs)
		var total float64
		for k, x := range logs {
			members[k][i] = expOrZero(x)
			total += members[k][i]
		}
		for k := range members {
			members[k][i] /= total
		}
	}
	return members
}

// evidence is the weighted scores of a slot, with the sum of squared weights that gives their noise.
type evidence struct {
	scores
	noise float64
}

func (z scores) weighted(w float64) evidence {
	return evidence{scores{w * z.n, w * z.sum, w * z.squares}, w * w * z.n}
}

func (e *evidence) add(other evidence) {
	e.n, e.sum, e.squares, e.noise = e.n+other.n, e.sum+other.sum, e.squares+other.squares, e.noise+other.noise
}

// differs reports whether the mean score is that many standard errors from mean.
func (e evidence) differs(mean, errors float64) bool {
	return math.Abs(e.sum-mean*e.n) > errors*math.Sqrt(e.noise)
}

// shift returns the shift that fits, which is never narrower than the model's
// law: the weights in a neglected tail would be huge.
func (e evidence) shift(errors float64) (s Shift) {
	if !(e.noise > 0) {
		return s
	}
	mean, widerErrors := e.sum/e.n, ownErrors
	if e.differs(0, errors) {
		s.Mean = min(max(mean, -maxMean), maxMean)
		widerErrors = 0 // too wide costs little, and too narrow makes the weights skewed
	}
	if variance := e.squares/e.n - mean*mean; (variance-1)*e.n > widerErrors*math.Sqrt(2*e.noise) {
		s.Wider = min(math.Sqrt(variance)-1, maxWider)
	}
	return s
}

// maximise fits a component to each weighting of the samples.
func maximise(samples []sample, members [][]float64) []Component {
	slots := len(samples[0].scores)
	members = slices.DeleteFunc(members, func(weights []float64) bool { return !(floats.Sum(weights) > 0) })
	components, bySlot := make([]Component, len(members)), make([]evidence, slots*len(members))
	for k, weights := range members {
		components[k] = Component{Share: floats.Sum(weights), Shifts: make([]Shift, slots)}
		for i, w := range weights {
			if w < 1e-6*components[k].Share {
				continue
			}
			for slot, z := range samples[i].scores {
				bySlot[slot*len(members)+k].add(z.weighted(w))
			}
		}
	}
	for slot := range slots {
		fitSlot(components, slot, bySlot[slot*len(members):][:len(members)])
	}
	return components
}

// fitSlot gives a component a shift of its own only where its samples differ significantly.
// The others pool theirs, as noise in many small shifts would ruin the weights.
func fitSlot(components []Component, slot int, each []evidence) {
	var pool evidence
	for _, e := range each {
		pool.add(e)
	}
	apart := make([]bool, len(each))
	for range 2 {
		centre := pool.shift(0).Mean
		pool = evidence{}
		for k, e := range each {
			if apart[k] = e.differs(centre, ownErrors); !apart[k] {
				pool.add(e)
			}
		}
	}
	for k, e := range each {
		if !apart[k] {
			e = pool
		} else {
			components[k].own++
		}
		components[k].Shifts[slot] = e.shift(commonErrors)
	}
}

// prune drops, one at a time, the components without which the samples are
// explained nearly as well. Members are the parts of each sample, which sum to 1.
func prune(members [][]float64, components []Component, weights []float64) ([][]float64, []Component) {
	components = slices.Clone(components)
	shares, penalties := make([]float64, len(components)), make([]float64, len(components))
	for k, c := range components {
		shares[k], penalties[k] = c.Share, penalty*float64(1+c.own)
	}
	scale := floats.Sum(weights) / floats.Dot(weights, weights) // gives the likelihood its effective sample size
	for len(members) > 1 {
		worst, least := -1, 0.0
		for k, parts := range members {
			gain := floats.Sum(weights) * math.Log1p(-shares[k]/floats.Sum(shares))
			for i, part := range parts {
				gain += weights[i] * loss(part)
			}
			if gain = gain*scale - penalties[k]; gain < least {
				worst, least = k, gain
			}
		}
		if worst < 0 {
			break
		}
		dropped := members[worst]
		members, shares = slices.Delete(members, worst, worst+1), slices.Delete(shares, worst, worst+1)
		penalties, components = slices.Delete(penalties, worst, worst+1), slices.Delete(components, worst, worst+1)
		for i, part := range dropped {
			for _, parts := range members {
				parts[i] /= max(1-part, leastPart)
			}
		}
	}
	return members, components
}

const leastPart = 1e-12

// loss returns the log likelihood that a sample loses with that part of its density.
func loss(part float64) float64 {
	if part < 0.01 {
		return part
	}
	return -math.Log(max(1-part, leastPart))
}
