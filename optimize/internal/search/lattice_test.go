package search

import (
	"testing"

	"github.com/desrun/desrun/randstream"
)

func TestALatticeStratifiesEveryDrawAlongEitherAxis(t *testing.T) {
	const size, draws = 13, 5
	source := Lattice(randstream.Generator{Seed: 1}, size)
	for index := range draws {
		column, strata := make([]float64, 2*size), map[[2]int]bool{}
		source.Fill(column, randstream.Address{Stream: "s", Index: index}, randstream.AlongRun)
		for run, u := range column {
			row := make([]float64, draws)
			if source.Fill(row, randstream.Address{Stream: "s", Run: int64(run)}, randstream.AlongIndex); row[index] != u {
				t.Errorf("draw %d of run %d is %v or %v", index, run, u, row[index])
			}
			strata[[2]int{run / size, int(u * size)}] = true
		}
		if len(strata) != 2*size {
			t.Errorf("draw %d fills %d strata", index, len(strata))
		}
	}
}
