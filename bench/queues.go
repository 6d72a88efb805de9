package main

import (
	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// A shop is one worker's M/M/1 queue, written as a user of the kernel would.
type shop struct {
	sim            *des.Sim
	customers      int
	start          func()
	gaps, services *randstream.Stream
	waited         float64
}

// Close frees the kernel's goroutines.
func (s *shop) Close() { s.sim.Close() }

// A style equips a shop once, and returns the function that starts each run.
type style func(*shop) (start func())

// ownQueue is the M/M/1 queue at the usual load, in one style of modelling.
func ownQueue(equip style, customers int) recipe {
	open := func() *shop {
		s := &shop{sim: des.New(), customers: customers}
		s.start = equip(s)
		return s
	}
	spec := model.Spec{
		Name: "mm1",
		Streams: []randstream.Spec{
			{Name: "gap", Dist: dist.Exponential(1)},
			{Name: "service", Dist: dist.Exponential(load)},
		},
		Outputs: []model.Output{{Name: "mean_wait"}},
		Run: func(r *model.Run) error {
			s := model.Keep(r, open)
			s.sim.Reset() // and not r.Attach, which the last release lacks
			s.gaps, s.services, s.waited = r.Stream("gap"), r.Stream("service"), 0
			s.start()
			err := s.sim.Run()
			r.Set("mean_wait", s.waited/float64(customers))
			return err
		},
	}
	return func() problem { return problem{spec, customers, []truth{meanWait(load, customers)}} }
}

func twoProcesses(s *shop) func() {
	line := des.NewStore[float64](s.sim, "line", des.Unlimited)
	source := func(p *des.Proc) {
		for range s.customers {
			p.Hold(s.gaps.Next())
			line.Put(p, p.Now())
		}
	}
	server := func(p *des.Proc) {
		for range s.customers {
			arrived := line.Get(p)
			s.waited += p.Now() - arrived
			p.Hold(s.services.Next())
		}
	}
	return func() {
		s.sim.Spawn("source", source)
		s.sim.Spawn("server", server)
	}
}

// customer returns the process of a customer who queues for the one server.
func (s *shop) customer() func(*des.Proc, int) {
	server := des.NewResource(s.sim, "server", 1)
	return func(p *des.Proc, id int) {
		arrived := p.Now()
		server.Acquire(p)
		defer server.Release(p)
		s.waited += p.Now() - arrived
		p.Hold(s.services.At(id))
	}
}

func processPerCustomer(s *shop) func() {
	customer := s.customer()
	source := func(p *des.Proc) {
		for id := range s.customers {
			p.Hold(s.gaps.Next())
			s.sim.SpawnID("customer", id, customer)
		}
	}
	return func() { s.sim.Spawn("source", source) }
}

func processesFromCallback(s *shop) func() {
	customer := s.customer()
	var arrive func(id int)
	arrive = func(id int) {
		if id+1 < s.customers {
			s.sim.AfterID(s.gaps.Next(), id+1, arrive)
		}
		s.sim.SpawnID("customer", id, customer)
	}
	return func() { s.sim.AfterID(s.gaps.Next(), 0, arrive) }
}

func callbacks(s *shop) func() {
	arrived := make([]float64, s.customers)
	present := 0
	var arrive, depart func(id int)
	arrive = func(id int) {
		if id+1 < s.customers {
			s.sim.AfterID(s.gaps.Next(), id+1, arrive)
		}
		arrived[id] = s.sim.Now()
		if present++; present == 1 {
			s.sim.AfterID(s.services.Next(), id, depart)
		}
	}
	depart = func(id int) {
		if present--; present > 0 {
			s.waited += s.sim.Now() - arrived[id+1]
			s.sim.AfterID(s.services.Next(), id+1, depart)
		}
	}
	return func() { s.sim.AfterID(s.gaps.Next(), 0, arrive) }
}
