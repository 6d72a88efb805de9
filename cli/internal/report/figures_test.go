package report

import (
	"math"
	"slices"
	"strconv"
	"testing"
)

// Evenly spread values with exponential weights stand for an exponential sample.
func weightedExponential() (values, weights []float64) {
	for i := range KeptRuns {
		x := 20 * (float64(i) + 0.5) / KeptRuns
		values, weights = append(values, x), append(weights, math.Exp(-x))
	}
	return values, weights
}

func TestTheSCurveFollowsTheWeights(t *testing.T) {
	curve := cumulative(weightedExponential())
	for _, p := range curve {
		if want := 1 - math.Exp(-p.X); math.Abs(p.Y-want) > 0.001 {
			t.Fatalf("the curve at %v is %v, want %v", p.X, p.Y, want)
		}
	}
	if n := len(curve); n < 100 || n > 1000 || curve[n-1].Y < 0.999 {
		t.Errorf("the curve has %d points and ends at %v", n, curve[n-1])
	}
}

func TestTheHistogramFollowsTheWeights(t *testing.T) {
	values, weights := weightedExponential()
	b := histogram("x", values, weights)
	for i, share := range b.shares {
		from := b.start + float64(i)*b.width
		if want := math.Exp(-from) - math.Exp(-from-b.width); math.Abs(share-want) > 1e-6 {
			t.Errorf("the share from %v is %v, want %v", from, share, want)
		}
	}
	if len(b.shares) < 10 {
		t.Errorf("there are %d bins", len(b.shares))
	}
}

func TestTicksSayWhereTheyAre(t *testing.T) {
	for _, r := range [][2]float64{{0, 1}, {-0.3, 0.02}, {41.8193, 41.8219}, {1e-9, 3e-9}, {-5e12, 7e12}, {0, 123456}} {
		ticks := roundTicks(r[0], r[1])
		for _, tick := range ticks {
			if x, err := strconv.ParseFloat(tick.Label, 64); err != nil || math.Abs(x-tick.Value) > 1e-6*(r[1]-r[0]) || tick.Label == "-0.00" {
				t.Errorf("the tick at %v says %q", tick.Value, tick.Label)
			}
		}
		if len(ticks) < 2 || len(ticks) > 8 {
			t.Errorf("%v has the ticks %v", r, ticks)
		}
	}
}

func TestMembersAreNamedByWhatTellsThemApart(t *testing.T) {
	shared, names := distinguish([]member{{name: "A", doc: "chance that Dig is late"}, {name: "B", doc: "chance that Lay the floor is late"}})
	if shared != "chance that each is late" || !slices.Equal(names, []string{"Dig", "Lay the floor"}) {
		t.Errorf("got %q and %q", shared, names)
	}
	shared, names = distinguish([]member{{name: "A", doc: "the same"}, {name: "B", doc: "the same"}})
	if shared != "the same" || !slices.Equal(names, []string{"A", "B"}) {
		t.Errorf("got %q and %q", shared, names)
	}
}
