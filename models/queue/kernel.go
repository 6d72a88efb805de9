package queue

import (
	"math"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// A simulation is one worker's kernel and the state of its run. One process
// brings the customers, and one for each server takes them from the line.
type simulation struct {
	*Model
	sim    *des.Sim
	line   *des.Store[float64] // the arrival times of those who wait
	source func(*des.Proc)
	server func(*des.Proc, int)

	arrivals, services *randstream.Stream
	drawn              []float64 // the next service times
	started            int       // services
	opened             float64   // the first measured arrival; infinite until then
	totals
}

func (m *Model) newSimulation() *simulation {
	s := &simulation{Model: m, sim: des.New()}
	s.line = des.NewStore[float64](s.sim, "line", des.Unlimited)
	s.source, s.server = s.arrive, s.serve
	return s
}

// Close frees the kernel's goroutines.
func (s *simulation) Close() { s.sim.Close() }

func (m *Model) runKernel(r *model.Run) error {
	s := model.KeepFor(r, m, m.newSimulation)
	r.Attach(s.sim)
	// Any number of customers may arrive at one time, and the run still ends.
	if err := s.sim.SetLimits(des.Limits{EventsAtOneTime: 10 * maxCustomers}); err != nil {
		return err
	}
	s.arrivals, s.services = r.Streams().At(arrivalStream), r.Streams().At(serviceStream)
	s.drawn, s.started, s.opened, s.totals = nil, 0, math.Inf(1), totals{}
	s.sim.Spawn("arrivals", s.source)
	for i := range m.usedServers() {
		s.sim.SpawnID("server", i+1, s.server)
	}
	if err := s.sim.Run(); err != nil {
		return err
	}
	s.span = s.sim.Now() - s.opened
	m.record(r.Outputs(), s.totals)
	return nil
}

func (s *simulation) arrive(p *des.Proc) {
	var gaps []float64
	for j, last := 0, s.total()-1; ; j++ {
		if j == s.Warmup {
			s.opened = p.Now()
		}
		s.line.Put(p, p.Now())
		if j == last {
			return
		}
		if len(gaps) == 0 {
			gaps = s.arrivals.NextBlock(last - j)
		}
		p.Hold(gaps[0])
		gaps = gaps[1:]
	}
}

func (s *simulation) serve(p *des.Proc, _ int) {
	limit, total := s.lateAbove(), s.total()
	for s.started < total {
		arrived := s.line.Get(p)
		if len(s.drawn) == 0 {
			s.drawn = s.services.NextBlock(total - s.started)
		}
		start, service := p.Now(), s.drawn[0]
		s.drawn = s.drawn[1:]
		if s.started++; s.started <= s.Warmup {
			p.Hold(service)
			s.backlog += max(0, p.Now()-max(start, s.opened))
			continue
		}
		s.wait += start - arrived
		s.service += service
		if start-arrived+service > limit {
			s.late++
		}
		p.Hold(service)
	}
}
