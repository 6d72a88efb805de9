package importance

import (
	"math"
)

// A Window limits a component's shifts, in the long streams, to a stretch of cells
// that is drawn anew for each run. A queue's long wait comes from such a stretch of
// slow services and close arrivals, which may start anywhere.
type Window struct {
	// Starts holds the chance that the window starts at each cell.
	Starts []float64 `json:"starts"`
	// Stops holds the chance that a window which has reached a cell ends with it. The last is 1.
	Stops []float64 `json:"stops"`
}

// draw returns the window that a uniform selects, as its first cell and the one after its last.
func (w *Window) draw(u float64) (first, end int) {
	for ; first < len(w.Starts)-1 && u >= w.Starts[first]; first++ {
		u -= w.Starts[first]
	}
	u /= w.Starts[first] // uniform again
	goesOn := 1.0
	for end = first + 1; end < len(w.Stops); end++ {
		if goesOn *= 1 - w.Stops[end-1]; u >= goesOn {
			break
		}
	}
	return first, end
}

// Densities are capped, so that a product of two is finite. A run with such a density has no weight.
const (
	maxLogDensity = 345
	maxDensity    = 1e150
)

// windowDensity is the density of a run's long streams under a window.
type windowDensity struct {
	*Window
	terms []term // each slot is the position of a stream's first cell
}

// ratio returns the density of a cell's draws if the window covers it.
func (d *windowDensity) ratio(cells []scores, cell int) float64 {
	var sum float64
	for _, t := range d.terms {
		sum += t.at(&cells[t.slot+cell])
	}
	return math.Exp(min(sum, maxLogDensity))
}

// forward returns the density, summed over all windows by the forward recursion of a
// hidden Markov chain. Unless they are nil, it sets each cell's ratio, and in open the
// density up to that cell jointly with the window's covering it.
func (d *windowDensity) forward(cells []scores, ratios, open []float64) (density float64) {
	var carried float64
	for cell, start := range d.Starts {
		ratio := d.ratio(cells, cell)
		covering := min((carried+start)*ratio, maxDensity)
		if ratios != nil {
			ratios[cell], open[cell] = ratio, covering
		}
		density += covering * d.Stops[cell]
		carried = covering * (1 - d.Stops[cell])
	}
	return density
}
