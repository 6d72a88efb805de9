// Package tail estimates a quantile and the mean beyond it, by the method that suits the sample.
package tail

import "github.com/desrun/desrun/stats"

// FewestBeyond is how many unweighted runs must lie beyond a quantile for the interval of their mean to hold.
const FewestBeyond = 30

// Estimate returns the q-quantile, or if mean is set the mean beyond it, with its variance-reduction factor.
func Estimate(sample stats.Weighted, q, level float64, mean bool) (v stats.Interval, vrf float64, err error) {
	plain := sample.Weights == nil && sample.Block == 1
	switch {
	case plain && mean:
		v, err = stats.TailMean(sample.Values, q, level)
	case plain:
		v, err = stats.Quantile(sample.Values, q, level)
	case mean:
		return sample.TailMean(q, level)
	default:
		return sample.Quantile(q, level)
	}
	return v, 1, err
}
