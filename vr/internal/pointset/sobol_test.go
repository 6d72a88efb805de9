package pointset

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
)

// SciPy's figures in this file come from testdata/scipy_tables.py.

func TestUnscrambledPointsMatchSciPy(t *testing.T) {
	text, err := os.ReadFile("testdata/scipy.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n") {
		var index, dim, want uint32
		if _, err := fmt.Sscan(line, &index, &dim, &want); err != nil {
			t.Fatal(err)
		}
		d := &sobol.dims[dim]
		if got := d.coordinate(index-index%blockSize) ^ uint32(d.offsets[index%blockSize])<<tailDigits; got != want {
			t.Errorf("point %d, dimension %d: %d, want %d", index, dim, got, want)
		}
	}
}

func TestAllDirectionNumbersMatchSciPy(t *testing.T) {
	var all []uint32
	for _, d := range &sobol.dims {
		all = append(all, d.directions[:]...)
	}
	if got, want := checksum(t, all), "e9f8c7de7b80c13fce58dd4f8fed873a"; got != want {
		t.Errorf("checksum %s, want %s", got, want)
	}
}

func TestEveryDimensionIsStratified(t *testing.T) {
	x := make([]float64, 1024)
	for dim := range MaxDims {
		sobol.Fill(x, dim, uint32(dim)<<20, 3)
		for n := 1; n <= len(x); n *= 2 {
			checkOneInEach(t, fmt.Sprint("dimension ", dim), n, func(i int) int { return int(x[i] * float64(n)) })
		}
	}
}

// The first two dimensions have one point in every dyadic box of area 1/n.
func TestScrambleKeepsTheNet(t *testing.T) {
	const n = 1 << 14
	x, y := make([]float64, n), make([]float64, n)
	sobol.Fill(x, 0, 0, 8)
	sobol.Fill(y, 1, 0, 8)
	for columns := 1; columns <= n; columns *= 2 {
		rows := n / columns
		checkOneInEach(t, fmt.Sprint(columns, " columns"), n, func(i int) int {
			return int(x[i]*float64(columns))*rows + int(y[i]*float64(rows))
		})
	}
}

// In one dimension a nested scramble puts an independent uniform in each stratum, so the
// standardised error of the mean has variance 1 and fourth moment 3 - 1.2/n.
// A linear scramble has the same variance, but a fourth moment that grows like n.
func TestScrambleHasTheMomentsOfStratifiedSampling(t *testing.T) {
	for _, n := range []int{4, 64, 256, 4096} {
		errs := productErrors(sobolSet, n, 1, min(50_000, 1<<24/n))
		for i := range errs {
			errs[i] *= math.Sqrt(12 * math.Pow(float64(n), 3))
		}
		checkMoment(t, fmt.Sprint("variance at ", n), errs, 2, 1, 0)
		checkMoment(t, fmt.Sprint("fourth moment at ", n), errs, 4, 3-1.2/float64(n), 0)
	}
}

// These four points share their heads and tails in pairs, and their digits cancel: the hardest
// case for the scramble's shortcut. Their later digits must still be independent.
func TestScrambleIsNotLinear(t *testing.T) {
	for _, place := range []int{9, 20, 29, 32, 49} {
		counts := make([]float64, 1<<12)
		for seed := range uint64(100_000) {
			var x [4]float64
			var sc scramble
			sc.seed(wordsOf(seed))
			sc.enter(1 << 23)
			sc.fill(x[:2], []uint8{0, 1})
			sc.enter(1<<23 | 1<<25)
			sc.fill(x[2:], []uint8{0, 1})
			cell := 0
			for _, u := range x {
				cell = cell*8 + int(uint64(math.Ldexp(u, place+3))%8)
			}
			counts[cell]++
		}
		checkEven(t, fmt.Sprint("digits from ", place), counts)
	}
}

func TestVarianceMatchesSciPy(t *testing.T) {
	errs := productErrors(sobolSet, 256, 5, 10_000)
	checkMoment(t, "variance", errs, 2, 3.149e-6, 3.5e-8)
}
