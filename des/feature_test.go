package des_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/desrun/desrun/des"
)

func every(gap float64) func() float64 { return func() float64 { return gap } }

func TestSource(t *testing.T) {
	for want, setUp := range map[string]func(*des.Source){
		"0@2, 1@4":      func(src *des.Source) { src.Limit(2) },
		"0@2, 1@4, 2@6": func(src *des.Source) { src.Until(6) },
		"":              func(src *des.Source) { src.RepeatRates(des.Rate{Length: 1}) },
		// Each cycle of 10 expects 5 arrivals: 1 by time 2, and 4 from time 6.
		"0@7, 1@9, 2@16, 3@18, 4@20": func(src *des.Source) {
			src.RepeatRates(des.Rate{Length: 2, Rate: 0.5}, des.Rate{Length: 4}, des.Rate{Length: 4, Rate: 1}).Until(21)
		},
	} {
		s := newScript(t)
		setUp(s.Source("p", every(2), func(_ *des.Proc, id int) { s.note("%d", id) }))
		s.expect(want)
	}

	s := newScript(t)
	src := s.Source("p", every(2), func(_ *des.Proc, id int) { s.note("%d", id) })
	s.At(3, func() { s.After(1, func() { s.note("first") }) })
	s.At(5, func() { src.Until(5) })
	s.expect("0@2, first@4, 1@4")
	equal(t, s.Now(), 5)
	equal(t, src.Count(), 2)

	s.Source("door", every(-1), nil)
	wantError(t, s.Run(), `source "door": a gap is -1`)
}

func TestUseWithin(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 1)
	s.Source("p", every(1), func(p *des.Proc, id int) {
		waited, served := r.UseWithin(p, 5, 3)
		s.note("%d %g %v", id, waited, served)
	}).Limit(3)
	s.from(8, "boss", func(p *des.Proc) { r.Priority(1).Preempt().Use(p, 2) })
	s.expect("1 3 false@5, 0 0 true@6, 2 3 true@13")
}

// Jobs of 6 hours arrive at 6 and 7, and the shift changes at 8.
func TestHandover(t *testing.T) {
	shifts := []des.Shift{{Length: 8, Capacity: 1}, {Length: 8, Capacity: 1}}
	s := newScript(t)
	desk := des.NewResource(s.Sim, "desk", 1)
	desk.RepeatShifts(shifts...)
	s.job(6, "a", desk, desk.Units(1), 6)
	s.job(7, "b", desk, desk.Units(1), 6)
	s.expect("a@6, b@12")

	staff := des.NewServers(s.Sim, "staff", 2)
	for range 2 {
		s.Reset()
		staff.RepeatShifts(shifts...)
		for _, arrival := range []float64{6, 7} {
			s.from(arrival, "job", func(p *des.Proc) {
				s.note("%d", staff.Acquire(p))
				p.Hold(6)
				staff.Release(p)
			})
		}
		s.expect("0@6, 1@8")
		equal(t, staff.Server(0).Stats().Utilization, 0.75)
		equal(t, staff.Stats(), des.ResourceStats{MeanBusy: 0.75, MeanCapacity: 1, MeanWaiting: 1.0 / 16, Utilization: 0.75, MeanWait: 0.5, Granted: 2})
	}
	staff.RepeatShifts(shifts[0])
	wantError(t, s.Run(), "add up to 2")
}

func TestServersAreChosenBySkillAndRule(t *testing.T) {
	s := newScript(t)
	staff := des.NewServers(s.Sim, "staff", 3)
	visit := func(start float64, name string, q des.ServerRequest, length float64) {
		s.from(start, name, func(p *des.Proc) {
			s.note("%s%d", name, q.Acquire(p))
			p.Hold(length)
			staff.Release(p)
		})
	}
	visit(0, "a", staff.Prefer(func(i int) float64 { return -float64(i) }), 5)
	visit(1, "b", staff.Skilled(func(i int) bool { return i == 2 }), 1)
	visit(2, "c", staff.Priority(0), 1) // not held up by b
	visit(4, "d", staff.Priority(0), 9) // by the one idle longest
	s.expect("a2@0, c0@2, d1@4, b2@5")
}

func TestRisingPriority(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 1)
	s.job(0, "first", r, r.Units(1), 10)
	s.job(0.5, "second", r, r.Units(1), 1)
	third := s.from(1, "third", func(p *des.Proc) { r.Use(p, 1); s.note("third ends") })
	s.At(5, func() { equal(t, third.SetPriority(1), true) })
	s.At(10.5, func() { equal(t, third.SetPriority(2), false) })
	s.expect("first@0, third ends@11, second@11")
	equal(t, r.Stats().MeanWait, 6.5)
	equal(t, r.Stats().Abandoned, 0)

	s.Reset()
	s.job(0, "holder", r, r.Units(1), 10)
	s.job(1, "a", r, r.Priority(1), 1)
	b := s.from(2, "b", func(p *des.Proc) { r.Use(p, 1); s.note("b ends") })
	s.job(3, "c", r, r.Priority(1), 1)
	s.At(5, func() { b.SetPriority(1) })
	s.expect("holder@0, a@10, b ends@12, c@12")
}

