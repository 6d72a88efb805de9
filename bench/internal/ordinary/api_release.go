//go:build release

package ordinary

import (
	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// These are written as the last release's manual advised for speed.

func newSim(r *model.Run) *des.Sim {
	sim := model.Keep(r, des.New)
	sim.Reset()
	return sim
}

func arrive(sim *des.Sim, name string, gaps *randstream.Stream, until float64, entity func(*des.Proc, int)) {
	sim.Spawn("door", func(p *des.Proc) {
		for id := 0; ; id++ {
			if p.Hold(gaps.Next()); p.Now() > until {
				return
			}
			sim.SpawnID(name, id, entity)
		}
	})
}
