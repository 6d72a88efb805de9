package infer

import (
	"math"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/stats"
)

// boundEvents replaces the t interval where counting gives a better one: always
// for a plain probability, and otherwise when no unit saw an event, since 0 ± 0
// would be a lie.
func (in *inference) boundEvents(f *finding) {
	e, p := f.of, in.study
	t, units, level := e.Terms[0], in.part.End, p.Level
	if e.Form != part.Sum || !in.isCounted(t) {
		return
	}
	if !in.isRandom(e) {
		return // 0 ± 0 is the truth
	}
	probability := t.Form == part.Mean && p.Columns[t.Columns[0]].Values == part.Indicators
	if e.Kind == part.KindMean && probability && in.isPlain(e, f.fit) {
		if v, err := stats.Binomial(int64(math.Round(f.fit.estimate*float64(units))), units, level); err == nil {
			f.Low, f.High, f.exact = v.Low, v.High, true
		}
		return
	}
	if e.Kind == part.KindMean && probability && p.Weighted && p.MaxWeight > 0 {
		in.boundWeightedEvents(f)
		return
	}
	if f.fit.stdError != 0 {
		return
	}
	unseen := unseenChance(units, level)
	if p.Weighted {
		unseen = math.NaN() // its weight is unknown
	}
	if t.Form == part.Ratio {
		size := math.Abs(f.fit.means[t.At[1]])
		if p.Columns[t.Columns[1]].Values == part.Counts {
			size = min(size, 1) // events cluster: in the run not seen, every call may be one
		}
		unseen /= size
	}
	switch value := f.fit.estimate; {
	case e.Kind == part.KindMean && value == 0:
		f.High = unseen
	case e.Kind == part.KindMean && value == 1 && (probability || t.Form == part.Ratio):
		f.Low = 1 - unseen
	case len(e.Terms) == 2 && probability && value == 0 && !in.alike(e.Terms[0].Scenario, e.Terms[1].Scenario):
		f.Low, f.High = -unseen*e.Scale[0], unseen*e.Scale[0]
	case p.Block > 1 && !p.Weighted && t.Form == part.Mean && value != 0:
		// Nearly all point sets can agree on a count that is a fraction of one run off.
		step := unseen * e.Scale[0] / float64(p.Block)
		f.Low, f.High = value-step, value+step
	}
}

// isCounted reports whether the term is a mean or a ratio of a number of events.
func (in *inference) isCounted(t part.Term) bool {
	return (t.Form == part.Mean || t.Form == part.Ratio) && in.study.Columns[t.Columns[0]].Values != ""
}

// isRandom reports whether anything in the estimand's scenarios is left to chance.
func (in *inference) isRandom(e *part.Estimand) bool {
	return slices.ContainsFunc(e.Terms, func(t part.Term) bool { return in.study.Scenarios[t.Scenario].Random })
}

// unseenChance is the Clopper-Pearson bound on the chance that a trial differs from all n seen.
func unseenChance(n int64, level float64) float64 {
	return -math.Expm1(math.Log((1-level)/2) / float64(n))
}

// boundWeightedEvents widens the interval of a probability that rests on few events,
// or few exceptions. Under a law made for another event, those seen may all be light.
func (in *inference) boundWeightedEvents(f *finding) {
	p, value := in.study, f.fit.estimate
	unseen := p.MaxWeight * unseenChance(in.part.End*p.Block, p.Level)
	few := math.Sqrt(fewEvents) * f.fit.stdError
	if value <= few {
		f.Low, f.High = max(0, f.Low), min(1, f.High+unseen)
	}
	if 1-value <= few {
		f.Low, f.High = max(0, f.Low-unseen), min(1, f.High)
	}
}

// alike reports whether two scenarios have the same parameters and agree in
// every output of the first units. They are then taken to be one system.
func (in *inference) alike(a, b int) bool {
	s := in.study
	same, known := in.alikes[[2]int{a, b}]
	if known {
		return same
	}
	first, second := s.Outputs(a), s.Outputs(b)
	same = !s.Scenarios[a].Shadow && !s.Scenarios[b].Shadow && slices.Equal(s.Scenarios[a].Parameters, s.Scenarios[b].Parameters)
	for row := range slices.Chunk(in.part.FirstRows(), s.Width()) {
		same = same && slices.Equal(row[first.First:][:first.Len], row[second.First:][:second.Len])
	}
	in.alikes[[2]int{a, b}] = same
	return same
}
