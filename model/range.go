package model

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// A Range is the values that a numeric parameter, such as "service.mean" or
// "agents.3", may take in a search or a sensitivity analysis. It includes its ends.
type Range struct {
	Param     string
	Low, High float64
}

// At returns the change, for [With], that gives the parameter a value.
func (r Range) At(value float64) string {
	format := byte('g')
	if value == math.Trunc(value) && math.Abs(value) < 1e15 {
		format = 'f'
	}
	return r.Param + "=" + strconv.FormatFloat(value+0, format, -1, 64)
}

// Quantile returns the value that lies the share u of the way through the range, where
// 0 <= u < 1. For a whole parameter, all its values are equally likely.
func (r Range) Quantile(u float64, whole bool) float64 {
	if whole {
		return min(r.High, math.Floor(r.Low+u*(r.High-r.Low+1)))
	}
	return min(r.High, r.Low+u*(r.High-r.Low))
}

// CheckRanges checks ranges against m's parameters, and returns their present values.
func CheckRanges(m Model, ranges []Range) ([]Number, error) {
	numbers := make([]Number, len(ranges))
	for i, r := range ranges {
		var err error
		switch numbers[i], err = NumberOf(m, r.Param); {
		case err != nil:
			return nil, err
		case slices.ContainsFunc(ranges[:i], func(other Range) bool { return other.Param == r.Param }):
			return nil, fmt.Errorf("parameter %s has two ranges; give it one", r.Param)
		case !(r.Low < r.High) || max(-r.Low, r.High) > 1e15:
			return nil, fmt.Errorf("parameter %s: %g..%g is not a range; give the lower end first, and both within ±1e15", r.Param, r.Low, r.High)
		case numbers[i].Whole && (r.Low != math.Trunc(r.Low) || r.High != math.Trunc(r.High)):
			return nil, fmt.Errorf("parameter %s takes whole numbers, so its range cannot be %g..%g", r.Param, r.Low, r.High)
		}
	}
	return numbers, nil
}
