package main

import (
	"context"
	"fmt"
	"iter"
	"math"
	"runtime"
	"runtime/debug"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/randstream"
)

// hold is the hold model: each event schedules one more, an Exp(1) delay later,
// so the number pending stays the same. It drives the kernel itself, to leave
// the filling of the event list out of the time.
func hold(pending, events int) job {
	return func(context.Context) (cost, error) {
		set, err := randstream.NewSet(randstream.Generator{Seed: 1}, randstream.Spec{Name: "delay", Dist: dist.Exponential(1)})
		if err != nil {
			return cost{}, err
		}
		sim, delays, left := des.New(), set.At(0), events
		defer sim.Close()
		var again func()
		again = func() {
			sim.After(delays.Next(), again)
			if left--; left == 0 {
				sim.Stop()
			}
		}
		for range pending {
			sim.After(delays.Next(), again)
		}
		c, err := measure(events, sim.Run)
		if err != nil {
			return c, err
		}
		return c, holdGap().check(sim.Now()*float64(pending)/c.count, 1/math.Sqrt(c.count))
	}
}

// holdGap holds because the events form a Poisson process whose rate is the number pending.
func holdGap() truth { return truth{metric: "the mean gap times the events pending", value: 1} }

// bareSwitch passes between two coroutines of the standard library, with no
// kernel: the least that it can cost to resume another process.
func bareSwitch(rounds int) job {
	return func(context.Context) (cost, error) {
		resumed := 0
		next, stop := iter.Pull(func(yield func(struct{}) bool) {
			for more := true; more; more = yield(struct{}{}) {
				resumed++
			}
		})
		defer stop()
		return measure(2*rounds, func() error {
			for range rounds {
				next()
			}
			if resumed != rounds {
				return fmt.Errorf("wrong answer: the coroutine ran %d times in %d rounds", resumed, rounds)
			}
			return nil
		})
	}
}

// crowd has n processes queue for one server at once, and then serves them all.
func crowd(n int) job {
	return func(context.Context) (cost, error) {
		before := memoryInUse()
		sim := des.New()
		defer sim.Close()
		server := des.NewResource(sim, "server", 1)
		customer := func(p *des.Proc, _ int) { server.Use(p, 1) }
		c, err := measure(n, func() error {
			for id := range n {
				sim.SpawnID("customer", id, customer)
			}
			return sim.RunUntil(0)
		})
		if err != nil {
			return c, err
		}
		c.held = memoryInUse() - before
		live := server.Busy() + server.Waiting()
		if err := sim.Run(); err != nil {
			return c, err
		}
		if live != n || sim.Now() != float64(n) {
			return c, fmt.Errorf("wrong answer: %d processes were live and ended at time %v; both should be %d", live, sim.Now(), n)
		}
		return c, nil
	}
}

// memoryInUse returns the bytes that the runtime cannot give back to the system, stacks included.
func memoryInUse() float64 {
	debug.FreeOSMemory()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return float64(m.Sys - m.HeapReleased)
}
