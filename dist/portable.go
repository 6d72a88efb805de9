package dist

import (
	"math"

	"github.com/desrun/desrun/internal/vec"
)

// The math package rounds exp and log differently from one processor to the
// next, and some compilers fuse a product with a sum. Draws are computed with
// the functions here instead, so that a seed means the same everywhere.

// mul is a product that cannot be fused with a later sum.
func mul(a, b float64) float64 { return float64(a * b) }

// ln2Hi has so few bits that its product with an exponent is exact.
const (
	ln2Hi = 0x1.62e42feep-1
	ln2Lo = math.Ln2 - ln2Hi
)

// exp is math.Exp to within two units in the last place.
func exp(x float64) float64 {
	switch {
	case x < -746:
		return 0
	case !(x < 710):
		return x * math.Inf(1)
	}
	const round = 0x1.8p52 // adding this leaves no bits for a fraction
	k := mul(x, math.Log2E) + round - round
	r := x - mul(k, ln2Hi) - mul(k, ln2Lo)
	y := 1 + (r + mul(r*r, vec.Polynomial(&expSeries, r)))
	if math.Abs(k) > 1000 {
		return math.Ldexp(y, int(k))
	}
	return mul(y, math.Float64frombits(uint64(1023+int64(k))<<52))
}

// expSeries is that of (exp(r) - 1 - r) / r^2.
var expSeries = coefficients{
	1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880,
	1. / 3628800, 1. / 39916800, 1. / 479001600, 1. / 6227020800, 1. / 87178291200,
}

// log is math.Log to within two units in the last place.
func log(x float64) float64 {
	if !(x >= 0x1p-1022 && x <= math.MaxFloat64) {
		if x > 0 && x < 1 {
			return log(x*0x1p64) - 64*math.Ln2
		}
		return math.Log(x)
	}
	// Write x as m 2^e, with m within a factor sqrt(2) of 1.
	bits := math.Float64bits(x)
	e := int64(bits-math.Float64bits(math.Sqrt2/2)) >> 52
	m, k := math.Float64frombits(bits-uint64(e)<<52), float64(e)
	return mul(k, ln2Hi) + (logNearOne(m-1) + mul(k, ln2Lo))
}

// log1p is math.Log1p to within a few units in the last place.
func log1p(d float64) float64 { return logRatio(1+d, d) }

// logRatio returns log(r), given also d = r - 1 to full relative accuracy.
func logRatio(r, d float64) float64 {
	if math.Abs(d) < 0.29 {
		return logNearOne(d)
	}
	return log(r)
}

// logNearOne returns log(1+d) = 2 atanh(d/(2+d)), for 1+d within a factor sqrt(2) of 1.
func logNearOne(d float64) float64 {
	s := d / (2 + d)
	return d - mul(s, d-mul(s*s, vec.Polynomial(&atanhSeries, s*s)))
}

// atanhSeries is that of 2 (atanh(s) - s) / s^3 in s^2.
var atanhSeries = coefficients{
	2. / 3, 2. / 5, 2. / 7, 2. / 9, 2. / 11, 2. / 13, 2. / 15, 2. / 17, 2. / 19, 2. / 21, 2. / 23, 2. / 25, 2. / 27,
}

const degree = vec.Degree

type coefficients = vec.Coefficients

// stirlingError returns log Gamma(a) less Stirling's approximation to it.
func stirlingError(a float64) float64 {
	if a >= 10 {
		w := 1 / (a * a)
		sum := 0.0
		for _, c := range [...]float64{1. / 156, -691. / 360360, 1. / 1188, -1. / 1680, 1. / 1260, -1. / 360, 1. / 12} {
			sum = mul(sum, w) + c
		}
		return sum / a
	}
	b, product := a, 1.0
	for ; b < 10; b++ {
		product *= b
	}
	return stirlingError(b) + stirling(b) - stirling(a) - log(product)
}

// stirling is Stirling's approximation to log Gamma(a).
func stirling(a float64) float64 {
	const halfLogTwoPi = 0.91893853320467274178
	return mul(a-0.5, log(a)) - a + halfLogTwoPi
}

func logGamma(a float64) float64 { return stirling(a) + stirlingError(a) }
