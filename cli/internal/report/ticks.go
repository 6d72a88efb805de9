package report

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/desrun/desrun/cli/internal/output"
)

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= x {
			return m * power
		}
	}
	return 10 * power
}

// roundTicks returns a few ticks at round numbers, with as many digits as tell them apart.
func roundTicks(low, high float64) []plot.Tick {
	const most, longLabel = 7, 1e4
	step := roundStep((high - low) / most)
	if max(-low, high)/step > longLabel || step < 1/longLabel || step >= longLabel {
		step = roundStep((high - low) / (most - 2))
	}
	var ticks []plot.Tick
	for i, first := 0.0, math.Ceil(low/step); i <= most && (first+i)*step <= high; i++ {
		x := (first+i)*step + 0
		label := strconv.FormatFloat(x, 'f', max(0, -int(math.Floor(math.Log10(step)+0.01))), 64)
		if step >= 1e6 || step < 1e-6 {
			label = strconv.FormatFloat(x, 'g', 10, 64)
		}
		ticks = append(ticks, plot.Tick{Value: x, Label: label})
	}
	return ticks
}

// percentTicks marks shares as percentages.
func percentTicks(low, high float64) []plot.Tick {
	ticks := roundTicks(100*low, 100*high)
	for i, t := range ticks {
		ticks[i] = plot.Tick{Value: t.Value / 100, Label: t.Label + "%"}
	}
	return ticks
}

// logTicks marks an axis whose values are logarithms to base ten.
func logTicks(low, high float64) []plot.Tick {
	const most = 6
	multiples, stride := []float64{1}, math.Ceil((high-low)/most)
	if high-low < 1.8 {
		multiples = []float64{1, 2, 5}
	} else if high-low < 2.8 {
		multiples = []float64{1, 3}
	}
	var ticks []plot.Tick
	for power := math.Floor(low); power <= high; power += max(1, stride) {
		for _, m := range multiples {
			if at := power + math.Log10(m); at >= low && at <= high {
				ticks = append(ticks, plot.Tick{Value: at, Label: output.About(m * math.Pow(10, power))})
			}
		}
	}
	return ticks
}
