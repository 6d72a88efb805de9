//go:build !release

package ordinary

import (
	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

func newSim(r *model.Run) *des.Sim { return model.Sim(r, des.New) }

func arrive(sim *des.Sim, name string, gaps *randstream.Stream, until float64, entity func(*des.Proc, int)) {
	sim.Source(name, gaps.Next, entity).Until(until)
}
