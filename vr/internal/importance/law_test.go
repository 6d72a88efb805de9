package importance

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/randstream"
)

var (
	queueSpecs   = []randstream.Spec{{Name: "gap", Dist: dist.Exponential(1)}, {Name: "service", Dist: dist.Exponential(0.5)}}
	queueStreams = []Stream{{"gap", queueSpecs[0].Dist, 20}, {"service", queueSpecs[1].Dist, 20}}
	queueDists   = map[string]dist.Dist{"gap": queueSpecs[0].Dist, "service": queueSpecs[1].Dist}
)

// lastWaits visits runs of a queue that are drawn from the mixture.
func lastWaits(stage, runs int, from *Mixture, visit func(*randstream.Set, float64)) error {
	set, err := randstream.NewSet(from.Wrap(randstream.Generator{Seed: uint64(stage)}), queueSpecs...)
	if err != nil {
		return err
	}
	for run := range int64(runs) {
		set.StartRun(run)
		var wait float64
		for range 20 {
			wait = max(0, wait+set.At(1).Next()-set.At(0).Next())
		}
		visit(set, wait)
	}
	return nil
}

func queueLaw(t *testing.T, fixedRanges bool) Law {
	t.Helper()
	found, err := Search{Layout: NewLayout(queueStreams), Streams: queueSpecs, FixedRanges: fixedRanges, Sample: lastWaits}.Find(Event{Level: 7})
	if err != nil {
		t.Fatal(err)
	}
	return Law{queueStreams, found.Components, found.Probability}
}

func TestAStoredLawGivesTheSameRuns(t *testing.T) {
	for _, fixedRanges := range []bool{false, true} {
		law := queueLaw(t, fixedRanges)
		if slices.ContainsFunc(law.Components, func(c Component) bool { return c.Window != nil }) == fixedRanges {
			t.Errorf("FixedRanges is %v, and so is whether the law has a window", fixedRanges)
		}
		text, err := json.Marshal(law)
		if err != nil {
			t.Fatal(err)
		}
		var stored Law
		if err := json.Unmarshal(text, &stored); err != nil {
			t.Fatal(err)
		}
		rebuilt, err := stored.Mixture(queueDists)
		if err != nil {
			t.Fatal(err)
		}
		runs := func(m *Mixture) (all []float64) {
			weigher := m.NewWeigher(queueSpecs)
			if err := lastWaits(99, 200, m, func(set *randstream.Set, wait float64) { all = append(all, wait, weigher.LogWeight(set)) }); err != nil {
				t.Fatal(err)
			}
			return all
		}
		if !slices.Equal(runs(rebuilt), runs(NewMixture(NewLayout(queueStreams), law.Components, law.Probability))) {
			t.Errorf("FixedRanges %v: the waits or weights differ", fixedRanges)
		}
	}
}

func TestABadStoredLawIsRefused(t *testing.T) {
	for i, c := range []struct {
		want   string
		damage func(*Law)
	}{
		{"does not have", func(l *Law) { l.Streams[0].Name = "other" }},
		{"damaged", func(l *Law) { l.Streams[0].Name = "service" }},
		{"damaged", func(l *Law) { l.Streams[0].Length = 0 }},
		{"damaged", func(l *Law) { l.Streams[0].Length = 30 }},
		{"damaged", func(l *Law) { l.Components[0].Shifts = nil }},
		{"damaged", func(l *Law) { l.Components[0].Shifts[0].Wider = -1 }},
		{"damaged", func(l *Law) { l.Components[0].Window.Starts[3] *= 2 }},
	} {
		law := Law{slices.Clone(queueStreams), []Component{windowed(NewLayout(queueStreams))}, 1e-4}
		if _, err := law.Mixture(queueDists); err != nil {
			t.Fatal(err)
		}
		c.damage(&law)
		if _, err := law.Mixture(queueDists); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("case %d: the error is %v, want %q", i, err, c.want)
		}
	}
}
