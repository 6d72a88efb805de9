// Package delay checks and differentiates the distributions that models use for
// lengths of time.
package delay

import (
	"errors"
	"fmt"
	"math"

	"github.com/desrun/desrun/dist"
)

// Max is the greatest mean of a delay. Sums and squares of such stay finite.
const Max = 1e15

// Check returns an error unless d can be a length of time. It allows an unbounded
// lower tail, like the normal's, whose negative draws the model sets to 0.
func Check(d dist.Dist) error {
	if err := dist.Check(d); err != nil {
		return err
	}
	least, mean := d.Quantile(0), d.Mean()
	switch {
	case mean < 0:
		return fmt.Errorf("its mean is %g, but a time cannot be negative", mean)
	case least < 0 && !math.IsInf(least, -1):
		return fmt.Errorf("it reaches %g, but a time cannot be negative; wrap it in clamp(...,min=0) or truncate(...,min=0)", least)
	case math.IsInf(mean, 1):
		return errors.New("its mean is infinite; bound it with truncate(...,max=X)")
	case !(mean <= Max):
		return fmt.Errorf("its mean is %g, and the limit is %g; use a larger unit of time", mean, Max)
	}
	return nil
}

// NonNegative returns d with its negative draws, if it has any, set to 0.
func NonNegative(d dist.Dist) dist.Dist {
	if d.Quantile(0) >= 0 {
		return d
	}
	return dist.Clamp(d, 0, math.Inf(1))
}

// Warning returns a warning about a distribution that passed Check, or "".
func Warning(d dist.Dist) string {
	if math.IsInf(d.Variance(), 1) {
		return "its variance is infinite, so the intervals may be far too narrow"
	}
	if d.Quantile(0) < 0 {
		if p := d.CDF(0); p > 0.001 {
			return fmt.Sprintf("%.3g%% of its draws are negative and count as 0, which raises its mean", 100*p)
		}
	}
	return ""
}
