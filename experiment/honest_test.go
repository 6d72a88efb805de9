package experiment_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/studytest"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/vr"
)

// cost is scale times a gamma draw of mean 1, plus 1,000 times a draw of the risk.
func cost(scale float64, risk dist.Dist) model.Spec {
	return model.Spec{
		Name: "cost", Outputs: []model.Output{{Name: "y"}},
		Streams: []randstream.Spec{{Name: "work", Dist: dist.Gamma(4, 1), Draws: 1}, {Name: "risk", Dist: risk, Draws: 1}},
		Run: func(r *model.Run) error {
			r.Set("y", scale*r.Stream("work").Next()+1000*r.Stream("risk").Next())
			return nil
		},
	}
}

func TestRareValuesCountAtTheirChances(t *testing.T) {
	outlier := append(slices.Repeat([]float64{0.001, 0.002, 0.003, 0.004, 0.005}, 400), 1)
	for i := range 2000 {
		outlier[i] += float64(i%40) * 1e-6 // so that the law has many values
	}
	for name, laws := range map[string][2]dist.Dist{
		"two rare chances":        {dist.Bernoulli(0.001), dist.Bernoulli(0.002)},
		"two close chances":       {dist.Bernoulli(0.3), dist.Bernoulli(0.3005)},
		"a rare count":            {dist.Poisson(0.0004), dist.Poisson(0.0008)},
		"two close counts":        {dist.Poisson(9), dist.Poisson(9.0005)},
		"a rare case in between":  {dist.Discrete([]float64{0, 1, 2}, []float64{500, 1, 499}), dist.Discrete([]float64{0, 1.5, 2}, []float64{500, 1, 499})},
		"an outlier in the data":  {dist.Empirical(outlier), dist.Scale(dist.Empirical(outlier), 1.5)},
		"a rare continuous value": {dist.Clamp(dist.Normal(-3.3, 1), 0, 9), dist.Clamp(dist.Normal(-3.2, 1), 0, 9)},
	} {
		const seeds = 30
		truth, hits := -0.5+1000*(laws[1].Mean()-laws[0].Mean()), 0
		for seed := range uint64(seeds) {
			r := studytest.Run(t, experiment.Study{
				Model: cost(100, laws[0]), Versus: []model.Model{cost(99.5, laws[1])}, Plugins: []experiment.Plugin{vr.CRN{}}, Reps: 500, Seed: seed, Workers: 1,
			})
			if r.Aims[0].Contains(truth) {
				hits++
			}
		}
		studytest.Covers(t, name, hits, seeds, 0.95)
	}
}

