package des_test

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/desrun/desrun/des"
)

// checkGoroutines fails t unless it ends with no more goroutines than it has now.
func checkGoroutines(t *testing.T) {
	before := runtime.NumGoroutine()
	t.Cleanup(func() {
		// Goroutines of the test's own may still be on their way out.
		for tries := 0; runtime.NumGoroutine() > before; tries++ {
			if tries == 5000 {
				t.Fatalf("%d goroutines, from %d", runtime.NumGoroutine(), before)
			}
			time.Sleep(time.Millisecond)
		}
	})
}

func memoryInUse() int64 {
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc + m.StackInuse)
}

// shuffle spawns n processes that switch at random, so that goroutines end up in
// one another's slots. Some end, and the others wait for ever.
func shuffle(sim *des.Sim, rng *rand.Rand, n int, unwound *int) {
	r := des.NewResource(sim, "r", 1)
	for id := range n {
		sim.SpawnID("p", id, func(p *des.Proc, id int) {
			defer func() { *unwound++ }()
			for range rng.IntN(4) {
				p.Hold(rng.Float64())
			}
			if id%3 != 0 {
				r.Units(2).Acquire(p)
			}
		})
	}
}

func TestRunsThatEndBlockedLeakNothing(t *testing.T) {
	for name, between := range map[string]func(*des.Sim) *des.Sim{
		"Reset": func(sim *des.Sim) *des.Sim { sim.Reset(); return sim },
		"Close": func(sim *des.Sim) *des.Sim { sim.Close(); sim.Close(); return des.New() },
	} {
		t.Run(name, func(t *testing.T) {
			checkGoroutines(t)
			sim, rng := des.New(), rand.New(rand.NewPCG(1, 1))
			var unwound int
			var memory int64
			goroutines := runtime.NumGoroutine()
			for i := range 10_000 {
				if i == 100 {
					memory = memoryInUse()
				}
				shuffle(sim, rng, 6, &unwound)
				run(t, sim)
				sim = between(sim)
			}
			equal(t, unwound, 60_000)
			if n := runtime.NumGoroutine() - goroutines; n > 6 {
				t.Errorf("%d goroutines for 6 processes", n)
			}
			if grown := memoryInUse() - memory; grown > 400_000 {
				t.Errorf("memory grew by %d bytes", grown)
			}
			sim.Close()
		})
	}
}

func TestResetEndsProcessesOldestFirst(t *testing.T) {
	s := newScript(t)
	for id := range 3 {
		s.SpawnID("p", id, func(p *des.Proc, id int) {
			defer s.note("end %d", id)
			defer func() {
				s.After(0, func() { s.note("callback") })
				s.Spawn("never", func(*des.Proc) { s.note("spawned") })
				p.Hold(1)
				s.note("waited")
			}()
			p.Try(func() { p.Hold(float64(9 - id)) })
			s.note("went on")
		})
	}
	equal(t, s.RunUntil(2), nil)
	s.Reset()
	s.noted("end 0@2, end 1@2, end 2@2")
	s.expect("")
	equal(t, s.Now(), 0)
}

func TestResetRestoresParts(t *testing.T) {
	s := newScript(t)
	r, gate := des.NewResource(s.Sim, "r", 2), des.NewGate(s.Sim, "g")
	store, tank := des.NewStore[int](s.Sim, "s", 5), des.NewContainer(s.Sim, "c", 9, 4)
	for range 3 {
		s.Spawn("p", func(p *des.Proc) {
			s.note("%d %d %d %v %d %g", r.Capacity(), r.Busy(), r.Waiting(), gate.IsOpen(), store.Len(), tank.Level())
			r.Acquire(p)
			r.TryAcquire(nil)
			r.AcquireFunc(des.Forever, 0, func(int, bool) { s.note("granted") })
			r.AcquireFunc(7, 0, func(int, bool) { s.note("answered") })
			r.SetCapacity(1)
			gate.Open()
			store.Put(p, 1)
			tank.Get(p, 3)
			p.Hold(9)
		})
		equal(t, s.RunUntil(2), nil)
		equal(t, r.Stats(), des.ResourceStats{MeanBusy: 2, MeanCapacity: 1, MeanWaiting: 2, Utilization: 2, Granted: 2})
		s.Reset()
		s.expect("2 0 0 false 0 4@0")
	}
}

