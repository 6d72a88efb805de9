// Desync shows common random numbers falling out of step, and how to fix it:
//
//	go run ./examples/desync --check-sync
//	go run ./examples/desync --check-sync --set reading=entity
package main

import (
	"github.com/desrun/desrun/cli"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// Kiosk is one server whose customers walk on if the wait would be too long.
type Kiosk struct {
	Patience float64
	Reading  string
}

func (k Kiosk) Params() (model.Model, []model.Param) {
	return &k, []model.Param{
		model.Float("patience", &k.Patience, "", "longest wait that a customer accepts"),
		model.Choice("reading", &k.Reading, "how service times are read", "sequence", "entity"),
	}
}

func (k Kiosk) Spec() (model.Spec, error) {
	return model.Spec{
		Name: "kiosk", Example: "patience+=0.2", Run: k.run,
		Streams: []randstream.Spec{{Name: "gap", Dist: dist.Exponential(1)}, {Name: "service", Dist: dist.Exponential(1)}},
		Outputs: []model.Output{{Name: "waited"}},
	}, nil
}

func (k Kiosk) run(r *model.Run) error {
	gap, service := r.Stream("gap"), r.Stream("service")
	var backlog float64
	for customer := range 500 {
		if backlog = max(0, backlog-gap.Next()); backlog > k.Patience {
			continue
		}
		r.Add("waited", backlog)
		if k.Reading == "entity" {
			backlog += service.At(customer)
		} else {
			backlog += service.Next() // one who walks on in only one scenario shifts every later draw
		}
	}
	return nil
}

func main() { cli.Main(Kiosk{Patience: 2, Reading: "sequence"}) }
