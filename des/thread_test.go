package des_test

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"

	"github.com/desrun/desrun/des"
)

// startedInInit has processes that were parked while the runtime held a thread lock.
var startedInInit, unwoundSinceInit = func() (*des.Sim, *int) {
	sim, unwound := des.New(), new(int)
	shuffle(sim, rand.New(rand.NewPCG(5, 5)), 20, unwound)
	if err := sim.RunUntil(0.5); err != nil {
		panic(err)
	}
	return sim, unwound
}()

func TestASimFromInitContinues(t *testing.T) {
	run(t, startedInInit)
	startedInInit.Close()
	equal(t, *unwoundSinceInit, 20)
}

func TestThreadLocksMayChangeBetweenCalls(t *testing.T) {
	checkGoroutines(t)
	for pattern := range 3 * 3 * 3 * 3 {
		sim, unwound := des.New(), 0
		shuffle(sim, rand.New(rand.NewPCG(5, 5)), 20, &unwound)
		for _, step := range []func(){func() { equal(t, sim.RunUntil(0.5), nil) }, func() { equal(t, sim.Run(), nil) }, sim.Reset, sim.Close} {
			var wg sync.WaitGroup
			wg.Go(func() {
				for range pattern % 3 {
					runtime.LockOSThread()
					defer runtime.UnlockOSThread()
				}
				step()
			})
			wg.Wait()
			pattern /= 3
		}
		equal(t, unwound, 20)
	}
}

func TestGoexitEndsALockedCaller(t *testing.T) {
	checkGoroutines(t)
	var wg sync.WaitGroup
	wg.Go(func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		sim := des.New()
		defer sim.Close()
		sim.Spawn("fatal", func(*des.Proc) { runtime.Goexit() })
		t.Errorf("the caller continued, with error %v", sim.Run())
	})
	wg.Wait()
}
