package vec

import "math"

// The normal quantile is algorithm AS 241 (PPND16) of Wichura (1988), "The percentage points of
// the normal distribution", Applied Statistics 37: one rational function in each of three regions.
const (
	centreEdge        = 0.425 // the centre is |u - 1/2| <= centreEdge
	centreEdgeSquared = 0.180625
	tailShift         = 1.6
	farEdge           = 1.3887943864964021e-11 // the far tail is min(u, 1-u) < farEdge = exp(-farShift²)
	farShift          = 5
)

// rational holds the coefficients of a ratio of polynomials, lowest power first.
type rational struct{ num, den [8]float64 }

var (
	centreRatio = rational{
		num: [8]float64{
			3.3871328727963666080e+0, 1.3314166789178437745e+2, 1.9715909503065514427e+3, 1.3731693765509461125e+4,
			4.5921953931549871457e+4, 6.7265770927008700853e+4, 3.3430575583588128105e+4, 2.5090809287301226727e+3,
		},
		den: [8]float64{
			1, 4.2313330701600911252e+1, 6.8718700749205790830e+2, 5.3941960214247511077e+3,
			2.1213794301586595867e+4, 3.9307895800092710610e+4, 2.8729085735721942674e+4, 5.2264952788528545610e+3,
		},
	}
	tailRatio = rational{
		num: [8]float64{
			1.42343711074968357734e+0, 4.63033784615654529590e+0, 5.76949722146069140550e+0, 3.64784832476320460504e+0,
			1.27045825245236838258e+0, 2.41780725177450611770e-1, 2.27238449892691845833e-2, 7.74545014278341407640e-4,
		},
		den: [8]float64{
			1, 2.05319162663775882187e+0, 1.67638483018380384940e+0, 6.89767334985100004550e-1,
			1.48103976427480074590e-1, 1.51986665636164571966e-2, 5.47593808499534494600e-4, 1.05075007164441684324e-9,
		},
	}
	farRatio = rational{
		num: [8]float64{
			6.65790464350110377720e+0, 5.46378491116411436990e+0, 1.78482653991729133580e+0, 2.96560571828504891230e-1,
			2.65321895265761230930e-2, 1.24266094738807843860e-3, 2.71155556874348757815e-5, 2.01033439929228813265e-7,
		},
		den: [8]float64{
			1, 5.99832206555887937690e-1, 1.36929880922735805310e-1, 1.48753612908506148525e-2,
			7.86869131145613259100e-4, 1.84631831751005468180e-5, 1.42151175831644588870e-7, 2.04426310338993978564e-15,
		},
	}
)

// Normal sets x[i] = [NormalAt](u[i], mean, sd) for each i in x. The slices may be the same one,
// but must not otherwise overlap. It panics if u is shorter than x.
func Normal(x, u []float64, mean, sd float64) {
	normal(x, fit(u, x), mean, sd)
}

// NormalAt returns the quantile of the normal distribution, for 0 < u < 1.
func NormalAt(u, mean, sd float64) float64 {
	q := u - 0.5
	r, ratio, factor := centreEdgeSquared-float64(q*q), &centreRatio, q
	if math.Abs(q) > centreEdge {
		r, ratio = tailArgument(min(u, 1-u))
		factor = math.Copysign(1, q)
	}
	r2 := r * r
	z := factor * (polynomial(&ratio.num, r, r2) / polynomial(&ratio.den, r, r2))
	return mean + float64(sd*z)
}

func normalGo(x, u []float64, mean, sd float64) {
	for i := range x {
		x[i] = NormalAt(u[i], mean, sd)
	}
}

// tailArgument returns the rational function for the tail probability p, and where to evaluate it.
func tailArgument(p float64) (float64, *rational) {
	const lift = 54 // p * 2^lift is never subnormal
	p54 := p * (1 << lift)
	n, scale := reduce(p54)
	g := 1 - float64(p54*scale)
	s := g / (2 - g)
	r := math.Sqrt(negLog(n+lift, g, s, atanhSeries(s*s)))
	if p < farEdge {
		return r - farShift, &farRatio
	}
	return r - tailShift, &tailRatio
}

// polynomial evaluates c at r, given r2 = r², by Estrin's scheme: its steps can run side by side.
func polynomial(c *[8]float64, r, r2 float64) float64 {
	return (float64(c[1]*r) + c[0]) + float64(r2*(float64(c[3]*r)+c[2])) +
		float64(r2*r2*((float64(c[5]*r)+c[4])+float64(r2*(float64(c[7]*r)+c[6]))))
}