// M/M/1/K at load 0.9 with room for 3 loses 0.9^3 (1 - 0.9) / (1 - 0.9^4) of its arrivals.
func TestALimitedQueue(t *testing.T) {
	const n = 100_000
	sim, lost, arrivals := newSim(t), int64(0), 0
	r := des.NewResource(sim, "r", 1)
	r.SetQueueLimit(2)
	sim.Source("p", func() float64 { arrivals++; return gap(arrivals) }, func(p *des.Proc, id int) {
		if _, served := r.UseWithin(p, service(id), des.Forever); !served {
			lost++
		}
	}).Limit(n)
	run(t, sim)
	// The standard error is about 0.002.
	if got, want := float64(lost)/n, 0.0729/(1-0.6561); math.Abs(got-want) > 0.008 || r.Stats().Refused != lost {
		t.Errorf("lost %v, want %v; %+v", got, want, r.Stats())
	}

	s := newScript(t)
	r = des.NewResource(s.Sim, "r", 0)
	r.SetQueueLimit(0)
	r.AcquireFunc(5, 0, func(_ int, granted bool) { s.note("%v", granted) })
	s.expect("false@0")
	s.Spawn("p", r.Acquire)
	wantError(t, s.Run(), `"r": its queue is full`)
}

func TestAcquireAllDoesNotDeadlock(t *testing.T) {
	s := newScript(t)
	a, b := des.NewResource(s.Sim, "a", 1), des.NewResource(s.Sim, "b", 1)
	both := func(start float64, name string, first, second *des.Resource) {
		s.from(start, name, func(p *des.Proc) {
			p.AcquireAll(first.Units(1), second.Units(1))
			s.note("%s", name)
			p.Hold(2)
			first.Release(p)
			second.Release(p)
		})
	}
	s.job(0, "a", a, a.Units(1), 5)
	both(1, "ab", a, b)
	both(1, "ba", b, a)
	s.job(2, "b", b, b.Units(1), 1) // those who wait for both do not keep it idle
	s.from(2, "impatient", func(p *des.Proc) { s.note("%v %d", p.AcquireAllWithin(2, a.Units(1), b.Units(1)), b.Held(p)) })
	s.expect("a@0, b@2, false 0@4, ab@5, ba@7")

	s.Spawn("p", func(p *des.Proc) { p.AcquireAll(a.Units(1), a.Units(1)) })
	wantError(t, s.Run(), "asks for it twice")
}

func TestBatches(t *testing.T) {
	s := newScript(t)
	rack := des.NewStore[int](s.Sim, "rack", 3)
	for range 2 {
		s.Spawn("oven", func(p *des.Proc) {
			for {
				s.note("%v", rack.GetBatch(p, nil, 3, 4))
				p.Hold(1)
			}
		})
	}
	for item, arrival := range []float64{1, 2, 3, 3, 6, 20, 20, 20, 20, 20, 20, 20} {
		s.from(arrival, "part", func(p *des.Proc) { rack.Put(p, item) })
	}
	s.expect("[0 1 2]@3, [3 4]@7, [5 6 7]@20, [8 9 10]@20, [11]@25")
}

func TestLookingIntoAStore(t *testing.T) {
	s := newScript(t)
	st := des.NewStore[int](s.Sim, "st", 3)
	nearest := func(to int) func(a, b int) int {
		return func(a, b int) int { return cmp.Compare((a-to)*(a-to), (b-to)*(b-to)) }
	}
	s.Spawn("putter", func(p *des.Proc) {
		for _, item := range []int{9, 4, 6, 1} {
			st.Put(p, item)
		}
	})
	s.from(1, "getter", func(p *des.Proc) {
		next, _ := st.Peek()
		s.note("%d %d %v", next, st.GetBest(p, nearest(5)), slices.Collect(st.All()))
		s.note("%d %d %d", st.GetBest(p, nearest(0)), st.Get(p), st.Get(p))
		_, got := st.TryGetBest(nearest(0))
		_, seen := st.Peek()
		s.note("%v %v", got, seen)
	})
	s.expect("9 4 [9 6 1]@1, 1 9 6@1, false false@1")
}

func TestWhatNobodyRefersToIsNotKept(t *testing.T) {
	const customers = 100_000
	sim, before := newSim(t), memoryInUse()
	var last *des.Store[int]
	sim.Source("customer", every(1), func(p *des.Proc, _ int) {
		des.NewGate(sim, "paid").Open()
		des.NewResource(sim, "trolley", 1).Use(p, 0.5)
		last = des.NewStore[int](sim, "basket", 1)
		last.Put(p, 0)
	}).Limit(customers)
	run(t, sim)
	if each := (memoryInUse() - before) / customers; each > 60 { // all three take about 1,000
		t.Errorf("%d bytes are kept for each customer", each)
	}
	sim.Reset()
	equal(t, last.Len(), 0)
}
