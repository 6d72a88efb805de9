package vr_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/studytest"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/queue"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/vr"
)

const lineCustomers = 40

// line gives the mean wait of the first customers of an M/M/1 queue with arrival rate 1.
// They go round that many desks, which only a state can tell apart.
func line(service float64, desks int) model.Spec {
	return model.Spec{
		Name: "line", Outputs: []model.Output{{Name: "wait"}},
		Streams: []randstream.Spec{{Name: "gap", Dist: dist.Exponential(1)}, {Name: "service", Dist: dist.Exponential(service)}},
		Run: func(r *model.Run) error {
			sim := model.Sim(r, des.New)
			server := des.NewResource(sim, "server", 1)
			for i := range desks {
				des.NewGauge(sim, fmt.Sprint("desk", i)).Set(1)
			}
			sim.Source("customer", r.Stream("gap").Next, func(p *des.Proc, _ int) {
				arrived := p.Now()
				server.Acquire(p)
				r.Add("wait", (p.Now()-arrived)/lineCustomers)
				p.Hold(r.Stream("service").Next())
				server.Release(p)
			}).Limit(lineCustomers)
			return sim.Run()
		},
	}
}

// lineWait is the exact mean, from the chain of the number that each customer finds.
func lineWait(service float64) (wait float64) {
	found, leaves := []float64{1}, 1/(1+service)
	for range lineCustomers {
		next := make([]float64, len(found)+1)
		for n, p := range found {
			wait += p * float64(n) * service / lineCustomers
			for left := n + 1; left > 0; left-- {
				next[left] += p * (1 - leaves)
				p *= leaves
			}
			next[0] += p
		}
		found = next
	}
	return wait
}

func TestStateControlsGainOnAPlainQueue(t *testing.T) {
	study := experiment.Study{Model: line(0.8, 0), Versus: []model.Model{line(0.7, 0)}, Reps: 1000, Plugins: []experiment.Plugin{vr.Auto{}}}
	r := studytest.Run(t, study)
	mean := studytest.Find(t, r, experiment.KindMean, "wait")
	studytest.Near(t, mean, lineWait(0.8), 0)
	studytest.Near(t, r.Aims[0], lineWait(0.7)-lineWait(0.8), 0)
	// Over seeds, the factors are 60 ± 18 and 205 ± 45.
	if mean.VRF < 15 || r.Aims[0].VRF < 90 || r.PilotRuns > 100 {
		t.Errorf("factors of %.1f and %.1f after %d pilot runs", mean.VRF, r.Aims[0].VRF, r.PilotRuns)
	}
	if study.Workers = 3; fmt.Sprint(studytest.Run(t, study).Estimates) != fmt.Sprint(r.Estimates) {
		t.Error("three workers give another result")
	}
}

func TestStateControlsCover(t *testing.T) {
	const seeds = 40
	m, hits := studytest.With(t, queue.Default(), "customers=40", "arrival=exp(mean=1)", "service=exp(mean=0.8)"), 0
	for seed := range uint64(seeds) {
		e := studytest.Run(t, experiment.Study{Model: m, Metric: "mean_wait", Seed: seed, Reps: 300, Plugins: []experiment.Plugin{vr.Controls{}}}).Aims[0]
		if truth := lineWait(0.8); e.Low <= truth && truth <= e.High && strings.Contains(fmt.Sprint(e.Controls), "state1") {
			hits++
		}
	}
	studytest.Covers(t, "the direct queue", hits, seeds, 0.95)
}

func TestALargeStateIsNotRead(t *testing.T) {
	r := studytest.Run(t, experiment.Study{Model: line(0.8, 1000), Reps: 100, Plugins: []experiment.Plugin{vr.Controls{}}})
	if r.PilotRuns > 6 || strings.Contains(fmt.Sprint(r.Aims[0].Controls), "state1") {
		t.Errorf("%d pilot runs, and the controls %v", r.PilotRuns, r.Aims[0].Controls)
	}
}

// claims adds up five lognormal claims of mean 1, each paid up to a limit.
func claims(sigma, limit float64) model.Spec {
	return model.Spec{
		Name: "claims", Outputs: []model.Output{{Name: "paid"}},
		Streams: []randstream.Spec{{Name: "claim", Dist: dist.Lognormal(1, math.Sqrt(math.Expm1(sigma*sigma))), Draws: 5}},
		Run: func(r *model.Run) error {
			for range 5 {
				r.Add("paid", min(r.Stream("claim").Next(), limit))
			}
			return nil
		},
	}
}

func TestALongTailIsAControlOnlyWhereItActsInProportion(t *testing.T) {
	const seeds = 100
	study, hits := experiment.Study{Model: claims(2, math.Inf(1)), Reps: 1000, Plugins: []experiment.Plugin{vr.Controls{}}}, 0
	for study.Seed = range uint64(seeds) {
		if e := studytest.Run(t, study).Aims[0]; e.Low <= 5 && 5 <= e.High && e.VRF > 100 {
			hits++
		}
	}
	studytest.Covers(t, "unlimited claims", hits, seeds, 0.95)
	study.Model = claims(2, 2000) // which few studies of this size meet
	if e := studytest.Run(t, study).Aims[0]; strings.Contains(fmt.Sprint(e.Controls), "sum(claim)") {
		t.Errorf("limited claims have the controls %v", e.Controls)
	}
}

func TestAutoCostsLittleAtALoosePrecision(t *testing.T) {
	for _, m := range []model.Model{queue.Default(), pairBase} {
		for _, halfWidth := range []float64{0.2, 0.02, 0.005} {
			study := experiment.Study{Model: m, Precision: experiment.Precision{HalfWidth: halfWidth, Relative: true}}
			plain := studytest.Run(t, study)
			study.Plugins = []experiment.Plugin{vr.Auto{}}
			if r := studytest.Run(t, study); r.Work > 1.1*plain.Work {
				t.Errorf("%s to %v: %.0f runs with %v, and %.0f without", r.Model, halfWidth, r.Work, r.Plugins, plain.Work)
			} else {
				t.Logf("%s to %v: %.0f runs with %v, and %.0f without", r.Model, halfWidth, r.Work, r.Plugins, plain.Work)
			}
		}
	}
}
