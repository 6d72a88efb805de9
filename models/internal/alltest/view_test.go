package alltest

import (
	"math"
	"slices"
	"testing"

	st "github.com/desrun/desrun/internal/studytest"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
	"github.com/desrun/desrun/models/queue"
	"github.com/desrun/desrun/randstream"
)

// viewed makes some runs with a view, and returns the sums of their outputs.
func viewed(t *testing.T, spec model.Spec, view model.View, runs int64, each func(*model.Run)) map[string]float64 {
	t.Helper()
	runner, err := model.NewRunner(spec, randstream.Generator{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer runner.Close()
	runner.SetView(view)
	sums := map[string]float64{}
	for number := range runs {
		run, err := runner.Run(number)
		if err != nil {
			t.Fatal(err)
		}
		for i, x := range run.Outputs() {
			sums[spec.Outputs[i].Name] += x
		}
		each(run)
	}
	return sums
}

func TestObservationsAndUsageAgreeWithTheOutputs(t *testing.T) {
	line := describe(t, st.With(t, queue.Default(), "servers=2; service.mean=1.7; customers=9000"))
	centre := describe(t, callcenter.Default())
	apply := func(spec model.Spec, w model.Window) model.Spec {
		spec, err := w.Apply(spec)
		if err != nil {
			t.Fatal(err)
		}
		return spec
	}
	for name, c := range map[string]struct {
		spec          model.Spec
		waited, busy  string
		count, number float64 // turn those outputs into totals
	}{
		"queue":            {line, "mean_wait", "busy", 9000, 2},
		"queue, windowed":  {apply(line, model.Window{From: 100, To: 20_000}), "waited", "busy", 1, 2},
		"centre":           {centre, "waited", "handled", 1, 1},
		"centre, windowed": {apply(centre, model.Window{From: 5000, To: 30_000}), "waited", "", 1, 0},
	} {
		var waited, busy float64
		view := model.View{Usage: true, Observe: func(_ string, _, wait float64) { waited += wait }}
		plain := viewed(t, c.spec, model.View{}, 3, func(*model.Run) {})
		out := viewed(t, c.spec, view, 3, func(r *model.Run) {
			if busy += r.Usage()[0].Busy; slices.ContainsFunc(r.Faults(), func(f model.Fault) bool { return f.Kind != model.Growth }) {
				t.Errorf("%s: %v", name, r.Faults())
			}
		})
		off := func(a, b float64) bool { return !(math.Abs(a/b-1) < 1e-9) }
		if off(waited, out[c.waited]*c.count) || c.busy != "" && off(busy, out[c.busy]*c.number) || out[c.waited] != plain[c.waited] {
			t.Errorf("%s: observed waits of %v and busy time of %v, but the outputs are %v, and %v without a view", name, waited, busy, out, plain)
		}
	}
}

// In M/M/1 at load 0.8 with service rate 1, the mean wait is 4 and its 0.9-quantile 10.3972.
func TestASteadyQueueMatchesTheory(t *testing.T) {
	const runs = 200
	m := describe(t, st.With(t, queue.Default(), "arrival.mean=1.25; service.mean=1"))
	spec, err := model.Window{From: 500, To: 10_000, Steady: true}.Apply(m)
	if err != nil {
		t.Fatal(err)
	}
	var above float64
	var sums, squares [2]float64
	viewed(t, spec, model.View{Observe: func(_ string, _, wait float64) {
		if wait > 10.3972 {
			above++
		}
	}}, runs, func(r *model.Run) {
		customers, waited := r.Outputs()[0], r.Outputs()[1]
		for i, x := range []float64{waited - 4*customers, above - 0.1*customers} {
			sums[i], squares[i] = sums[i]+x, squares[i]+x*x
		}
		above = 0
	})
	for i, sum := range sums {
		if z := sum / math.Sqrt(squares[i]-sum*sum/runs); math.Abs(z) > 3.5 {
			t.Errorf("statistic %d is %.1f standard errors off", i, z)
		}
	}
	_, err = model.Window{From: 1, To: 2, Steady: true}.Apply(describe(t, st.With(t, queue.Default(), "service.mean=1")))
	st.Refused(t, err, "no steady state")
}
