package des

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The agenda must agree with a stable sort, at sizes on both sides of nearSize.
func TestAgendaAgainstSorting(t *testing.T) {
	type item struct {
		time  float64
		rank  uint64
		id    int
		timer Timer
	}
	for seed := range uint64(100) {
		rng, s := rand.New(rand.NewPCG(seed, 1)), New()
		size, horizon := 1+rng.IntN(4*nearSize), 1+rng.IntN(200)
		var want []item
		var fire func(int)
		made := 0
		churn := func() {
			for target := rng.IntN(size) + 1; made < 2000 && len(want) != target; {
				if len(want) > target && rng.IntN(4) == 0 {
					return
				} else if len(want) > target {
					i := rng.IntN(len(want))
					want[i].timer.Cancel()
					want = slices.Delete(want, i, i+1)
					continue
				}
				made++
				x := item{time: s.now + float64(rng.IntN(horizon)), rank: rng.Uint64N(3) << 62, id: made}
				x.timer = s.schedule(x.time, x.rank, nil, fire, x.id)
				want = append(want, x)
			}
		}
		fire = func(id int) {
			slices.SortStableFunc(want, func(a, b item) int {
				return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.rank, b.rank))
			})
			if id != want[0].id || s.now != want[0].time {
				t.Fatalf("seed %d: event %d at %v, want %+v", seed, id, s.now, want[0])
			}
			if want = want[1:]; len(want) == 0 || rng.IntN(1+int(seed%20)) == 0 {
				churn()
			}
		}
		churn()
		if err := s.Run(); err != nil || len(want) > 0 || s.future.stale != 0 {
			t.Fatalf("seed %d: error %v, %d events lost, %d stale", seed, err, len(want), s.future.stale)
		}
	}
}

// Whatever the law of the delays, every event that was not cancelled must fire once,
// in order, also when a stopped run is given events earlier than any it has sorted.
func TestLargeAgendaKeepsItsOrder(t *testing.T) {
	laws := map[string]func(*rand.Rand) float64{
		"exponential":   (*rand.Rand).ExpFloat64,
		"all alike":     func(*rand.Rand) float64 { return 1 },
		"a few values":  func(r *rand.Rand) float64 { return float64(r.IntN(4)) },
		"every scale":   func(r *rand.Rand) float64 { return math.Ldexp(r.Float64(), r.IntN(2000)-1070) },
		"two clusters":  func(r *rand.Rand) float64 { return float64(r.IntN(2))*1e9 + 1e-6*r.Float64() },
		"last bit only": func(r *rand.Rand) float64 { return 1 + float64(r.IntN(200))*0x1p-52 },
	}
	for name, law := range laws {
		rng, s := rand.New(rand.NewPCG(1, 2)), New()
		var all, fired []entry
		var timers []Timer
		var fire func(int)
		add := func(n int) {
			for range n {
				at := s.now + law(rng)
				timers = append(timers, s.AtID(at, len(all), fire))
				all = append(all, entry{when: math.Float64bits(at), key: uint64(len(all))})
			}
		}
		fire = func(id int) {
			fired = append(fired, entry{when: math.Float64bits(s.now), key: uint64(id)})
			if len(all) < 60_000 {
				add(rng.IntN(4))
			}
			if i := rng.IntN(len(all)); timers[i].Cancel() {
				all[i].event = new(event)
			}
			if rng.IntN(500) == 0 {
				s.Stop()
			}
		}
		for add(10_000); s.future.pending() > 0; {
			if err := s.Run(); err != nil {
				t.Fatal(err)
			}
			if len(all) < 60_000 {
				add(3 * nearSize)
			}
		}
		want := slices.DeleteFunc(all, func(x entry) bool { return x.event != nil })
		slices.SortStableFunc(want, func(a, b entry) int { return cmp.Compare(a.when, b.when) })
		if !slices.Equal(fired, want) {
			t.Errorf("%s: %d events fired, which are not the %d scheduled in their order", name, len(fired), len(want))
		}
	}
}

func TestCancelledTimersDoNotPileUp(t *testing.T) {
	s := New()
	for i := range 10_000 {
		s.After(float64(i), func() {}).Cancel()
	}
	if n := int(s.future.top) + s.future.far.len; n > nearSize {
		t.Errorf("%d entries for no timer", n)
	}
}

func TestQueueAgainstASlice(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var q queue
	var want []*waiter
	for step := range 50_000 {
		if rng.IntN(24) < len(want) {
			i := rng.IntN(len(want))
			q.remove(want[i], 0)
			want = slices.Delete(want, i, i+1)
		} else {
			w := &waiter{Case: Case{priority: float64(rng.IntN(1 + step/5000)), returning: rng.IntN(4) == 0}}
			q.push(w, 0)
			i := 0
			for i < len(want) && (want[i].priority > w.priority || want[i].priority == w.priority && !w.returning) {
				i++
			}
			want = slices.Insert(want, i, w)
		}
		var got []*waiter
		for w := q.head; w != nil; w = w.next {
			got = append(got, w)
		}
		if !slices.Equal(got, want) || q.len() != len(want) {
			t.Fatalf("step %d: the queue is out of order", step)
		}
	}
}

// Hold has short cuts. They must give the order that callbacks, which have none, do.
func TestHoldsKeepTheOrderOfCallbacks(t *testing.T) {
	for seed := range uint64(100) {
		var orders [2][]int
		for kind := range orders {
			rng, s := rand.New(rand.NewPCG(seed, 5)), New()
			delay := func(id int) float64 {
				orders[kind] = append(orders[kind], id, int(s.now))
				return float64(rng.IntN(6))
			}
			var again func(int)
			again = func(id int) { s.AfterID(delay(id), id, again) }
			for id := range 1 + int(seed%40) {
				if kind == 0 {
					s.AfterID(0, id, again)
					continue
				}
				s.SpawnID("p", id, func(p *Proc, id int) {
					for {
						p.Hold(delay(id))
					}
				})
			}
			if err := s.RunUntil(100); err != nil {
				t.Fatal(err)
			}
			s.Close()
		}
		if !slices.Equal(orders[0], orders[1]) {
			t.Fatalf("seed %d: the orders differ", seed)
		}
	}
}
