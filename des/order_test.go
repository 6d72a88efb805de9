package des

import (
	"cmp"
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
		if err := s.Run(); err != nil || len(want) > 0 || s.agenda.stale != 0 {
			t.Fatalf("seed %d: error %v, %d events lost, %d stale", seed, err, len(want), s.agenda.stale)
		}
	}
}

func TestCancelledTimersDoNotPileUp(t *testing.T) {
	s := New()
	for i := range 10_000 {
		s.After(float64(i), func() {}).Cancel()
	}
	if n := int(s.agenda.top) + s.agenda.far.len; n > nearSize {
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
