package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// gonum's incomplete beta function loses digits, and then fails to converge, as
// its shapes grow. Past these limits an expansion is both quicker and closer.
const (
	largeDF    = 3000
	largeShape = 1e4
	lopsided   = 1000 // ratio of the shapes at which a beta law is nearly a gamma law
)

// StudentCritical returns the c with P(|T| ≤ c) = level for Student's T on df
// degrees of freedom; an infinite df gives the normal value. It is NaN if df is
// below 1 or level is outside (0, 1).
func StudentCritical(df, level float64) float64 {
	switch {
	case !(df >= 1) || !inUnit(level):
		return math.NaN()
	case df >= largeDF || df >= 300 && level <= 0.96: // a usual level is as exact sooner
		// Fisher's expansion in 1/df (Abramowitz and Stegun 26.7.5).
		z := -mathext.NormalQuantile((1 - level) / 2)
		s := z * z
		g1 := (s + 1) / 4
		g2 := ((5*s+16)*s + 3) / 96
		g3 := (((3*s+19)*s+17)*s - 15) / 384
		g4 := ((((79*s+776)*s+1482)*s-1920)*s - 945) / 92160
		return z * (1 + (g1+(g2+(g3+g4/df)/df)/df)/df)
	case level < 0.5:
		y := mathext.InvRegIncBeta(0.5, df/2, level)
		return math.Sqrt(df * y / (1 - y))
	}
	x := mathext.InvRegIncBeta(df/2, 0.5, 1-level)
	return math.Sqrt(df * (1 - x) / x)
}

// gammaQuantile returns the p-quantile of the gamma law of scale 1.
func gammaQuantile(shape, p float64) float64 {
	if shape >= largeShape {
		return math.Exp(cornishFisher(logGammaCumulants(shape), p))
	}
	return mathext.GammaIncRegInv(shape, p)
}

// oddsQuantile returns the p-quantile of X/(1-X) for X beta with shapes a and
// b. The odds, unlike X, keep their digits at both ends.
func oddsQuantile(a, b, p float64) float64 {
	switch {
	case a > b:
		return 1 / oddsQuantile(b, a, 1-p)
	case a >= largeShape:
		// The log odds are a difference of two independent log-gamma variates.
		x, y := logGammaCumulants(a), logGammaCumulants(b)
		return math.Exp(cornishFisher([5]float64{x[0] - y[0], x[1] + y[1], x[2] - y[2], x[3] + y[3], x[4] - y[4]}, p))
	case b >= lopsided*a:
		// -log(1-X) is nearly gamma; the error after this correction is of order (a/b)^4.
		g, n := gammaQuantile(a, p), b+(a-1)/2
		return math.Expm1(g / n * (1 + (a-1)*(a+1+g)/(24*n*n)))
	}
	x := mathext.InvRegIncBeta(a, b, p)
	return x / (1 - x)
}

// betaQuantile returns the p-quantile of the beta law with shapes a and b.
func betaQuantile(a, b, p float64) float64 { return 1 / (1 + 1/oddsQuantile(a, b, p)) }

// logGammaCumulants returns the first five cumulants of the logarithm of a gamma
// variate of large shape: the polygamma functions, by their asymptotic series.
func logGammaCumulants(shape float64) [5]float64 {
	r := 1 / shape
	return [5]float64{
		math.Log(shape) - r*(0.5+r/12),
		r * (1 + r*(0.5+r/6)),
		-r * r * (1 + r),
		r * r * r * (2 + 3*r),
		-r * r * r * r * (6 + 12*r),
	}
}

// cornishFisher returns the p-quantile of a nearly normal law with cumulants k
// (Abramowitz and Stegun 26.2.49).
func cornishFisher(k [5]float64, p float64) float64 {
	sd := math.Sqrt(k[1])
	g1, g2, g3 := k[2]/(k[1]*sd), k[3]/(k[1]*k[1]), k[4]/(k[1]*k[1]*sd)
	z := mathext.NormalQuantile(p)
	s := z * z
	first := g1 * (s - 1) / 6
	second := z * (g2*(s-3)/24 - g1*g1*(2*s-5)/36)
	third := g3*((s-6)*s+3)/120 - g1*g2*((s-5)*s+2)/24 + g1*g1*g1*((12*s-53)*s+17)/324
	return k[0] + sd*(z+first+second+third)
}
