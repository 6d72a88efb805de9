package pointset

import (
	"fmt"
	"math"
	"testing"
)

func TestLatinHasOnePointInEachStratum(t *testing.T) {
	sizes := []int{1023, 1024, 1025, 4096, 100_003}
	for n := range 300 {
		sizes = append(sizes, n)
	}
	for _, n := range sizes {
		x := make([]float64, n)
		Latin(x, uint32(n), 0, uint64(n))
		checkOneInEach(t, "Latin", n, func(i int) int { return int(x[i] * float64(n)) })
	}
}

// The variance of an average depends only on how pairs of points fall.
func TestLatinPairsAreUniform(t *testing.T) {
	for _, n := range []int{2, 3, 4, 5, 8, 17, 32, 50} {
		x := make([]float64, n)
		for _, other := range []int{1, n / 2, n - 1} {
			counts := make([]float64, n*(n-1))
			for seed := range uint64(50_000) {
				Latin(x[:1], uint32(n), 0, seed)
				Latin(x[1:2], uint32(n), uint32(other), seed)
				a, b := int(x[0]*float64(n)), int(x[1]*float64(n))
				counts[a*(n-1)+(b-a+n)%n-1]++
			}
			checkEven(t, fmt.Sprintf("points 0 and %d of %d", other, n), counts)
		}
	}
}

// For one factor of the product, let a be the mean square and b the mean product at two distinct
// points of a Latin hypercube. The average in d dimensions then has variance (a^d + (n-1) b^d)/n - 1.
func TestLatinVarianceMatchesTheClosedForm(t *testing.T) {
	const dims = 3
	for _, size := range []int{7, 100, 1024, 1500} {
		n := float64(size)
		a, b := 13.0/12, 1-(n+1)/(12*n*n)
		want := (math.Pow(a, dims)+(n-1)*math.Pow(b, dims))/n - 1
		checkMoment(t, fmt.Sprint("variance at ", size), productErrors(latinSet, size, dims, 3000), 2, want, 0)
	}
}

func TestLatinRefusesPointsPastTheEnd(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("gave point 10 of a 10-point hypercube")
		}
	}()
	Latin(make([]float64, 2), 10, 9, 1)
}
