package des_test

import (
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/rs/zerolog"

	"github.com/desrun/desrun/des"
)

func TestLoopsWithoutDelayEndInAnError(t *testing.T) {
	for name, step := range map[string]func(*des.Proc, *des.Gate, *des.Resource){
		"hold":      func(p *des.Proc, _ *des.Gate, _ *des.Resource) { p.Hold(0) },
		"tiny hold": func(p *des.Proc, _ *des.Gate, _ *des.Resource) { p.Hold(1e-300) },
		"open gate": func(p *des.Proc, g *des.Gate, _ *des.Resource) { g.Wait(p) },
		"timeout":   func(p *des.Proc, _ *des.Gate, _ *des.Resource) { p.WaitAnyWithin(0) },
		"free resource": func(p *des.Proc, _ *des.Gate, r *des.Resource) {
			r.Acquire(p)
			r.Release(p)
		},
	} {
		s := newScript(t)
		equal(t, s.SetLimits(des.Limits{EventsAtOneTime: 5000}), nil)
		gate, r := des.NewGate(s.Sim, "g"), des.NewResource(s.Sim, "r", 1)
		gate.Open()
		s.from(3, name, func(p *des.Proc) {
			for {
				step(p, gate, r)
			}
		})
		wantError(t, s.Run(), name, "at time 3", "5000 events without the clock moving")
		if n := s.Events(); n < 5000 || n > 5000+1024+2 {
			t.Errorf("%s: stopped after %d events", name, n)
		}
	}
}

func TestDefaultLimitsTellALoopFromALongRun(t *testing.T) {
	sim := newSim(t)
	var loop func()
	loop = func() { sim.After(0, loop) }
	loop()
	equal(t, errors.Is(sim.Run(), des.ErrLimit), true)
	refused := sim.Events()

	sim.Reset()
	sim.Spawn("long", func(p *des.Proc) {
		for range refused + 2048 {
			p.Hold(1)
		}
	})
	run(t, sim)
}

func TestLimitOnEventsIsExact(t *testing.T) {
	sim := newSim(t)
	equal(t, sim.SetLimits(des.Limits{Events: 2000}), nil)
	holds := func(p *des.Proc, n int) {
		for range n {
			p.Hold(1)
		}
	}
	sim.SpawnID("fits", 1999, holds)
	equal(t, sim.RunUntil(5000), nil)
	sim.Reset()
	sim.SpawnID("too long", 2000, holds)
	wantError(t, sim.Run(), "too long", "2000 events in one run")
}

func TestLimitOnProcesses(t *testing.T) {
	sim := newSim(t)
	wantError(t, sim.SetLimits(des.Limits{Processes: -1}), "negative")
	equal(t, sim.SetLimits(des.Limits{Processes: 50}), nil)
	var breed func(*des.Proc)
	breed = func(*des.Proc) {
		sim.Spawn("rabbit", breed)
		sim.Spawn("rabbit", breed)
	}
	sim.Spawn("rabbit", breed)
	wantError(t, sim.Run(), "50 live processes")
}

// A replay is traced, and must end as the study's run did.
func TestATraceDoesNotMoveTheLimits(t *testing.T) {
	for _, still := range []int{150, 5000} {
		var ends [2]string
		for i, log := range []*zerolog.Logger{nil, new(zerolog.New(io.Discard))} {
			sim := newSim(t)
			sim.Trace(log)
			if err := sim.SetLimits(des.Limits{EventsAtOneTime: 100}); err != nil {
				t.Fatal(err)
			}
			sim.Spawn("p", func(p *des.Proc) {
				p.Hold(1)
				for range still {
					p.Hold(0)
				}
			})
			ends[i] = fmt.Sprint(sim.Run(), sim.Events())
		}
		if ends[0] != ends[1] {
			t.Errorf("untraced it ends with %s, but traced with %s", ends[0], ends[1])
		}
	}
}
