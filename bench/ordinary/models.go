package main

import (
	"fmt"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
	"github.com/desrun/desrun/models/queue"
	"github.com/desrun/desrun/randstream"
)

// The models are written as a new user would: a process for each entity, totals in
// local variables, and no declared Cost or Draws. Clinic and repair were not used in tuning.
func models() []model.Model {
	calm := callcenter.Default()
	calm.Busyness = dist.Constant(1)
	return []model.Model{
		mm1(), impatient(), tandem(), jobShop(), renamed("calm", calm),
		priority(), loss(), inventory(), clinic(), repair(),
		callcenter.Default(), queue.Default(),
	}
}

func renamed(name string, m model.Model) model.Spec {
	spec, err := model.Describe(m)
	if err != nil {
		panic(err)
	}
	spec.Name = name
	return spec
}

// ordinary returns a model of one output, which build computes after the simulation.
func ordinary(name string, streams []randstream.Spec, until float64, build func(*model.Run, *des.Sim) func() float64) model.Spec {
	return model.Spec{Name: name, Streams: streams, Outputs: []model.Output{{Name: "y"}}, Run: func(r *model.Run) error {
		sim := model.Sim(r, des.New)
		result, run := build(r, sim), sim.Run
		if until > 0 {
			run = func() error { return sim.RunUntil(until) }
		}
		err := run()
		r.Set("y", result())
		return err
	}}
}

func exponential(name string, mean float64) randstream.Spec {
	return randstream.Spec{Name: name, Dist: dist.Exponential(mean)}
}

// mm1 gives the mean wait.
func mm1() model.Spec {
	streams := []randstream.Spec{exponential("gap", 1), exponential("service", 0.8)}
	return ordinary("mm1", streams, 0, func(r *model.Run, sim *des.Sim) func() float64 {
		server, service := des.NewResource(sim, "server", 1), r.Stream("service")
		var waited, served float64
		sim.Source("customer", r.Stream("gap").Next, func(p *des.Proc, _ int) {
			arrived := p.Now()
			server.Acquire(p)
			waited, served = waited+p.Now()-arrived, served+1
			p.Hold(service.Next())
			server.Release(p)
		}).Until(500)
		return func() float64 { return waited / served }
	})
}

// impatient gives the share of callers who start within 1.
func impatient() model.Spec {
	streams := []randstream.Spec{exponential("gap", 1), exponential("service", 5), exponential("patience", 50)}
	return ordinary("impatient", streams, 0, func(r *model.Run, sim *des.Sim) func() float64 {
		agents, service, patience := des.NewResource(sim, "agents", 7), r.Stream("service"), r.Stream("patience")
		var quick, calls float64
		sim.Source("caller", r.Stream("gap").Next, func(p *des.Proc, id int) {
			arrived := p.Now()
			if calls++; !agents.AcquireWithin(p, patience.At(id)) {
				return
			}
			if p.Now()-arrived <= 1 {
				quick++
			}
			p.Hold(service.At(id))
			agents.Release(p)
		}).Until(500)
		return func() float64 { return quick / calls }
	})
}

// tandem gives the throughput of three machines without buffers, which tends to 22/39.
func tandem() model.Spec {
	streams := []randstream.Spec{exponential("m1", 1), exponential("m2", 1), exponential("m3", 1)}
	return ordinary("tandem", streams, 550, func(r *model.Run, sim *des.Sim) func() float64 {
		var machines []*des.Resource
		for _, s := range streams {
			machines = append(machines, des.NewResource(sim, s.Name, 1))
		}
		var made float64
		var part func(*des.Proc)
		part = func(p *des.Proc) {
			for i, m := range machines {
				if m.Acquire(p); i == 0 {
					sim.Spawn("part", part)
				} else {
					machines[i-1].Release(p)
				}
				p.Hold(r.Streams().At(i).Next())
			}
			if machines[2].Release(p); p.Now() > 50 {
				made++
			}
		}
		sim.Spawn("part", part)
		return func() float64 { return made / 500 }
	})
}

// jobShop gives the mean total delay in Law and Kelton's shop.
func jobShop() model.Spec {
	routes := [][]int{{2, 0, 1, 4}, {3, 0, 2}, {1, 4, 0, 3, 2}}
	means := [][]float64{{0.5, 0.6, 0.85, 0.5}, {1.1, 0.8, 0.75}, {1.2, 0.25, 0.7, 0.9, 1}}
	var streams []randstream.Spec
	for i := range 5 {
		streams = append(streams, randstream.Spec{Name: fmt.Sprint("station", i+1), Dist: dist.Erlang(2, 1)})
	}
	streams = append(streams, exponential("gap", 0.25), randstream.Spec{Name: "type", Dist: dist.Discrete([]float64{0, 1, 2}, []float64{0.3, 0.5, 0.2})})
	return ordinary("jobshop", streams, 40, func(r *model.Run, sim *des.Sim) func() float64 {
		var stations []*des.Resource
		for i, machines := range []int{3, 2, 4, 3, 1} {
			stations = append(stations, des.NewResource(sim, streams[i].Name, machines))
		}
		var delays, jobs float64
		sim.Source("job", r.Stream("gap").Next, func(p *des.Proc, _ int) {
			kind, delay := int(r.Stream("type").Next()), 0.0
			for step, i := range routes[kind] {
				arrived := p.Now()
				stations[i].Acquire(p)
				delay += p.Now() - arrived
				p.Hold(means[kind][step] * r.Streams().At(i).Next())
				stations[i].Release(p)
			}
			delays, jobs = delays+delay, jobs+1
		})
		return func() float64 { return delays / jobs }
	})
}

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
