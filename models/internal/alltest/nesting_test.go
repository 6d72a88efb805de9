package alltest

import (
	"slices"
	"testing"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	st "github.com/desrun/desrun/internal/studytest"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
	"github.com/desrun/desrun/models/multiskill"
	"github.com/desrun/desrun/models/network"
	"github.com/desrun/desrun/models/queue"
	"github.com/desrun/desrun/randstream"
)

func describe(t *testing.T, m model.Model) model.Spec {
	t.Helper()
	spec, err := model.Describe(m)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func thirdRun(t *testing.T, m model.Model) (outputs []float64) {
	t.Helper()
	runner, err := model.NewRunner(m, randstream.Generator{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer runner.Close()
	for number := range int64(3) {
		run, err := runner.Run(number)
		if err != nil {
			t.Fatal(err)
		}
		outputs = slices.Clone(run.Outputs())
	}
	return outputs
}

func TestOneRunMayCallTwoModelsOfAKind(t *testing.T) {
	project := func(engine string, lag float64) model.Model {
		return network.Model{Engine: engine, Activities: []network.Activity{
			{ID: "a", Duration: dist.Uniform(1, 2)},
			{ID: "b", Duration: dist.Uniform(1, 2), Predecessors: []network.Link{{From: "a", Lag: lag}}},
		}}
	}
	line := func(change string) model.Model {
		return st.With(t, queue.Default(), "arrival=const(1); service=const(4);"+change)
	}
	for name, pair := range map[string][2]model.Model{
		"direct networks": {project("direct", 0), project("direct", 5)},
		"kernel networks": {project("des", 0), project("des", 5)},
		"direct queues":   {line("servers=2"), line("servers=3")},
		"kernel queues":   {line("servers=2; engine=des"), line("servers=3; engine=des")},
		"call centres":    {callcenter.Default(), st.With(t, callcenter.Default(), "agents+=1")},
		"skills":          {multiskill.Default(), st.With(t, multiskill.Default(), "agents.sellers+=1")},
	} {
		a, b := describe(t, pair[0]), describe(t, pair[1])
		want := [2][]float64{thirdRun(t, a), thirdRun(t, b)}
		var got [2][]float64
		both := a
		both.Outputs = append(slices.Clone(a.Outputs), model.Output{Name: "own"})
		both.Run = func(r *model.Run) error {
			r.Set("own", 7)
			sim := model.Keep(r, des.New)
			sim.Reset()
			sim.Spawn("user", func(p *des.Proc) {
				for i, inner := range []model.Spec{a, b} {
					p.Hold(1)
					r.Streams().StartRun(2) // the same draws for both
					if err := inner.Run(r); err != nil {
						panic(err)
					}
					got[i] = slices.Clone(r.Outputs()[:len(a.Outputs)])
				}
			})
			return sim.Run()
		}
		own := thirdRun(t, both)[len(a.Outputs)]
		if slices.Equal(want[0], want[1]) || !slices.Equal(got[0], want[0]) || !slices.Equal(got[1], want[1]) || own != 7 {
			t.Errorf("%s: got %v and %v of its own, want %v", name, got, own, want)
		}
	}
}
