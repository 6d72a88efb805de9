package des_test

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/desrun/desrun/des"
)

func TestTiesRunInOrderOfScheduling(t *testing.T) {
	s := newScript(t)
	s.from(1, "a", func(p *des.Proc) {
		s.note("a")
		s.Spawn("child", func(*des.Proc) { s.note("child") })
		s.note("parent")
		p.Hold(0)
		s.note("a again")
	})
	s.from(1, "b", func(*des.Proc) { s.note("b") })
	s.At(1, func() { s.note("at") })
	s.AfterID(1, 7, func(id int) { s.note("after %d", id) })
	s.AtID(math.Copysign(0, -1), 8, func(id int) { s.note("zero %d", id) })
	s.expect("zero 8@0, at@1, after 7@1, a@1, parent@1, b@1, child@1, a again@1")
}

func TestTimers(t *testing.T) {
	s := newScript(t)
	late := s.After(9, func() { s.note("late") })
	var early des.Timer
	early = s.After(1, func() { s.note("%v %v %v", early.Pending(), late.Cancel(), late.Cancel()) })
	s.expect("false true false@1")
	equal(t, s.Now(), 1)
	equal(t, des.Timer{}.Cancel(), false)

	old := s.After(1, func() { s.note("old") })
	s.Reset()
	s.After(1, func() { s.note("new") })
	equal(t, old.Cancel() || early.Cancel() || late.Cancel(), false)
	s.expect("new@1")
}

func TestRunUntilAndStop(t *testing.T) {
	s := newScript(t)
	s.Spawn("clock", func(p *des.Proc) {
		for {
			p.Hold(2)
			s.note("tick")
			if p.Now() == 8 {
				s.Stop()
			}
		}
	})
	for _, step := range []struct {
		until, now float64
		notes      string
	}{{3, 3, "tick@2"}, {4, 4, "tick@4"}, {20, 8, "tick@6, tick@8"}, {11, 11, "tick@10"}} {
		equal(t, s.RunUntil(step.until), nil)
		equal(t, s.Now(), step.now)
		s.noted(step.notes)
	}
	equal(t, s.Events(), 6)
	wantError(t, s.RunUntil(10), "RunUntil", "past")
}

func TestStopAtAWaitThatIsOverAtOnceKeepsTheOrder(t *testing.T) {
	s := newScript(t)
	r := des.NewResource(s.Sim, "r", 1)
	s.Spawn("a", func(p *des.Proc) {
		s.Stop()
		r.Acquire(p)
		s.note("a")
	})
	s.Spawn("b", func(*des.Proc) { s.note("b") })
	s.expect("")
	s.expect("a@0, b@0")
}

func TestHandleOutlivesItsProcess(t *testing.T) {
	s := newScript(t)
	first := s.from(2, "first", func(*des.Proc) {})
	ended := first.Ended()
	s.Spawn("parent", func(p *des.Proc) {
		first.Wait(p)
		second := s.from(5, "second", func(*des.Proc) { s.note("second") }) // reuses the Proc
		p.WaitAll(ended, first.Ended(), des.Handle{}.Ended())
		s.note("%v %v %v", first.Alive(), first.Interrupt(nil), second.Alive())
	})
	s.expect("false false true@2, second@5")
}

func TestPanicsBecomeErrors(t *testing.T) {
	cause := errors.New("boom")
	s := newScript(t)
	s.SpawnID("customer", 7, func(p *des.Proc, _ int) {
		defer s.note("deferred")
		p.Try(func() {
			p.Hold(2.5)
			panic(cause)
		})
	})
	s.At(3, func() { s.note("too late") })
	err := s.Run()
	wantError(t, err, `process "customer 7" at time 2.5: panic: boom`)
	var failure *des.Error
	if !errors.Is(err, cause) || !errors.As(err, &failure) || !strings.Contains(failure.Stack, "TestPanicsBecomeErrors") {
		t.Errorf("%#v lacks its cause or its stack", err)
	}
	equal(t, s.Run(), err)
	s.noted("deferred@2.5")

	// The callback runs on the stack of the bystander, which must not notice.
	s.Reset()
	s.Spawn("bystander", func(p *des.Proc) {
		defer s.note("unwound")
		p.Hold(5)
	})
	s.At(1, func() { panic("oops") })
	equal(t, s.Run().Error(), "at time 1: panic: oops")
	s.noted("")

	s.Reset()
	s.from(1, "fine", func(*des.Proc) { s.note("fine") })
	s.expect("unwound@1, fine@1")
}

