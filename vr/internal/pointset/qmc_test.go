package pointset

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

var sobol = NewSobol()

// pointSet fills one coordinate of part of an n-point set.
type pointSet func(dst []float64, n, first uint32, dim int, seed uint64)

func sobolSet(dst []float64, _, first uint32, dim int, seed uint64) {
	sobol.Fill(dst, dim, first, seed)
}

func latinSet(dst []float64, n, first uint32, dim int, seed uint64) {
	Latin(dst, n, first, seed*MaxDims+uint64(dim))
}

var pointSets = map[string]pointSet{"Sobol": sobolSet, "Latin": latinSet}

// productErrors returns, for each seed, the error in the n-point average of the product of
// 1/2 + x over the dimensions. The integral is 1.
func productErrors(fill pointSet, n, dims, seeds int) []float64 {
	errs, x := make([]float64, seeds), make([]float64, n)
	for seed := range errs {
		product := slices.Repeat([]float64{1}, n)
		for dim := range dims {
			fill(x, uint32(n), 0, dim, uint64(seed))
			for i := range x {
				product[i] *= 0.5 + x[i]
			}
		}
		errs[seed] = stat.Mean(product, nil) - 1
	}
	return errs
}

// checkMoment compares the mean power of x with a figure whose own standard error is wantSE.
func checkMoment(t *testing.T, name string, x []float64, power, want, wantSE float64) {
	t.Helper()
	powers := make([]float64, len(x))
	for i := range x {
		powers[i] = math.Pow(x[i], power)
	}
	got, sd := stat.MeanStdDev(powers, nil)
	se := math.Hypot(sd/math.Sqrt(float64(len(x))), wantSE)
	t.Logf("%s: %.4g, want %.4g, standard error %.2g", name, got, want, se)
	if !(math.Abs(got-want) <= 4*se) {
		t.Errorf("%s is more than four standard errors out", name)
	}
}

// checkEven applies a chi-squared test to counts that should be equal but for chance.
func checkEven(t *testing.T, name string, counts []float64) {
	t.Helper()
	chi2 := stat.ChiSquare(counts, slices.Repeat([]float64{stat.Mean(counts, nil)}, len(counts)))
	if p := (distuv.ChiSquared{K: float64(len(counts) - 1)}).Survival(chi2); !(p > 1e-6) {
		t.Errorf("%s: uneven, with chi-squared %.0f in %d cells", name, chi2, len(counts))
	}
}

// checkOneInEach checks that n points occupy all of n cells.
func checkOneInEach(t *testing.T, name string, n int, cell func(i int) int) {
	t.Helper()
	seen := make([]bool, n)
	for i := range n {
		if seen[cell(i)] {
			t.Fatalf("%s: two points in cell %d of %d", name, cell(i), n)
		}
		seen[cell(i)] = true
	}
}

func TestValuesDoNotDependOnTheBlock(t *testing.T) {
	const n = 200
	for name, fill := range pointSets {
		for _, size := range []uint32{n, 4100, 1<<30 + 77, math.MaxUint32} {
			first, want := size-n, make([]float64, n)
			for i := range want {
				fill(want[i:i+1], size, first+uint32(i), 9, 5)
			}
			for from := range 70 {
				for _, length := range []int{0, 3, 8, 13, 64, n - from} {
					got := make([]float64, length)
					fill(got, size, first+uint32(from), 9, 5)
					if !slices.Equal(got, want[from:from+length]) {
						t.Fatalf("%s: %d points from %d differ from single points", name, length, first+uint32(from))
					}
				}
			}
		}
	}
}

func TestPointsAreUniformToEveryBit(t *testing.T) {
	for name, fill := range pointSets {
		for _, index := range []uint32{0, 1, 77, 99_999} {
			var counts [13][16]float64 // by hexadecimal digit
			var x [1]float64
			for seed := range uint64(20_000) {
				fill(x[:], index+3, index, 2, seed)
				k, fraction := math.Modf(x[0] * (1 << 52))
				if fraction != 0.5 || k < 0 || k >= 1<<52 {
					t.Fatalf("%s: %v is off the grid", name, x[0])
				}
				for digit := range counts {
					counts[digit][uint64(k)>>(4*digit)%16]++
				}
			}
			for digit := range counts {
				checkEven(t, fmt.Sprintf("%s point %d, digit %d", name, index, digit), counts[digit][:])
			}
		}
	}
}

func TestCoordinatesAreIndependent(t *testing.T) {
	for name, fill := range pointSets {
		counts := make([]float64, 8*8*8)
		var x [3]float64
		for seed := range uint64(20_000) {
			fill(x[0:1], 100, 0, 0, seed)
			fill(x[1:2], 100, 0, 1, seed)
			fill(x[2:3], 100, 0, 0, seed+1)
			counts[int(8*x[0])*64+int(8*x[1])*8+int(8*x[2])]++
		}
		checkEven(t, name, counts)
	}
}

func TestIntervalsFromSixteenRandomisationsCover(t *testing.T) {
	const randomisations, intervals = 16, 2000
	quantile := distuv.StudentsT{Sigma: 1, Nu: randomisations - 1}.Quantile(0.975)
	for name, fill := range pointSets {
		errs := productErrors(fill, 128, 3, randomisations*intervals)
		checkMoment(t, name+" bias", errs, 1, 0, 0)
		var covered []float64
		for group := range slices.Chunk(errs, randomisations) {
			mean, sd := stat.MeanStdDev(group, nil)
			hit := 0.0
			if math.Abs(mean) <= quantile*sd/math.Sqrt(randomisations) {
				hit = 1
			}
			covered = append(covered, hit)
		}
		checkMoment(t, name+" coverage", covered, 1, 0.95, 0)
	}
}

// Seeded results depend on these bits.
func TestBitsAreFrozen(t *testing.T) {
	var all []float64
	for _, fill := range []pointSet{sobolSet, latinSet} {
		for dim, n := range []uint32{30, 1000, 4096, 1 << 30} {
			x := make([]float64, 30)
			fill(x, n, n-30, dim, 42)
			all = append(all, x...)
		}
	}
	if got, want := checksum(t, all), "34b4d10438b1c8590f2e7afe48f8a78f"; got != want {
		t.Errorf("checksum %s, want %s", got, want)
	}
}

func checksum[T uint32 | float64](t *testing.T, values []T) string {
	t.Helper()
	hash := sha256.New()
	if err := binary.Write(hash, binary.LittleEndian, values); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:16])
}

func BenchmarkFill(b *testing.B) {
	for name, fill := range pointSets {
		for _, n := range []uint32{1 << 12, 1 << 20} {
			for _, length := range []uint32{1, 8, 16, 64, 512} {
				b.Run(fmt.Sprintf("%s%d/%d", name, n, length), func(b *testing.B) {
					x := make([]float64, length)
					for first := uint32(0); b.Loop(); first = (first + length) & (n - 1) {
						fill(x, n, first, 5, 1)
					}
					b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(x)), "ns/value")
				})
			}
		}
	}
}

func BenchmarkNewSobol(b *testing.B) {
	for b.Loop() {
		NewSobol()
	}
}
