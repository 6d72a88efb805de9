package controls

import (
	"github.com/desrun/desrun/internal/vec"
	"github.com/desrun/desrun/randstream"
)

// A series is a stream of many draws, cut into cells. Windows are made of whole cells.
type series struct {
	source
	cells   int
	lengths []int // the draws to expect at each level of the driver, or one for all
}

// coarseCells divides into many equal windows.
const coarseCells = 24

// cellsFor returns the cells for a series of that length. A long one gets cells
// of about as many draws as are correlated in a queue.
func cellsFor(length int) int {
	const drawsPerCell, mostParts = 16, 256
	if length <= coarseCells {
		return length
	}
	return coarseCells * min(max(length/(coarseCells*drawsPerCell), 1), mostParts)
}

// runningSums holds, for each cell boundary, the centred sum and the number of
// the used draws before it.
type runningSums struct {
	sums     []float64
	counts   []int
	variance float64 // of one draw
}

func newRunningSums(s series) runningSums {
	return runningSums{make([]float64, s.cells+1), make([]int, s.cells+1), s.variance}
}

func (r *runningSums) read(s *series, streams *randstream.Set, level int) {
	stream := streams.At(s.index)
	used := min(stream.Used(), s.end)
	step := float64(s.lengths[min(level, len(s.lengths)-1)]) / float64(s.cells)
	var held []float64 // the draws from count on
	var total float64
	count := 0
	for c := 1; c <= s.cells; c++ {
		end := used // the last cell takes in a run that is longer than expected
		if c < s.cells {
			end = min(end, int(float64(c)*step))
		}
		for count < end {
			if len(held) == 0 {
				held = s.history(stream, count)
			}
			n := min(len(held), end-count)
			total += quickSum(held[:n]) - float64(float64(n)*s.mean)
			held, count = held[n:], count+n
		}
		r.sums[c], r.counts[c] = total, count
	}
}

func quickSum(x []float64) (sum float64) {
	const short = 8 // a call would cost more than it saves
	if len(x) > short {
		return vec.Sum(x)
	}
	for _, v := range x {
		sum += v
	}
	return sum
}

// over returns the sum of the cells from first to end.
func (r *runningSums) over(first, end int) float64 { return r.sums[end] - r.sums[first] }

// varianceOver returns the variance of as many draws as those cells hold.
func (r *runningSums) varianceOver(first, end int) float64 {
	return float64(float64(r.counts[end]-r.counts[first]) * r.variance)
}
