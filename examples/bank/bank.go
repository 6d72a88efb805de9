package main

import (
	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// Bank is a morning of 200 customers, who leave if they wait too long.
type Bank struct{ Tellers int }

func (b Bank) Params() (model.Model, []model.Param) {
	return &b, []model.Param{model.Int("tellers", &b.Tellers, "", "tellers on duty")}
}

func (b Bank) Spec() (model.Spec, error) {
	return model.Spec{Name: "bank", Example: "tellers+=1", Run: b.run,
		Streams: []randstream.Spec{
			{Name: "gap", Dist: dist.Exponential(1)},
			{Name: "service", Dist: dist.Gamma(2, 1.9)},
			{Name: "patience", Dist: dist.Uniform(1, 6)},
		},
		Outputs: []model.Output{{Name: "reneged", Kind: model.Count}, {Name: "waited"}},
	}, nil
}

func (b Bank) run(r *model.Run) error {
	sim := model.Sim(r, des.New)
	tellers := des.NewResource(sim, "tellers", b.Tellers)
	gap, service, patience := r.Stream("gap"), r.Stream("service"), r.Stream("patience")
	sim.Source("customer", gap.Next, func(p *des.Proc, id int) {
		wait, served := tellers.UseWithin(p, service.At(id), patience.At(id))
		r.Add("waited", wait)
		r.Observe("wait", wait)
		if !served {
			r.Add("reneged", 1)
		}
	}).Limit(200)
	return sim.Run()
}