func TestRareValuesWithEveryPluginInShards(t *testing.T) {
	m := cost(10, dist.Bernoulli(0.0005))
	for _, plugins := range [][]experiment.Plugin{
		{vr.Antithetic{}}, {vr.Controls{}}, {vr.RQMC{}}, {vr.LHS{}, vr.Controls{}},
		{vr.Importance{Proposals: map[string]dist.Dist{"work": dist.Gamma(4, 1.1)}}},
	} {
		study := experiment.Study{Model: m, Plugins: plugins, Reps: 1024}
		job := prepared(t, study)
		whole := advanced(t, job, job.Start())
		r := must(job.Result(whole))
		if e := r.Aims[0]; math.Abs(e.Estimate-10.5) > 2*e.HalfWidth() || e.HalfWidth() > 0.6 { // plain sampling's is 1.4
			t.Errorf("%v: %+v", r.Plugins, e.Interval)
		}
		merged := must(job.Merge(decoded(t, job, encoded(t, finishedShard(t, job, 1, 2))), finishedShard(t, job, 2, 2)))
		if everyBit(t, job, merged) != everyBit(t, job, whole) {
			t.Errorf("%v: the shards differ from one process", r.Plugins)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestPlainSamplingKeepsItsMeanButAllowsForRareValues(t *testing.T) {
	var sum float64
	r := studytest.Run(t, experiment.Study{Model: cost(1, dist.Bernoulli(1e-5)), Reps: 20_000, OnRun: func(s experiment.Sample) error {
		sum += s.Outputs[0]
		return nil
	}})
	if e := r.Aims[0]; math.Abs(e.Estimate-sum/20_000) > 1e-12 || !e.Contains(1.01) || len(r.Warnings) > 0 {
		t.Errorf("got %+v and %q for runs of mean %v", e.Interval, r.Warnings, sum/20_000)
	}
}

func TestARareValueThatFailsIsNamedAndStopsNothing(t *testing.T) {
	failing := func(scale float64) model.Spec {
		m := cost(scale, dist.Bernoulli(1e-9))
		run := m.Run
		m.Cost, m.Run = 1e5, func(r *model.Run) error {
			if r.Stream("risk").At(0) == 1 {
				return errors.New("not thought of")
			}
			return run(r)
		}
		return m
	}
	r := studytest.Run(t, experiment.Study{
		Model: failing(1), Versus: []model.Model{failing(2), failing(3)}, Plugins: []experiment.Plugin{vr.CRN{}}, Precision: experiment.Precision{HalfWidth: 1},
	})
	if !warns(r, "rare values of stream risk") || !warns(r, "not thought of") || r.Reps <= 500 || len(r.Ranking.Lowest) != 3 {
		t.Errorf("%d runs, %+v, %q", r.Reps, r.Ranking, r.Warnings)
	}
}

// hidden has a field that is no parameter, and that shows only in rare runs.
type hidden struct{ penalty float64 }

func (h hidden) Spec() (model.Spec, error) {
	return model.Spec{
		Name: "hidden", Cost: 1e5, Outputs: []model.Output{{Name: "y"}}, Streams: []randstream.Spec{{Name: "x", Dist: dist.Normal(0, 1)}},
		Run: func(r *model.Run) error {
			if x := r.Stream("x"); x.Next()+x.Next() > 9 {
				r.Set("y", h.penalty)
			}
			r.Add("y", r.Stream("x").Next())
			return nil
		},
	}, nil
}

func TestScenariosAreIdenticalOnlyWhenTheyAre(t *testing.T) {
	for _, c := range []struct {
		base, other model.Model
		same        bool
	}{{hidden{1}, hidden{1}, true}, {hidden{1}, hidden{2}, false}, {must(hidden{1}.Spec()), must(hidden{2}.Spec()), false}} {
		r := studytest.Run(t, experiment.Study{
			Model: c.base, Versus: []model.Model{c.other}, Plugins: []experiment.Plugin{vr.CRN{}}, Precision: experiment.Precision{HalfWidth: 0.1, Relative: true},
		})
		if r.Aims[0].HalfWidth() != 0 || warns(r, "showed no error") == c.same || (r.Reps == 500) != c.same {
			t.Errorf("%v and %v: %d runs, %q", c.base, c.other, r.Reps, r.Warnings)
		}
	}
}

func TestIntervalsStayWithinTheMetricsRange(t *testing.T) {
	m := model.Spec{
		Name: "rare", Streams: []randstream.Spec{{Name: "x", Dist: dist.Normal(0, 1), Draws: 1}},
		Outputs: []model.Output{{Name: "hit", Kind: model.Indicator}, {Name: "excess"}, {Name: "missed", Kind: model.Count}, {Name: "one"}},
		Metrics: []model.Metric{model.Mean("hit", "hit"), model.Mean("excess", "excess"), model.Ratio("share", "missed", "one")},
		Run: func(r *model.Run) error {
			excess := max(0, r.Stream("x").Next()-2.326)
			copy(r.Outputs(), []float64{math.Ceil(excess / 100), excess, 1 - math.Ceil(excess/100), 1})
			return nil
		},
	}
	for seed := range uint64(30) {
		r := studytest.Run(t, experiment.Study{Model: m, Reps: 300, Seed: seed, Plugins: []experiment.Plugin{vr.Antithetic{}}})
		if slices.ContainsFunc(r.Estimates, func(e experiment.Estimate) bool { return e.Low < 0 || e.High > 1 }) {
			t.Errorf("seed %d: %s", seed, fmt.Sprint(r.Estimates))
		}
	}
}

func TestAnInfiniteVarianceIsNamedUnlessTheModelLimitsIt(t *testing.T) {
	for limit, want := range map[float64]bool{math.Inf(1): true, 3: false} {
		m := cost(1, dist.Pareto(1.5, 0.5))
		m.Run = func(r *model.Run) error {
			r.Set("y", min(limit, r.Stream("risk").Next()))
			return nil
		}
		if r := studytest.Run(t, experiment.Study{Model: m, Reps: 2000}); warns(r, "stream risk has an infinite variance") != want || warns(r, "make more runs") {
			t.Errorf("limit %v: %q", limit, r.Warnings)
		}
	}
}