// runtime.Goexit is how t.Fatal ends a test. It must reach the caller of Run.
func TestGoexitEndsTheCaller(t *testing.T) {
	for name, plant := range map[string]func(*des.Sim, float64){
		"process": func(sim *des.Sim, at float64) {
			sim.Spawn("fatal", func(p *des.Proc) {
				p.Hold(at)
				p.Try(runtime.Goexit)
			})
		},
		"callback": func(sim *des.Sim, at float64) { sim.At(at, runtime.Goexit) },
		"teardown": func(sim *des.Sim, _ float64) {
			for range 2 {
				sim.Spawn("fatal", func(p *des.Proc) {
					defer runtime.Goexit()
					p.WaitAny()
				})
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			checkGoroutines(t)
			for seed := range uint64(300) {
				rng := rand.New(rand.NewPCG(seed, 2))
				n, unwound := rng.IntN(8), 0
				var wg sync.WaitGroup
				wg.Go(func() {
					sim := des.New()
					defer sim.Close()
					shuffle(sim, rng, n, &unwound)
					plant(sim, 2*rng.Float64())
					err := sim.Run()
					sim.Reset()
					t.Errorf("seed %d: the caller went on, with error %v", seed, err)
				})
				wg.Wait()
				equal(t, unwound, n)
			}
		})
	}
}

type brokenWriter struct{ left int }

func (w *brokenWriter) Write(b []byte) (int, error) {
	if w.left--; w.left < 0 {
		panic("broken writer")
	}
	return len(b), nil
}

// A trace is written at every step, so its writer can panic at every step.
func TestPanicAtAnyStepLeavesTheSimUsable(t *testing.T) {
	checkGoroutines(t)
	sim := newSim(t)
	for lines := range 16 {
		log := zerolog.New(&brokenWriter{lines})
		sim.Trace(&log)
		shuffle(sim, rand.New(rand.NewPCG(3, 3)), 8, new(int))
		wantError(t, sim.Run(), "broken writer")
		sim.Reset()
	}
}

func TestSimsRunInParallelAndMoveBetweenGoroutines(t *testing.T) {
	checkGoroutines(t)
	sims := make(chan *des.Sim, 4)
	for range cap(sims) {
		sims <- newSim(t)
	}
	var wg sync.WaitGroup
	for seed := range uint64(200) {
		wg.Go(func() {
			sim, unwound := <-sims, 0
			shuffle(sim, rand.New(rand.NewPCG(seed, 4)), 20, &unwound)
			equal(t, sim.Run(), nil)
			sim.Reset()
			equal(t, unwound, 20)
			sims <- sim
		})
	}
	wg.Wait()
}

func TestNoAllocationInSteadyState(t *testing.T) {
	for _, m := range queueModels {
		sim := newSim(t)
		start := m.model(sim, new(float64))
		allocations := func(customers int) float64 {
			return testing.AllocsPerRun(3, func() {
				sim.Reset()
				start(customers)
				equal(t, sim.Run(), nil)
			})
		}
		if short, long := allocations(10), allocations(5000); long > short || short > 2 {
			t.Errorf("%s: %v allocations for 10 customers, %v for 5,000", m.name, short, long)
		}
	}
}

func TestOtherWaitsDoNotAllocate(t *testing.T) {
	sim := newSim(t)
	r, tank := des.NewResource(sim, "r", 1), des.NewContainer(sim, "c", 1, 0)
	store, signal := des.NewStore[int](sim, "s", 0), des.NewSignal(sim, "g")
	worker := func(p *des.Proc, id int) {
		for i := 0; ; i++ {
			r.Priority(float64(id)).Use(p, draw(i))
			sim.After(1e6, func() {}).Cancel()
			p.WaitAnyWithin(draw(i+id), tank.Got(1), signal.Notified())
			tank.PutWithin(p, 1, 0.1)
			store.PutWithin(p, i, draw(i+1))
			store.GetWithin(p, draw(i+2))
			signal.Broadcast()
		}
	}
	for id := range 4 {
		sim.SpawnID("worker", id, worker)
	}
	equal(t, testing.AllocsPerRun(5, func() { equal(t, sim.RunUntil(sim.Now()+1000), nil) }), 0)
}

func memoryOfLiveProcesses(t testing.TB, n int) int64 {
	before := memoryInUse()
	sim := des.New()
	defer sim.Close()
	customer := newCustomer(sim, new(float64))
	for id := range n {
		sim.SpawnID("customer", id, customer)
	}
	if err := sim.RunUntil(0); err != nil {
		t.Fatal(err)
	}
	return memoryInUse() - before
}

// Under 10 kB each is under 1 GB for 100,000, which BenchmarkLiveProcesses runs.
func TestMemoryOfAProcess(t *testing.T) {
	if each := memoryOfLiveProcesses(t, 5000) / 5000; each > 10_000 {
		t.Errorf("a live process takes %d bytes", each)
	}
}
