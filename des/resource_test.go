package des_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/des"
)

func TestCapacityChangePrecedesAGrant(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 0)
	for range 3 {
		s.Spawn("job", func(p *des.Proc) {
			r.Use(p, 5)
			s.note("end")
		})
	}
	r.SetCapacityAt(5, 1)
	s.At(7, func() { // scheduled after the end of the first job, yet ahead of it
		r.SetCapacityAt(10, 0)
		r.SetCapacityAt(15, 1)
	})
	s.expect("end@10, end@20, end@25")
}

func TestHoldersFinishAfterADrop(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 2)
	r.SetCapacityAt(4, 1)
	for start := range 3 {
		s.job(float64(start), "start", r, r.Units(1), 5)
	}
	s.expect("start@0, start@1, start@6")
}

func TestNoOvertaking(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 10)
	for start, units := range []int{7, 7, 1} {
		s.job(float64(start), fmt.Sprint(units), r, r.Units(units), 10)
	}
	s.expect("7@0, 7@10, 1@10")
}

func TestGivingUpLetsThoseBehindThrough(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 2)
	s.from(0, "big", func(p *des.Proc) { s.note("%v", r.Units(3).AcquireWithin(p, 2)) })
	s.job(1, "small", r, r.Units(1), 1)
	s.At(4, func() { r.Units(3).AcquireFunc(2, 9, func(id int, ok bool) { s.note("%d %v", id, ok) }) })
	s.job(5, "small", r, r.Units(1), 1)
	s.expect("false@2, small@2, 9 false@6, small@6")
	equal(t, r.Stats().Abandoned, 2)
}

func TestGrantBeatsDeadline(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 2)
	s.Spawn("holder", func(p *des.Proc) {
		r.Units(2).Acquire(p)
		p.Hold(3)
		p.Hold(2) // scheduled after the deadlines
		p.Hold(0)
		r.Release(p)
	})
	s.from(1, "process", func(p *des.Proc) {
		s.note("process %v", r.AcquireWithin(p, 4))
		p.Hold(1)
	})
	s.At(2, func() {
		for id := range 2 {
			r.AcquireFunc(3, id, func(id int, ok bool) { s.note("callback %d %v", id, ok) })
		}
	})
	s.expect("process true@5, callback 0 true@5, callback 1 false@5")
	equal(t, r.Held(nil), 1)
}

func TestUtilization(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 2)
	equal(t, r.Stats(), des.ResourceStats{MeanCapacity: 2})
	r.SetCapacityAt(100, 0)
	r.SetCapacityAt(200, 1)
	s.job(0, "a", r, r.Units(1), 50)
	s.job(140, "b", r, r.Units(1), 50)
	equal(t, s.RunUntil(300), nil)
	equal(t, r.Stats(), des.ResourceStats{
		MeanBusy: 1. / 3, MeanCapacity: 1, MeanWaiting: 0.2, Utilization: 1. / 3, MeanWait: 30, Granted: 2,
	})

	r.SetCapacity(0)
	r.ResetStats()
	equal(t, s.RunUntil(400), nil)
	equal(t, r.Stats(), des.ResourceStats{})
}

func TestPriorities(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 1)
	for i, priority := range []float64{0, 0, 2, -1, 2, 1} {
		s.job(float64(i), string(rune('a'+i)), r, r.Priority(priority), 10)
	}
	s.expect("a@0, c@10, e@20, f@30, b@40, d@50")
}

func TestShiftsRepeat(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 0)
	r.RepeatShifts(des.Shift{Length: 8, Capacity: 1}, des.Shift{Length: 16})
	for range 5 {
		s.job(0, "job", r, r.Units(1), 4)
	}
	equal(t, s.RunUntil(72), nil)
	s.noted("job@0, job@4, job@24, job@28, job@48")
}

