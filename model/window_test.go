package model_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

func apply(m model.Model, w model.Window) (model.Spec, error) {
	spec, err := model.Describe(m)
	if err != nil {
		return spec, err
	}
	return w.Apply(spec)
}

func within(t *testing.T, m model.Model, w model.Window) model.Spec {
	t.Helper()
	spec, err := apply(m, w)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

// mm1 has arrivals at rate 1 until time 500, and calls atEnd with its own total of the waits.
func mm1(load float64, atEnd func(r *model.Run, waited float64)) model.Spec {
	spec := simSpec(func(r *model.Run) error {
		sim, total := model.Sim(r, des.New), 0.0
		server, present := des.NewResource(sim, "server", 1), des.NewGauge(sim, "present")
		customer := func(p *des.Proc, id int) {
			arrived := p.Now()
			present.Add(1)
			server.Acquire(p)
			defer server.Release(p)
			total += p.Now() - arrived
			r.Add("waited", p.Now()-arrived)
			r.Add("served", 1)
			r.Set("running", total)
			p.Hold(r.Stream("service").At(id))
			present.Add(-1)
		}
		sim.Spawn("door", func(p *des.Proc) {
			for id := 0; p.Now() < r.Length(500); id++ {
				sim.SpawnID("customer", id, customer)
				p.Hold(r.Stream("gap").Next())
			}
		})
		err := sim.Run()
		r.Set("present", present.Mean())
		atEnd(r, total)
		return err
	}, "waited", "served", "present", "running", "other")
	spec.Streams = []randstream.Spec{{Name: "gap", Dist: dist.Exponential(1)}, {Name: "service", Dist: dist.Exponential(load)}}
	spec.Metrics = []model.Metric{model.Ratio("wait", "waited", "served"), model.Mean("served", "served"), model.Mean("present", "present")}
	return spec
}

func TestASteadyWindowMatchesTheory(t *testing.T) {
	const runs = 100
	spec := within(t, mm1(0.7, func(*model.Run, float64) {}), model.Window{From: 200, To: 2200, Steady: true})
	runner := newRunner(t, spec)
	var sums, squares [3]float64
	for number := range int64(runs) {
		out := mustRun(t, runner, number).Outputs()
		for i, x := range []float64{out[0] - out[1]*0.49/0.3, spec.Metrics[1].Value(out[1:]) - 1, spec.Metrics[2].Value(out[2:]) - 0.7/0.3} {
			sums[i], squares[i] = sums[i]+x, squares[i]+x*x
		}
	}
	for i, sum := range sums {
		if z := sum / math.Sqrt(squares[i]-sum*sum/runs); math.Abs(z) > 3.5 || len(spec.Warnings) > 0 {
			t.Errorf("%s is %.1f standard errors off, with warnings %q", spec.Metrics[i].Name, z, spec.Warnings)
		}
	}
}

func TestAnOutputThatCannotBeWarmedUpIsNeverSilent(t *testing.T) {
	const lost, total = "cannot be left out of them: other", "totals over the measured time only: served, other"
	for name, c := range map[string]struct {
		output string
		atEnd  func(*model.Run, float64)
		want   string
	}{
		"a local total, set":     {"other", func(r *model.Run, waited float64) { r.Set("other", waited) }, lost},
		"a local total, added":   {"other", func(r *model.Run, waited float64) { r.Add("other", waited) }, lost},
		"a constant":             {"other", func(r *model.Run, _ float64) { r.Set("other", 500) }, lost},
		"a local and an average": {"other", func(r *model.Run, waited float64) { r.Set("other", waited/1e6+r.Outputs()[2]) }, lost},
		"a running total":        {"running", func(*model.Run, float64) {}, lost},
		"a total over a length":  {"other", func(r *model.Run, _ float64) { r.Set("other", r.Outputs()[1]/500) }, total},
	} {
		m := mm1(0.5, c.atEnd)
		m.Metrics = append(m.Metrics, model.Mean("other", c.output))
		if got := strings.Join(within(t, m, model.Window{From: 100}).Warnings, "\n"); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}

	rare := false
	m := mm1(0.5, func(r *model.Run, _ float64) {
		if rare {
			r.Add("other", 1)
		}
	})
	m.Metrics = []model.Metric{model.Mean("other", "other")}
	runner := newRunner(t, within(t, m, model.Window{From: 100}))
	rare = true
	_, err := runner.Run(0)
	wantError(t, err, `cannot be left out of output "other"`)
	_, err = apply(m, model.Window{From: 100})
	wantError(t, err, "cannot be left out of other")
}

func TestAWindowIsRefused(t *testing.T) {
	for _, w := range []model.Window{{From: 12}, {From: 1, To: 13}} {
		if _, err := apply(simSpec(desk, "done"), w); !errors.Is(err, model.ErrTooShort) {
			t.Errorf("%+v: %v", w, err)
		}
	}
	_, err := apply(simSpec(desk, "done"), model.Window{From: 3, To: 2})
	wantError(t, err, "the window is from 3 to 2")
	_, err = apply(simSpec(func(r *model.Run) error { return errors.Join(desk(r), desk(r)) }, "done"), model.Window{From: 1})
	wantError(t, err, "more than one simulation")
	_, err = apply(simSpec(func(*model.Run) error { return nil }, "done"), model.Window{From: 1})
	wantError(t, err, "sees no clock")
}

func TestAModelWithItsOwnClock(t *testing.T) {
	m := simSpec(func(r *model.Run) error {
		for now := 0.0; now < r.Length(10); now++ {
			r.AddAt(now, "timed", now)
			r.Add("untimed", 1)
			r.ObserveAt(now, "x", now)
		}
		return nil
	}, "timed", "untimed")
	spec := within(t, m, model.Window{From: 18, To: 21})
	runner := newRunner(t, spec)
	var observed, sampled []float64
	runner.SetView(model.View{
		Observe: func(_ string, _, x float64) { observed = append(observed, x) },
		Every:   10, Sample: func(r *model.Run, time float64) { sampled = append(sampled, time, r.Outputs()[0]) },
	})
	same(t, mustRun(t, runner, 0).Outputs(), 57, 0)
	same(t, observed, 18, 19, 20)
	same(t, sampled, 10, 0, 20, 37)
	if len(spec.Metrics) != 1 {
		t.Errorf("the metrics are %+v", spec.Metrics)
	}
}
