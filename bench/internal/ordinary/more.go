//go:build !release

package ordinary

import (
	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// More returns models of other kinds. Clinic and repair were not used in tuning.
func More() []model.Model { return []model.Model{priority(), loss(), inventory(), clinic(), repair()} }

// priority gives the mean wait of routine patients, whose service is drawn on arrival.
func priority() model.Spec {
	streams := []randstream.Spec{exponential("gap", 1), {Name: "urgent", Dist: dist.Bernoulli(0.3)}, {Name: "service", Dist: dist.Lognormal(1.6, 1.2)}}
	return ordinary("priority", streams, 0, func(r *model.Run, sim *des.Sim) func() float64 {
		doctors := des.NewResource(sim, "doctors", 2)
		var waited, routine float64
		sim.Source("patient", r.Stream("gap").Next, func(p *des.Proc, _ int) {
			arrived, urgent, service := p.Now(), r.Stream("urgent").Next(), r.Stream("service").Next()
			if doctors.Priority(urgent).Use(p, service); urgent == 0 {
				waited, routine = waited+p.Now()-arrived-service, routine+1
			}
		}).Limit(300)
		return func() float64 { return waited / routine }
	})
}

// loss gives the share of calls that find all ten lines busy.
func loss() model.Spec {
	streams := []randstream.Spec{exponential("gap", 1), {Name: "call", Dist: dist.Gamma(2, 8)}}
	return ordinary("loss", streams, 400, func(r *model.Run, sim *des.Sim) func() float64 {
		lines := des.NewResource(sim, "lines", 10)
		var lost, calls float64
		sim.Source("call", r.Stream("gap").Next, func(p *des.Proc, _ int) {
			if calls++; !lines.TryAcquire(p) {
				lost++
				return
			}
			p.Hold(r.Stream("call").Next())
			lines.Release(p)
		})
		return func() float64 { return lost / calls }
	})
}

// inventory gives the share of demand that is lost, with one order outstanding at most.
func inventory() model.Spec {
	streams := []randstream.Spec{
		exponential("gap", 1), {Name: "lead", Dist: dist.Triangular(4, 8, 16)},
		{Name: "size", Dist: dist.Discrete([]float64{1, 2, 3, 4}, []float64{1, 2, 2, 1})},
	}
	return ordinary("inventory", streams, 365, func(r *model.Run, sim *des.Sim) func() float64 {
		stock, ordered := des.NewContainer(sim, "stock", 100, 50), false
		var lost, demand float64
		sim.Source("customer", r.Stream("gap").Next, func(p *des.Proc, _ int) {
			size := r.Stream("size").Next()
			if demand += size; !stock.TryGet(size) {
				lost += size
			}
			if stock.Level() < 20 && !ordered {
				ordered = true
				p.Hold(r.Stream("lead").Next())
				stock.Put(p, 40)
				ordered = false
			}
		})
		return func() float64 { return lost / demand }
	})
}

// clinic gives the mean stay of patients, of whom some return to the doctor after an X-ray.
func clinic() model.Spec {
	streams := []randstream.Spec{
		exponential("gap", 6), {Name: "desk", Dist: dist.Triangular(2, 4, 7)}, {Name: "doctor", Dist: dist.Lognormal(11, 6)},
		{Name: "xray", Dist: dist.Uniform(8, 20)}, {Name: "route"},
	}
	return ordinary("clinic", streams, 0, func(r *model.Run, sim *des.Sim) func() float64 {
		desk, doctors, xray := des.NewResource(sim, "desk", 1), des.NewResource(sim, "doctors", 3), des.NewResource(sim, "xray", 1)
		var stayed, patients float64
		sim.Source("patient", r.Stream("gap").Next, func(p *des.Proc, _ int) {
			arrived := p.Now()
			desk.Use(p, r.Stream("desk").Next())
			doctors.Use(p, r.Stream("doctor").Next())
			if r.Stream("route").Next() < 0.3 {
				xray.Use(p, r.Stream("xray").Next())
				doctors.Use(p, r.Stream("doctor").Next())
			}
			stayed, patients = stayed+p.Now()-arrived, patients+1
		}).Until(600)
		return func() float64 { return stayed / patients }
	})
}

// repair gives the mean number of twelve machines that are down, with two fitters.
func repair() model.Spec {
	streams := []randstream.Spec{{Name: "life", Dist: dist.Weibull(1.5, 40)}, {Name: "repair", Dist: dist.Lognormal(5, 4)}}
	return ordinary("repair", streams, 1000, func(r *model.Run, sim *des.Sim) func() float64 {
		fitters := des.NewResource(sim, "fitters", 2)
		var down float64
		for range 12 {
			sim.Spawn("machine", func(p *des.Proc) {
				for {
					p.Hold(r.Stream("life").Next())
					failed := p.Now()
					fitters.Acquire(p)
					p.Hold(r.Stream("repair").Next())
					fitters.Release(p)
					down += p.Now() - failed
				}
			})
		}
		return func() float64 { return down / 1000 }
	})
}
