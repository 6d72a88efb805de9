package stats

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
)

// Weighted is a sample whose values carry likelihood ratios, come in dependent
// blocks, or both. Its methods do not modify it.
type Weighted struct {
	Values []float64
	// Weights are likelihood ratios, of expectation 1; they are not rescaled
	// to their sum. Nil means that all are 1.
	Weights []float64
	// Block is the number of consecutive values in each independent unit, such
	// as 2 for antithetic pairs. Zero means 1.
	Block int
}

// Quantile estimates the q-quantile by inverting the weighted share of values in
// the upper tail, or in the lower one if q is below 1/2. The bounds invert the t
// interval of that share across units (Woodruff's method). They are NaN where
// the sample does not reach, and so is the estimate if the weights fall short.
//
// The variance-reduction factor vrf is the variance that plain sampling of as
// many values would have, divided by the variance reached. It is NaN if unknown.
func (s Weighted) Quantile(q, level float64) (v Interval, vrf float64, err error) {
	if err := cmp.Or(checkQuantile(s.Values, q, level), s.check()); err != nil {
		return Interval{}, 0, err
	}
	upper, n := q >= 0.5, float64(len(s.Values))
	values, mass := s.distribution(upper)
	target, slack := n*q, 2*epsilon*n*q
	if upper {
		target = -n * (1 - q)
	}
	rank := max(1, sort.SearchFloat64s(mass, target-slack))
	if rank > len(values) || mass[0] > target+slack {
		return unbounded(math.NaN()), math.NaN(), nil
	}
	v = unbounded(values[rank-1])

	// With ties the share jumps at the estimate, so each bound takes the error on
	// its own side. Past the last value nothing varies, and only the plain error is known.
	below, belowVRF := s.shareError(upper, func(x float64) bool { return x < v.Estimate })
	above, aboveVRF := s.shareError(upper, func(x float64) bool { return x <= v.Estimate })
	if vrf = aboveVRF; below > above {
		vrf = belowVRF
	}
	plain := math.Sqrt(q * (1 - q) / n)
	if v.Estimate == values[0] {
		below = max(below, plain)
	}
	if v.Estimate == values[len(values)-1] {
		above = max(above, plain)
	}

	critical := StudentCritical(float64(s.units()-1), level)
	if math.IsNaN(critical * below * above) {
		return v, math.NaN(), nil
	}
	if s.Block > 1 && s.Weights == nil {
		// Stratified blocks can all hold the same count, which is up to one value off in a share of them.
		unseen := -math.Expm1(math.Log((1-level)/2)/float64(s.units())) / float64(s.Block) / critical
		below, above = max(below, unseen), max(above, unseen)
	}
	// Both bounds round outwards to a value of the sample.
	firstPast := func(t float64) int { return sort.Search(len(mass), func(i int) bool { return mass[i] > t }) }
	if j := firstPast(target-n*critical*below) - 1; j >= 1 {
		v.Low = values[min(j, rank)-1]
	}
	if k := firstPast(target + slack + n*critical*above); k < len(mass) {
		v.High = values[k-1]
	}
	v.StdError = v.HalfWidth() / critical
	return v, vrf, nil
}

// distribution returns the sorted values and, in mass[i], the weight of the i
// least. For the upper tail it is minus the weight of the others instead, so
// that the large weights of the far side never enter a sum that matters.
func (s Weighted) distribution(upper bool) (values, mass []float64) {
	type point struct{ value, weight float64 }
	n := len(s.Values)
	points := make([]point, n)
	for i, x := range s.Values {
		points[i] = point{x, s.weight(i)}
	}
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.value, b.value) })
	values, mass = make([]float64, n), make([]float64, n+1)
	for i, p := range points {
		values[i] = p.value
		if upper {
			mass[n-1-i] = mass[n-i] - points[n-1-i].weight
		} else {
			mass[i+1] = mass[i] + p.weight
		}
	}
	return values, mass
}

// shareError returns the standard error and variance-reduction factor of the
// weighted share of values that are low or, for the upper tail, are not.
func (s Weighted) shareError(upper bool, low func(float64) bool) (stdError, vrf float64) {
	units, plain := s.reduce(func(x float64) float64 {
		if low(x) != upper {
			return 1
		}
		return 0
	})
	stdError = describe(units).stdError()
	return stdError, plain / (stdError * stdError)
}

// TailMean is like the function [TailMean], with the variance-reduction factor
// of [Weighted.Quantile]. It concerns the upper tail whatever q is.
func (s Weighted) TailMean(q, level float64) (v Interval, vrf float64, err error) {
	quantile, _, err := s.Quantile(q, level)
	if err != nil {
		return Interval{}, 0, err
	}
	v, vrf = s.tailMean(quantile, q, level)
	return v, vrf, nil
}

// tailMean treats the quantile as known: the true one minimises the expression
// for the tail mean, so its error has no effect to first order.
func (s Weighted) tailMean(quantile Interval, q, level float64) (v Interval, vrf float64) {
	units, plain := s.reduce(func(x float64) float64 { return max(x-quantile.Estimate, 0) / (1 - q) })
	excess := describe(units)
	estimate, stdError := quantile.Estimate+excess.mean, excess.stdError()
	if stdError == 0 && math.IsNaN(quantile.High) {
		return unbounded(estimate), math.NaN()
	}
	critical := StudentCritical(excess.n-1, level)
	v = Symmetric(estimate, stdError, critical)
	if stdError > 0 {
		// The first Edgeworth term of the t statistic, applied outwards only.
		shift := excess.skewness / math.Sqrt(excess.n) * (2*critical*critical + 1) / 6 * stdError
		v.Low, v.High = v.Low+min(shift, 0), v.High+max(shift, 0)
	}
	if v.High = max(v.High, quantile.High); math.IsNaN(v.High) {
		v.StdError = math.NaN()
	}
	return v, plain / (stdError * stdError)
}

// reduce returns each unit's mean of weight × f(value), and the variance that
// the mean of f would have under plain sampling of as many values.
func (s Weighted) reduce(f func(float64) float64) (units []float64, plain float64) {
	units = make([]float64, s.units())
	block, n := max(s.Block, 1), float64(len(s.Values))
	var first, second float64
	for u := range units {
		var sum float64
		for i := u * block; i < (u+1)*block; i++ {
			y := f(s.Values[i])
			term := float64(s.weight(i) * y)
			sum += term
			second += float64(term * y)
		}
		first += sum
		units[u] = sum / float64(block)
	}
	if plain = (second - first*first/n) / (n * (n - 1)); plain < 0 {
		plain = math.NaN()
	}
	return units, plain
}

func (s Weighted) units() int { return len(s.Values) / max(s.Block, 1) }

func (s Weighted) weight(i int) float64 {
	if s.Weights == nil {
		return 1
	}
	return s.Weights[i]
}

func (s Weighted) check() error {
	if s.Block < 0 || len(s.Values)%max(s.Block, 1) != 0 {
		return fmt.Errorf("block is %d; it must divide the %d values into whole units", s.Block, len(s.Values))
	}
	if s.Weights != nil && len(s.Weights) != len(s.Values) {
		return fmt.Errorf("there are %d weights for %d values; give one each, or none", len(s.Weights), len(s.Values))
	}
	for i, w := range s.Weights {
		if !(w >= 0) || math.IsInf(w, 0) {
			return fmt.Errorf("weight %d is %v; it must be finite and not negative", i+1, w)
		}
	}
	return nil
}
