package network

import (
	"cmp"
	"slices"
	"strings"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/model"
)

// A kernelProject is a project to be run as processes.
type kernelProject struct {
	*project
	resources []Resource
	demands   [][]demand // nil without resources
	tails     []float64  // at mean durations: the activities' priorities
}

// A simulation is one worker's kernel and the state of its run.
type simulation struct {
	*dispatcher
	*schedule
	names     []string
	into, out [][]*arc
	delayable []bool // the activity, or one before it, needs resources
	processes []func(*des.Proc)

	ready    []float64 // when the links let the activity start
	unmet    []int     // its predecessors that have yet to start
	released []int     // the activities that gave back resources, in order of time
	chain    []int     // critical activities not yet followed back
	end      float64
}

func (k *kernelProject) run(r *model.Run) error {
	s := model.KeepFor(r, k, func() *simulation { return k.newSimulation(r) })
	r.Attach(s.sim)
	draws, at := r.Streams().Batch()
	out := r.Outputs()
	clear(out[outCritical:][:k.size])
	s.draw(draws.Variates[at:], draws.Runs)
	s.begin()
	if err := s.sim.Run(); err != nil {
		return err
	}
	out[outMakespan], out[outLate] = k.judge(s.end)
	s.markCritical(out[outCritical:])
	s.record(out, draws.Variates[at:], draws.Runs, s.finish)
	return nil
}

func (k *kernelProject) newSimulation(r *model.Run) *simulation {
	n := k.size
	s := &simulation{
		dispatcher: newDispatcher(k, des.New()), schedule: newSchedule(k.project, 1),
		names: make([]string, n), processes: make([]func(*des.Proc), n),
		into: make([][]*arc, n), out: make([][]*arc, n),
		delayable: make([]bool, n), ready: make([]float64, n), unmet: make([]int, n),
	}
	for i := range n {
		s.names[i] = "activity " + strings.TrimPrefix(r.Streams().At(i).Spec().Name, "duration.")
		s.processes[i] = func(p *des.Proc) { s.perform(p, i) }
		s.delayable[i] = k.demands != nil && len(k.demands[i]) > 0
	}
	for i := range k.arcs {
		a := &k.arcs[i]
		s.into[a.to], s.out[a.from] = append(s.into[a.to], a), append(s.out[a.from], a)
		s.delayable[a.to] = s.delayable[a.to] || s.delayable[a.from]
	}
	return s
}

// Close frees the kernel's goroutines.
func (s *simulation) Close() { s.sim.Close() }

// foreseen reports whether a link lets its successor start first, by a time that
// is known in advance. No event could announce that in time.
func (s *simulation) foreseen(a *arc) bool { return !s.delayable[a.from] && a.gap(s.duration) < 0 }

// begin spawns the activities that wait for no other.
func (s *simulation) begin() {
	s.reset()
	s.released, s.end = s.released[:0], 0
	clear(s.ready)
	clear(s.unmet)
	s.raiseToFloors(s.ready)
	solved := false
	for i := range s.arcs {
		a := &s.arcs[i]
		if !s.foreseen(a) {
			s.unmet[a.to]++
			continue
		}
		if !solved {
			s.solve()
			solved = true
		}
		s.ready[a.to] = max(s.ready[a.to], s.start[a.from]+a.gap(s.duration))
	}
	for i, unmet := range s.unmet {
		if unmet == 0 {
			s.spawn(i)
		}
	}
}

func (s *simulation) spawn(i int) {
	s.starting++
	s.sim.Spawn(s.names[i], s.processes[i])
}

// perform is the process of activity i. It is spawned only when its predecessors
// have started, so few processes are alive at once.
func (s *simulation) perform(p *des.Proc, i int) {
	s.starting--
	if s.ready[i] > p.Now() {
		p.HoldUntil(s.ready[i])
	}
	holds := s.demands != nil && len(s.demands[i]) > 0 && s.duration[i] > 0
	if holds {
		s.acquire(p, i)
	}
	s.start[i] = p.Now()
	for _, a := range s.out[i] {
		if s.foreseen(a) {
			continue
		}
		s.ready[a.to] = max(s.ready[a.to], p.Now()+max(0, a.gap(s.duration)))
		if s.unmet[a.to]--; s.unmet[a.to] == 0 {
			s.spawn(int(a.to))
		}
	}
	p.Hold(s.duration[i])
	s.end = p.Now()
	if holds {
		s.released = append(s.released, i)
		s.release(i)
	}
}

// markCritical follows back from the end whatever held each activity up.
func (s *simulation) markCritical(critical []float64) {
	slack := tie * s.end
	mark := func(i int) {
		if critical[i] == 0 {
			critical[i], s.chain = 1, append(s.chain, i)
		}
	}
	for i := range s.size {
		if s.finish(i) >= s.end-slack {
			mark(i)
		}
	}
	for len(s.chain) > 0 {
		j := s.chain[len(s.chain)-1]
		s.chain = s.chain[:len(s.chain)-1]
		for _, a := range s.into[j] {
			gap := a.gap(s.duration)
			if !s.foreseen(a) {
				gap = max(0, gap)
			}
			if s.start[a.from]+gap >= s.start[j]-slack {
				mark(int(a.from))
			}
		}
		if s.start[j] <= s.ready[j]+slack {
			continue
		}
		at, _ := slices.BinarySearchFunc(s.released, s.start[j]-slack, func(i int, t float64) int { return cmp.Compare(s.finish(i), t) })
		for ; at < len(s.released) && s.finish(s.released[at]) <= s.start[j]; at++ {
			if i := s.released[at]; s.compete(i, j) {
				mark(i)
			}
		}
	}
}
