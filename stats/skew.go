package stats

import "math"

// summary describes one sample. What it is too short or too constant for is NaN.
type summary struct {
	n, mean  float64
	variance float64 // with divisor n-1
	skewness float64 // third central moment over σ³, both with divisor n
	absolute float64 // the same for the third absolute moment
}

func describe(sample []float64) summary {
	nan := math.NaN()
	s := summary{float64(len(sample)), nan, nan, nan, nan}
	if len(sample) == 0 {
		return s
	}
	s.mean = average(sample)
	var squares float64
	for _, x := range sample {
		squares += float64((x - s.mean) * (x - s.mean))
	}
	s.variance = squares / (s.n - 1)
	scale := math.Sqrt(s.n / squares)
	var signed, absolute float64
	for _, x := range sample {
		z := (x - s.mean) * scale
		cube := float64(z * z * z)
		signed += cube
		absolute += math.Abs(cube)
	}
	s.skewness, s.absolute = signed/s.n, absolute/s.n
	return s
}

func (s summary) stdError() float64 { return math.Sqrt(s.variance / s.n) }

// Skewness returns the third central moment of a sample over the cube of its
// standard deviation, both with divisor n. It is NaN for a constant sample.
func Skewness(sample []float64) float64 { return describe(sample).skewness }

// BerryEsseen estimates E|X-μ|³/(σ³√n). The distribution function of the
// standardised mean is within about half the true term of the normal one. That
// bound is loose, 1.6/√n even for normal data, so prefer [Doubtful] for a warning.
func BerryEsseen(sample []float64) float64 {
	s := describe(sample)
	return s.absolute / math.Sqrt(s.n)
}

// Doubtful reports whether a t interval from n observations with this sample
// skewness is likely to cover more than about 2 points less often than it says.
// The rule is Cochran's, n < 25 × skewness². Over 4,000 samples each, the
// coverage of a 95% interval, and how often the rule fires, are:
//
//	n     normal      exponential  lognormal (σ = 1)
//	10    0.95, 27%   0.90, 71%    0.84, 81%
//	30    0.95, 1%    0.94, 70%    0.88, 90%
//	100   0.95, 0%    0.94, 27%    0.92, 85%
//	1000  0.95, 0%    0.95, 0%     0.94, 15%
//
// A sample that has not met the long tail looks harmless, so silence is no
// proof, least of all below 30 observations. A NaN skewness is not doubted: give
// a constant sample a warning of its own.
func Doubtful(skewness float64, n int64) bool {
	return 25*skewness*skewness > float64(n)
}

// SkewCorrected returns the union of Student's interval and Willink's (2005), so it
// is longer on the side of the long tail and never shorter than Student's.
//
// skewness is that of the estimate: for a mean of n independent values, their
// [Skewness] over √n. If it is NaN, as for a constant sample, the interval is Student's.
//
// With a = skewness / 6, Willink's interval replaces the critical values ±t by G(±t), where
//
//	G(r) = (∛(1 + 6a(r - a)) - 1) / 2a
//
// The side of the long tail grows to about 3 standard errors at a skewness of 0.35, and to 8 at 0.55,
// which takes one value far from all others.
func SkewCorrected(estimate, stdError, df, skewness, level float64) Interval {
	t := StudentCritical(df, level)
	v := Symmetric(estimate, stdError, t)
	if skewness == 0 || math.IsNaN(skewness) || math.IsInf(skewness, 0) {
		return v
	}
	// Willink's G(r) = (∛(1 + 6a(r - a)) - 1) / 2a, in a form that keeps its digits for a small a.
	a := skewness / 6
	g := func(r float64) float64 {
		root := math.Cbrt(1 + float64(6*a*(r-a)))
		return 3 * (r - a) / (float64(root*root) + root + 1)
	}
	v.Low, v.High = min(v.Low, estimate-float64(g(t)*stdError)), max(v.High, estimate-float64(g(-t)*stdError))
	return v
}
