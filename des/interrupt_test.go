package des_test

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/desrun/desrun/des"
)

var errFault = errors.New("fault")

func TestInterruptUnwindsToTheNearestTry(t *testing.T) {
	s := newScript(t)
	var boss des.Handle
	worker := s.Spawn("worker", func(p *des.Proc) {
		outer := p.Try(func() {
			in := p.Try(func() {
				defer s.note("deferred")
				p.Hold(10)
				s.note("done")
			})
			s.note("%v, %g left, by boss %v", in.Cause, in.Remaining, in.By == boss)
			p.Hold(in.Remaining)
		})
		s.note("%v", outer)
	})
	boss = s.from(3, "boss", func(*des.Proc) {
		worker.Interrupt(errFault)
		s.note("boss goes on")
	})
	s.expect("boss goes on@3, deferred@3, fault, 7 left, by boss true@3, <nil>@10")
}

func TestInterruptedHolderReleasesEachOnce(t *testing.T) {
	s := newScript(t)
	a, b, c := des.NewResource(s.Sim, "a", 1), des.NewResource(s.Sim, "b", 1), des.NewResource(s.Sim, "c", 2)
	victim := s.Spawn("victim", func(p *des.Proc) {
		a.Acquire(p)
		defer a.Release(p)
		b.Acquire(p)
		c.Units(2).Acquire(p)
		p.Hold(10)
		s.note("survived")
	})
	for _, r := range []*des.Resource{a, b, c} {
		s.job(1, r.Name(), r, r.Units(r.Capacity()), 1)
		s.job(1, r.Name(), r, r.Units(r.Capacity()), 1)
	}
	s.At(2, func() { victim.Interrupt(nil) })
	s.expect("a@2, c@2, b@2, a@3, c@3, b@3")
	equal(t, a.Busy()+b.Busy()+c.Busy(), 0)
	equal(t, cmp.Diff([]des.Unreleased{
		{Process: "victim", Resource: "c", Units: 2, First: 2},
		{Process: "victim", Resource: "b", Units: 1, First: 2},
	}, s.Unreleased()), "")
}

func TestInterruptAfterAGrantLosesNothing(t *testing.T) {
	s := newScript(t)
	store := des.NewStore[string](s.Sim, "s", 1)
	getter := s.Spawn("getter", func(p *des.Proc) {
		s.note("%s", store.Get(p))
		s.note("%g left", p.Try(func() { p.Hold(5) }).Remaining)
	})
	s.At(1, func() {
		store.TryPut("item")
		getter.Interrupt(nil)
	})
	s.expect("item@1, 5 left@1")
}

func TestGrantAfterAnInterruptGoesToTheNext(t *testing.T) {
	s := newScript(t)
	store := des.NewStore[string](s.Sim, "s", 1)
	first := s.Spawn("first", func(p *des.Proc) { s.note("first %s", store.Get(p)) })
	s.Spawn("second", func(p *des.Proc) { s.note("second %s", store.Get(p)) })
	s.At(1, func() {
		first.Interrupt(nil)
		store.TryPut("item")
	})
	s.expect("second item@1")
}

func TestEachInterruptCutsOneWait(t *testing.T) {
	s := newScript(t)
	worker := s.Spawn("worker", func(p *des.Proc) {
		p.Work(10, func(in *des.Interrupt) { s.note("%v %g", in.Cause, in.Remaining) })
		s.note("done")
	})
	worker.Interrupt(errors.New("early"))
	s.At(4, func() {
		worker.Interrupt(errors.New("one"))
		worker.Interrupt(errors.New("two"))
	})
	s.expect("early 10@0, one 6@4, two 6@4, done@10")
}

func TestDeferredCallMayWaitDuringAnInterrupt(t *testing.T) {
	s := newScript(t)
	worker := s.Spawn("worker", func(p *des.Proc) {
		defer p.Hold(2)
		p.Hold(10)
	})
	s.from(1, "boss", func(p *des.Proc) {
		worker.Interrupt(nil)
		worker.Wait(p)
		s.note("ended")
	})
	s.expect("ended@3")
}

func TestPreemptionChoosesItsVictims(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 4)
	for i, priority := range []float64{1, 0, 0, 5} {
		s.SpawnID("holder", i, func(p *des.Proc, id int) {
			r.Priority(priority).Acquire(p)
			defer r.Release(p)
			if in := p.Try(func() { p.Hold(10) }); in != nil {
				s.note("%d %v of %s, holds %d", id, in.Cause, in.Resource.Name(), r.Held(p))
			}
		})
	}
	s.from(1, "equal", func(p *des.Proc) { s.note("equal %v", r.Units(1).Preempt().TryAcquire(p)) })
	s.from(2, "greedy", func(p *des.Proc) { s.note("greedy %v", r.Units(4).Priority(3).Preempt().TryAcquire(p)) })
	s.job(3, "one", r, r.Priority(3).Preempt(), 9)
	s.job(4, "two", r, r.Units(2).Priority(3).Preempt(), 9)
	s.expect("equal false@1, greedy false@2, one@3, 2 preempted of r, holds 0@3, " +
		"two@4, 1 preempted of r, holds 0@4, 0 preempted of r, holds 0@4")
	equal(t, r.Stats().Preempted, 3)
	equal(t, r.Busy(), 0)
}

func TestUseResumesAheadOfItsEquals(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 1)
	use := func(start float64, name string, q des.Request, length float64) des.Handle {
		return s.from(start, name, func(p *des.Proc) {
			q.Use(p, length)
			s.note("%s", name)
		})
	}
	use(0, "a", r.Units(1), 5)
	use(1, "b", r.Units(1), 5)
	use(2, "urgent", r.Priority(1).Preempt(), 10)
	use(20, "just as b ends", r.Priority(1).Preempt(), 1)
	cut := use(30, "cut", r.Units(1), 5)
	use(31, "next", r.Units(1), 5)
	s.At(32, func() { cut.Interrupt(errFault) })
	s.expect("urgent@12, a@15, b@20, just as b ends@21, next@37")
	equal(t, len(s.Unreleased()), 0)
}

func TestOneDeferredReleaseServesRepeatedPreemption(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 1)
	s.Spawn("job", func(p *des.Proc) {
		r.Acquire(p)
		defer r.Release(p)
		p.Work(5, func(*des.Interrupt) { r.Acquire(p) })
		s.note("done")
	})
	s.job(1, "fault", r, r.Priority(1).Preempt(), 2)
	s.job(4, "fault", r, r.Priority(1).Preempt(), 2)
	s.expect("fault@1, fault@4, done@9")
	equal(t, len(s.Unreleased())+r.Busy(), 0)
}

func TestPreemptedGrantMayBeReleasedAfterItsSuccessor(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 1)
	s.Spawn("job", func(p *des.Proc) {
		r.Acquire(p)
		r.Use(p, p.Try(func() { p.Hold(5) }).Remaining)
		r.Release(p)
		s.note("done")
		r.Release(p) // one too many
	})
	s.job(1, "fault", r, r.Priority(1).Preempt(), 2)
	wantError(t, s.Run(), "holds none")
	s.noted("fault@1, done@7")
}
