package output

import (
	"math"
	"strconv"
	"strings"

	"github.com/desrun/desrun/stats"
)

// Number is a float64 that is null in JSON when it is not finite.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if s := n.String(); s != "" {
		return []byte(s), nil
	}
	return []byte("null"), nil
}

// String returns every digit, or nothing if the number is not finite.
func (n Number) String() string {
	if !finite(float64(n)) {
		return ""
	}
	return strconv.FormatFloat(float64(n)+0, 'g', -1, 64)
}

func finite(x float64) bool { return x*0 == 0 }

// Rounded writes x to the second significant digit of its uncertainty.
func Rounded(x, uncertainty float64) string {
	if !finite(x) {
		return "?"
	}
	if !(uncertainty > 0) || !finite(uncertainty) {
		return strconv.FormatFloat(x+0, 'g', 6, 64)
	}
	last := int(math.Floor(math.Log10(uncertainty)+0.002)) - 1 // 0.996 rounds up to 1.0
	if last < -9 || math.Abs(x) >= 1e15 {
		digits := 1
		if x != 0 {
			digits = min(15, max(0, int(math.Floor(math.Log10(math.Abs(x))))-last))
		}
		return strconv.FormatFloat(x, 'e', digits, 64)
	}
	step := math.Pow10(last)
	if x = math.Round(x/step) * step; x == 0 {
		x = 0 // not -0
	}
	return strconv.FormatFloat(x, 'f', max(0, -last), 64)
}

// Value writes an estimate with its interval, and no more digits than that supports.
func Value(v stats.Interval) string {
	half := v.HalfWidth()
	switch {
	case !finite(v.Estimate):
		return "n/a"
	case half == 0, !finite(v.Low) && !finite(v.High):
		return Rounded(v.Estimate, 0)
	case math.Abs(v.High-v.Estimate-half) <= half/10:
		return Rounded(v.Estimate, half) + " ± " + Rounded(half, half)
	}
	return Rounded(v.Estimate, half) + " (" + Bounds(v) + ")"
}

// Bounds writes an interval's ends.
func Bounds(v stats.Interval) string {
	return Rounded(v.Low, v.HalfWidth()) + " to " + Rounded(v.High, v.HalfWidth())
}

// Count writes a whole number with thousands separators.
func Count(n int64) string {
	digits := strconv.FormatInt(n, 10)
	var b strings.Builder
	for i, d := range digits {
		if i > 0 && (len(digits)-i)%3 == 0 {
			b.WriteByte(',')
		}
		b.WriteRune(d)
	}
	return b.String()
}

// About writes a positive number to two significant digits.
func About(x float64) string {
	switch {
	case !finite(x):
		return "-"
	case x >= 1e15 || x < 9.95:
		return strconv.FormatFloat(x, 'g', 2, 64)
	}
	step := math.Pow10(int(math.Floor(math.Log10(x+0.05))) - 1)
	return Count(int64(math.Round(x/step) * step))
}

// Percent writes a level such as 0.95.
func Percent(level float64) string { return strconv.FormatFloat(100*level, 'g', 6, 64) + "%" }
