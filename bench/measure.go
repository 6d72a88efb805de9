package main

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"time"
)

// A size says how much work to do.
type size struct {
	share   float64 // of the full work
	repeats int     // of each job, of which the best counts
}

var (
	full  = size{share: 1, repeats: 12}
	quick = size{share: 0.1, repeats: 2}
)

// of returns this size's share of n. It keeps enough runs for a standard error.
func (s size) of(n int) int { return max(min(n, 30), int(s.share*float64(n))) }

// A job does some work, checks the answer, and returns what the work cost.
type job func(context.Context) (cost, error)

// A cost is what it took to do count things, such as customers or draws.
type cost struct {
	count         float64
	ns            float64
	allocs, bytes float64 // allocated in all, freed or not
	held          float64 // bytes in use at the peak, if the job measures that
	runs          float64 // that a command made, pilots included
}

// each returns the nanoseconds that one thing took.
func (c cost) each() float64 { return c.ns / c.count }

// keepBest lowers each part of c to that of another repeat of the same job.
func (c *cost) keepBest(repeat cost) {
	if c.count == 0 {
		*c = repeat
	}
	c.ns, c.allocs, c.bytes = min(c.ns, repeat.ns), min(c.allocs, repeat.allocs), min(c.bytes, repeat.bytes)
}

// measure returns the cost of calling work, which does count things, on one core.
func measure(count int, work func() error) (cost, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	runtime.GC()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := time.Now()
	err := work()
	elapsed := time.Since(start)
	runtime.ReadMemStats(&after)
	return cost{
		count:  float64(count),
		ns:     float64(elapsed.Nanoseconds()),
		allocs: float64(after.Mallocs - before.Mallocs),
		bytes:  float64(after.TotalAlloc - before.TotalAlloc),
	}, err
}

// best returns the least cost of each job that is not nil. The jobs take turns,
// so that a slow spell of the machine falls on all alike.
func best(ctx context.Context, repeats int, jobs ...job) ([]cost, error) {
	costs := make([]cost, len(jobs))
	for range repeats {
		for i, j := range jobs {
			if j == nil {
				continue
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			c, err := j(ctx)
			if err != nil {
				return nil, err
			}
			costs[i].keepBest(c)
		}
	}
	return costs, nil
}

// A truth is a known value of a metric.
type truth struct {
	metric string
	value  float64
	within float64 // how far value itself may be out
}

// check refuses an estimate that is more than five standard errors from the truth.
func (t truth) check(estimate, stdError float64) error {
	tolerance := 5*stdError + t.within
	if math.Abs(estimate-t.value) <= tolerance && !math.IsInf(tolerance, 0) {
		return nil
	}
	return fmt.Errorf("wrong answer: %s is %.6g with standard error %.2g, and should be %.6g",
		t.metric, estimate, stdError, t.value)
}