func TestReleasingSomeUnits(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 5)
	s.Spawn("a", func(p *des.Proc) {
		r.Units(3).Acquire(p)
		r.Units(2).Acquire(p)
		p.Hold(2)
		r.ReleaseUnits(p, 3)
		s.note("holds %d", r.Held(p))
		p.Hold(2)
		r.Release(p)
	})
	s.job(1, "b", r, r.Units(3), 9)
	s.job(1, "c", r, r.Units(2), 9)
	s.expect("holds 2@2, b@2, c@4")
	equal(t, len(s.Unreleased()), 0)
}

func TestBlockedNamesADeadlock(t *testing.T) {
	s := newScript(t)
	fork, knife := des.NewResource(s.Sim, "fork", 1), des.NewResource(s.Sim, "knife", 1)
	for id, order := range [][]*des.Resource{{fork, knife}, {knife, fork}} {
		s.SpawnID("diner", id, func(p *des.Proc, _ int) {
			order[0].Acquire(p)
			p.Hold(1)
			order[1].Acquire(p)
		})
	}
	s.Spawn("cook", func(p *des.Proc) {
		p.WaitAny(des.NewStore[int](s.Sim, "orders", 1).Got(new(int)), des.NewGate(s.Sim, "closing").Opened())
	})
	run(t, s.Sim)
	equal(t, fmt.Sprint(s.Blocked()), `[diner 0 waits since 1 for 1 of "knife" (1 of 1 busy) and holds 1 of "fork"`+
		` diner 1 waits since 1 for 1 of "fork" (1 of 1 busy) and holds 1 of "knife"`+
		` cook waits since 0 for an item from "orders", gate "closing"]`)
}

func TestUnreleasedIsBounded(t *testing.T) {
	sim := newSim(t)
	r := des.NewResource(sim, "r", 1)
	for i := range 150 {
		sim.Spawn(fmt.Sprint("p", i), r.Acquire)
	}
	run(t, sim)
	rows := sim.Unreleased()
	equal(t, len(rows), 101)
	equal(t, rows[100], des.Unreleased{Units: 50})
}

// In M/M/1 with preemptive resume, and service rate 1, the higher class has a
// mean sojourn of 1/(1-high), and the lower 1/((1-high)(1-high-low)).
func TestPreemptiveQueueMatchesItsFormula(t *testing.T) {
	const high, low, runs = 0.3, 0.2, 30
	sim, rng := newSim(t), rand.New(rand.NewPCG(7, 7))
	r := des.NewResource(sim, "r", 1)
	var means [2][]float64
	for range runs {
		sim.Reset()
		var sojourns [2][]float64
		customer := func(p *des.Proc, class int) {
			arrived := p.Now()
			r.Priority(float64(class)).Preempt().Use(p, rng.ExpFloat64())
			sojourns[class] = append(sojourns[class], p.Now()-arrived)
		}
		for class, rate := range []float64{low, high} {
			sim.Spawn("source", func(p *des.Proc) {
				for p.Now() < 5000 {
					p.Hold(rng.ExpFloat64() / rate)
					sim.SpawnID("customer", class, customer)
				}
			})
		}
		run(t, sim)
		for class := range means {
			means[class] = append(means[class], stat.Mean(sojourns[class], nil))
		}
	}
	for class, want := range []float64{1 / ((1 - high) * (1 - high - low)), 1 / (1 - high)} {
		if got, sd := stat.MeanStdDev(means[class], nil); math.Abs(got-want) > 4*sd/math.Sqrt(runs) {
			t.Errorf("class %d: mean sojourn %v ± %v, want %v", class, got, sd/math.Sqrt(runs), want)
		}
	}
}

// A model's clock may be a Unix time in milliseconds, far larger than the span of its statistics.
func TestAveragesKeepTheirDigitsOnALargeClock(t *testing.T) {
	const start, items = 1.7e12 + 0.1, 10_000
	sim := newSim(t)
	var store *des.Store[int]
	sim.At(start, func() {
		store = des.NewStore[int](sim, "store", items)
		for i := range items {
			store.TryPut(i)
		}
	})
	if err := sim.RunUntil(start + 1); err != nil || store.Stats().MeanLevel != items {
		t.Errorf("the mean level is %v, want %d; error %v", store.Stats().MeanLevel, items, err)
	}
}
