package randstream_test

import (
	"math/rand/v2"
	"testing"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/randstream"
)

// Random programs read a stream in every way. A draw may be reported only once, and
// only before the program has seen it, and the program must get the usual values.
func TestOnlyUnseenDrawsAreReported(t *testing.T) {
	newSet := func() *randstream.Set {
		set, err := randstream.NewSet(randstream.Generator{Seed: 1}, randstream.Spec{Name: "a", Dist: dist.Uniform(0, 1)})
		if err != nil {
			t.Fatal(err)
		}
		return set
	}
	followed, plain := newSet(), newSet()
	var seen, reported map[float64]bool
	followed.At(0).OnFirstRead(func(u, x float64) {
		if seen[u] || reported[u] || u != x {
			t.Fatalf("draw %v, %v: seen %v, reported %v", u, x, seen[u], reported[u])
		}
		reported[u] = true
	})
	for run := range 60 {
		seen, reported = map[float64]bool{}, map[float64]bool{}
		followed.StartRun(int64(run))
		plain.StartRun(int64(run))
		random, kinds := rand.New(rand.NewPCG(1, uint64(run))), 6+run%2
		for range 200 {
			kind, n := random.IntN(kinds), random.IntN(300)
			got, want := read(followed.At(0), kind, n), read(plain.At(0), kind, n)
			for i, x := range got {
				if seen[x] = true; x != want[i] || kinds == 6 && !reported[x] {
					t.Fatalf("run %d, read %d of %d: got %v, want %v; reported %v", run, kind, n, x, want[i], reported[x])
				}
			}
		}
	}
}

func read(s *randstream.Stream, kind, n int) []float64 {
	switch kind {
	case 0:
		return []float64{s.Next()}
	case 1:
		return []float64{s.NextUniform()}
	case 2:
		return []float64{s.At(n)}
	case 3:
		return []float64{s.UniformAt(n)}
	case 4:
		return []float64{s.AtDraw(100*n, 0)}
	case 5:
		return s.NextBlock(n)
	}
	_, x := s.History(n)
	return x
}
