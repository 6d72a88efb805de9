package modeltest_test

import (
	"strings"
	"testing"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/model/modeltest"
)

// visit has each run followed by a process at a desk with one unit.
func visit(body func(*des.Proc, *des.Resource)) func(*model.Spec) {
	return then(func(r *model.Run) {
		sim := des.New()
		defer sim.Close()
		sim.Trace(r.Log())
		desk := des.NewResource(sim, "desk", 1)
		sim.Spawn("visitor", func(p *des.Proc) { body(p, desk) })
		if err := sim.Run(); err != nil {
			panic(err)
		}
	})
}

// mistyped has an Example that names no parameter, and returns its copy by value.
type mistyped struct{ n int }

func (mistyped) Spec() (model.Spec, error) {
	spec := sound()
	spec.Example = "m=2"
	return spec, nil
}

func (m mistyped) Params() (model.Model, []model.Param) {
	return m, []model.Param{model.Int("n", &m.n, "", "")}
}

func TestCheckFindsSilentSlips(t *testing.T) {
	spoilt := func(spoil func(*model.Spec)) model.Model {
		spec := sound()
		spoil(&spec)
		return spec
	}
	for want, m := range map[string]model.Model{
		"both Next and At": spoilt(then(func(r *model.Run) { r.Stream("toss").At(0) })),
		`"unreleased"`:     spoilt(visit(func(p *des.Proc, desk *des.Resource) { desk.Acquire(p) })),
		`"stuck"`:          spoilt(visit(func(p *des.Proc, desk *des.Resource) { desk.Acquire(p); desk.Use(p, 1) })),
		"had no effect":    mistyped{},
		`Example "m=2"`:    mistyped{},
	} {
		if err := modeltest.Check(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := modeltest.Check(spoilt(visit(func(p *des.Proc, desk *des.Resource) { desk.Use(p, 1) }))); err != nil {
		t.Error(err)
	}
}

// gridlock has two jobs each hold what the other wants, while arrivals go on.
func gridlock(sim *des.Sim) {
	pair := []*des.Resource{des.NewResource(sim, "a", 1), des.NewResource(sim, "b", 1)}
	for id := range 9 {
		sim.SpawnID("job", id, func(p *des.Proc, id int) {
			p.Hold(float64(id))
			pair[id%2].Acquire(p)
			p.Hold(2)
			pair[1-id%2].Acquire(p)
		})
	}
	if err := sim.RunUntil(5); err != nil {
		panic(err)
	}
}

func TestCheckSeesTheKernel(t *testing.T) {
	unseen := func(use func(*model.Run, *des.Sim)) func(*model.Run) {
		return func(r *model.Run) {
			sim := des.New()
			defer sim.Close()
			sim.Trace(r.Log()) // the line to change
			use(r, sim)
		}
	}
	for want, more := range map[string]func(*model.Run){
		"run 0: deadlock: at time 5, job 0 waits": func(r *model.Run) { gridlock(model.Sim(r, des.New)) },
		"at time 5, job 0 waits":                  unseen(func(_ *model.Run, sim *des.Sim) { gridlock(sim) }),
		"runs their deferred calls; at ": unseen(func(r *model.Run, sim *des.Sim) {
			sim.Spawn("stayer", func(p *des.Proc) {
				defer r.Add("u", 1e-9)
				p.Hold(2)
			})
			_ = sim.RunUntil(1)
		}),
	} {
		spec := sound()
		then(more)(&spec)
		if err := modeltest.Check(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		advice, seen := modeltest.Advice(spec), strings.HasPrefix(want, "run 0")
		if seen != (len(advice) == 0) || !seen && !strings.Contains(advice[0], "watch_test.go:82, write sim := model.Sim") {
			t.Errorf("%s: the advice is %q", want, advice)
		}
	}
}
