// Package ordinary has models written as a new user would: a process for each
// entity, totals in local variables, and no declared Cost or Draws.
package ordinary

import (
	"fmt"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
	"github.com/desrun/desrun/randstream"
)

// Five returns the models that also build against the last release.
func Five() []model.Model {
	calm := callcenter.Default()
	calm.Busyness = dist.Constant(1)
	return []model.Model{mm1(), impatient(), tandem(), jobShop(), renamed("calm", calm)}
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
		sim := newSim(r)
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
		arrive(sim, "customer", r.Stream("gap"), 500, func(p *des.Proc, _ int) {
			arrived := p.Now()
			server.Acquire(p)
			waited, served = waited+p.Now()-arrived, served+1
			p.Hold(service.Next())
			server.Release(p)
		})
		return func() float64 { return waited / served }
	})
}

// impatient gives the share of callers who start within 1.
func impatient() model.Spec {
	streams := []randstream.Spec{exponential("gap", 1), exponential("service", 5), exponential("patience", 50)}
	return ordinary("impatient", streams, 0, func(r *model.Run, sim *des.Sim) func() float64 {
		agents, service, patience := des.NewResource(sim, "agents", 7), r.Stream("service"), r.Stream("patience")
		var quick, calls float64
		arrive(sim, "caller", r.Stream("gap"), 500, func(p *des.Proc, id int) {
			arrived := p.Now()
			if calls++; !agents.AcquireWithin(p, patience.At(id)) {
				return
			}
			if p.Now()-arrived <= 1 {
				quick++
			}
			p.Hold(service.At(id))
			agents.Release(p)
		})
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
		arrive(sim, "job", r.Stream("gap"), des.Forever, func(p *des.Proc, _ int) {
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