func TestMisuseIsAnError(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	resource := func(p *des.Proc) *des.Resource { return des.NewResource(p.Sim(), "r", 1) }
	tank := func(p *des.Proc) *des.Container { return des.NewContainer(p.Sim(), "c", 5, 0) }
	for want, misuse := range map[string]func(*des.Proc){
		"Hold: the delay is -1":        func(p *des.Proc) { p.Hold(-1) },
		"Hold: the delay is NaN":       func(p *des.Proc) { p.Hold(nan) },
		"Hold: the delay is +Inf":      func(p *des.Proc) { p.Hold(inf) },
		"HoldUntil: the time is 1":     func(p *des.Proc) { p.HoldUntil(1) },
		"After: the delay is -2":       func(p *des.Proc) { p.Sim().After(-2, func() {}) },
		"At: the time is NaN":          func(p *des.Proc) { p.Sim().At(nan, func() {}) },
		"Use: the delay is -1":         func(p *des.Proc) { resource(p).Use(p, -1) },
		"the patience is NaN":          func(p *des.Proc) { resource(p).AcquireWithin(p, nan) },
		"the patience is -1":           func(p *des.Proc) { resource(p).AcquireFunc(-1, 0, nil) },
		`"r": a request is for 0`:      func(p *des.Proc) { resource(p).Units(0).Acquire(p) },
		"priority of a request is NaN": func(p *des.Proc) { resource(p).Priority(nan).Acquire(p) },
		"holds none":                   func(p *des.Proc) { resource(p).Release(p) },
		"by a holder of 0":             func(p *des.Proc) { resource(p).Release(nil) },
		"the capacity is -1":           func(p *des.Proc) { resource(p).SetCapacity(-1) },
		"length of shift 1 is 0":       func(p *des.Proc) { resource(p).RepeatShifts(des.Shift{}) },
		"at least one shift":           func(p *des.Proc) { resource(p).RepeatShifts() },
		`"c": the amount is 6`:         func(p *des.Proc) { tank(p).Get(p, 6) },
		`"c": the amount is NaN`:       func(p *des.Proc) { tank(p).Put(p, nan) },
		"initial level 2":              func(p *des.Proc) { des.NewContainer(p.Sim(), "c", 1, 2) },
		`"s": the capacity is -3`:      func(p *des.Proc) { des.NewStore[int](p.Sim(), "s", -3) },
		"zero Case":                    func(p *des.Proc) { p.WaitAny(des.Case{}) },
		"another Sim":                  func(p *des.Proc) { des.NewResource(des.New(), "r", 1).Acquire(p) },
		"nil *Proc":                    func(p *des.Proc) { resource(p).Acquire(nil) },
		"called Run":                   func(p *des.Proc) { _ = p.Sim().Run() },
		"called Reset or Close":        func(p *des.Proc) { p.Sim().Close() },
		"the delay is -3": func(p *des.Proc) {
			defer func() { _ = recover() }() // hides nothing
			p.Hold(-3)
		},
	} {
		s := newScript(t)
		s.from(4, "culprit", func(p *des.Proc) { misuse(p) })
		wantError(t, s.Run(), `process "culprit" at time 4`, want)
	}
}

func TestOnlyTheRunningProcessMayWait(t *testing.T) {
	s := newScript(t)
	s.Spawn("outer", func(outer *des.Proc) {
		s.Spawn("inner", func(*des.Proc) { outer.Hold(1) })
		outer.Hold(5)
	})
	wantError(t, s.Run(), `process "inner"`, `*Proc of "outer"`)

	s.Reset()
	s.Spawn("host", func(p *des.Proc) {
		s.After(1, func() { p.Hold(1) })
		p.Hold(5)
	})
	wantError(t, s.Run(), "at time 1", "a callback cannot wait")

	s.Reset()
	store := des.NewStore[int](s.Sim, "s", 5)
	s.After(1, func() {
		store.TryPut(1)
		store.Get(nil)
	})
	wantError(t, s.Run(), "at time 1", "nil *Proc; a callback cannot wait")
}

func TestAHoldMayNotOverflowTheClock(t *testing.T) {
	s := newScript(t)
	s.from(des.Forever, "late", func(p *des.Proc) { p.Hold(des.Forever) })
	wantError(t, s.Run(), `process "late"`, "Hold: the delay is")
}

func TestMisuseBeforeRunIsReportedByRun(t *testing.T) {
	s := newScript(t)
	s.After(-1, func() {})
	wantError(t, s.Run(), "the delay is -1")

	r := des.NewResource(s.Sim, "tellers", -2)
	for range 2 {
		s.Reset()
		s.Spawn("customer", r.Acquire)
		wantError(t, s.Run(), `"tellers": the capacity is -2`)
	}
}

func TestTrace(t *testing.T) {
	var out bytes.Buffer
	log := zerolog.New(&out)
	s := newScript(t)
	s.Trace(&log)
	r := des.NewResource(s.Sim, "r", 1)
	s.Spawn("a", func(p *des.Proc) {
		r.Acquire(p)
		p.Hold(2)
	})
	s.SpawnID("b", 1, func(p *des.Proc, _ int) { r.AcquireWithin(p, 1) })
	s.AtID(3, 4, func(int) {})
	run(t, s.Sim)
	equal(t, out.String(), `{"level":"debug","t":0,"event":"start","process":"a"}
{"level":"debug","t":0,"event":"acquire","process":"a","resource":"r","units":1,"busy":1}
{"level":"debug","t":0,"event":"hold","process":"a","delay":2}
{"level":"debug","t":0,"event":"start","process":"b 1"}
{"level":"debug","t":0,"event":"wait","process":"b 1","for":["1 of \"r\" (1 of 1 busy)"]}
{"level":"debug","t":1,"event":"give up","process":"b 1"}
{"level":"debug","t":1,"event":"end","process":"b 1"}
{"level":"warn","t":2,"event":"unreleased","process":"a","resource":"r","units":1}
{"level":"debug","t":2,"event":"release","process":"a","resource":"r","units":1,"busy":0}
{"level":"debug","t":2,"event":"end","process":"a"}
{"level":"debug","t":3,"event":"callback","id":4}
`)
}

// Lindley's recursion gives the same waits with no kernel at all.
func TestQueueModelsAgreeWithLindley(t *testing.T) {
	const customers = 20_000
	var want, wait float64
	for i := range customers {
		want += wait
		wait = max(0, wait+service(i)-gap(i+1))
	}
	for _, m := range queueModels {
		sim := newSim(t)
		var got float64
		m.model(sim, &got)(customers)
		run(t, sim)
		if math.Abs(got/want-1) > 1e-9 {
			t.Errorf("%s: total wait %v, want %v", m.name, got, want)
		}
	}
}
