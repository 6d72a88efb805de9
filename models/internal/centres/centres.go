// Package centres has the checks and names that the call-centre models share.
package centres

import (
	"fmt"
	"math"

	"github.com/desrun/desrun/dist"
)

// MaxSeconds bounds every time.
const MaxSeconds = 1e12

// A normal distribution is a fair model of a time while few of its draws are negative.
const maxNegative = 0.01

// CheckRange refuses a parameter outside its range.
func CheckRange(name string, x, least, most float64) error {
	if x >= least && x <= most {
		return nil
	}
	return fmt.Errorf("%s must be from %g to %g, not %g", name, least, most, x)
}

// CheckDist refuses a distribution that is often negative, or whose mean is too large.
func CheckDist(name string, d dist.Dist) error {
	if err := dist.Check(d); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if p := NegativeShare(d); p > maxNegative {
		return fmt.Errorf("%s must not be negative, but %s is in %.3g%% of draws; choose another distribution or truncate it at 0", name, d, 100*p)
	}
	return CheckRange("the mean of "+name, d.Mean(), 0, MaxSeconds)
}

// NegativeShare returns the chance of a draw below 0.
func NegativeShare(d dist.Dist) float64 { return d.CDF(-math.SmallestNonzeroFloat64) }

// Clock writes a time after midnight, with its seconds if it has any or they are asked for.
func Clock(t float64, withSeconds bool) string {
	const hour = 3600
	s := int64(math.Round(t))
	text := fmt.Sprintf("%02d:%02d", s/hour, s/60%60)
	if withSeconds || s%60 != 0 {
		text += fmt.Sprintf(":%02d", s%60)
	}
	return text
}
