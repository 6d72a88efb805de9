package output

import (
	"math"
	"testing"

	"github.com/desrun/desrun/stats"
)

func TestValueShowsOnlySupportedDigits(t *testing.T) {
	nan := math.NaN()
	for want, v := range map[string]stats.Interval{
		"0.827 ± 0.014":             stats.Symmetric(0.82731, 0.007, 2),
		"12300 ± 1200":              stats.Symmetric(12345, 600, 2),
		"0.0 ± 1.0":                 stats.Symmetric(-0.01, 0.499, 2),
		"1.982e-12 ± 1.6e-14":       stats.Symmetric(1.982e-12, 0.008e-12, 2),
		"0.0000 (0.0000 to 0.0037)": {Low: 0, High: 0.00368},
		"48.2":                      {Estimate: 48.2, Low: 48.2, High: 48.2},
		"5 (4 to ?)":                {Estimate: 5, Low: 4, High: nan},
		"n/a":                       {Estimate: nan, Low: nan, High: nan},
	} {
		if got := Value(v); got != want {
			t.Errorf("%+v: %q, want %q", v, got, want)
		}
	}
}

func TestAbout(t *testing.T) {
	for x, want := range map[float64]string{0.512: "0.51", 9.96: "10", 14.3: "14", 99.7: "100", 71_499: "71,000", math.Inf(1): "-"} {
		if got := About(x); got != want {
			t.Errorf("%v: %q, want %q", x, got, want)
		}
	}
}

func TestCellStaysText(t *testing.T) {
	for text, want := range map[string]string{"=1+1": "'=1+1", "\t@x": "'@x", "-x": "'-x", "agents+=1": "agents+=1"} {
		if got := Cell(text); got != want {
			t.Errorf("%q: %q, want %q", text, got, want)
		}
	}
}
