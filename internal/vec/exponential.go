package vec

import "math"

const (
	sqrt2Bits    = 0x3FF6A09E667F3BCD
	exponentMask = 0xFFF << 52
)

// The minimax coefficients of 2 atanh(s)/s - 2 in powers of s², for |s| <= 3 - 2√2,
// as published in Sun's fdlibm (e_log.c).
const (
	log1 = 6.666666666666735130e-01
	log2 = 3.999999999940941908e-01
	log3 = 2.857142874366239149e-01
	log4 = 2.222219843214978396e-01
	log5 = 1.818357216161805012e-01
	log6 = 1.531383769920937332e-01
	log7 = 1.479819860511658591e-01
)

// Exponential sets x[i] = [ExponentialAt](u[i], mean) for each i in x. The slices may be the same
// one, but must not otherwise overlap. It panics if u is shorter than x.
func Exponential(x, u []float64, mean float64) {
	exponential(x, fit(u, x), mean)
}

// ExponentialAt returns mean * -log(1-u), the exponential quantile, for 0 < u < 1.
// It keeps its relative accuracy however small u is.
func ExponentialAt(u, mean float64) float64 {
	n, scale := reduce(1 - u)
	// This is 1 - (1-u)*scale, arranged so that nothing is rounded.
	g := float64(u*scale) - (scale - 1)
	s := g / (2 - g)
	return float64(mean * negLog(n, g, s, atanhSeries(s*s)))
}

func exponentialGo(x, u []float64, mean float64) {
	for i := range x {
		x[i] = ExponentialAt(u[i], mean)
	}
}

// reduce returns the n and scale = 2^n that bring w*scale into (1/√2, √2]. w must not be subnormal.
func reduce(w float64) (n, scale float64) {
	exponent := (sqrt2Bits - math.Float64bits(w)) & exponentMask
	return float64(int64(exponent) >> 52), math.Float64frombits(exponent + oneBits)
}

// negLog returns -log((1-g) / 2^n), given s = g/(2-g) and series = atanhSeries(s²). It rests on
// -log(1-g) = 2 atanh(s) and 2s = g + sg, which leaves the exact g as the leading term.
// The work is split among three functions so that each is small enough to inline.
func negLog(n, g, s, series float64) float64 {
	return float64(n*math.Ln2) + (g + float64(s*(g+series)))
}

// atanhSeries returns 2 atanh(s)/s - 2 for z = s².
func atanhSeries(z float64) float64 {
	z2 := z * z
	low := float64(log1*z) + float64(z2*(float64(log3*z)+log2))
	high := (float64(log5*z) + log4) + float64(z2*(float64(log7*z)+log6))
	return low + float64(z2*z2*high)
}
