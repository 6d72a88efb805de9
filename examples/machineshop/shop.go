package main

import (
	"fmt"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// Shop has machines that make parts until they break, and repairers who do
// chores between repairs.
type Shop struct {
	Machines, Repairers       int
	Hours                     float64
	Policy                    string
	Part, Life, Repair, Chore dist.Dist
}

func (s Shop) Params() (model.Model, []model.Param) {
	return &s, []model.Param{
		model.Int("machines", &s.Machines, "", "machines in the shop").AtLeast(1),
		model.Int("repairers", &s.Repairers, "", "repairers on duty").AtLeast(1),
		model.Float("hours", &s.Hours, "h", "length of a run").AtLeast(1),
		model.Choice("policy", &s.Policy, "preempt a chore for a repair, or finish it", "preempt", "finish"),
		model.Dist("part", &s.Part, "h", "time to make a part").AtLeast(0),
		model.Dist("life", &s.Life, "h", "time from a repair to the next breakdown").AtLeast(0),
		model.Dist("repair", &s.Repair, "h", "time that a repair takes").AtLeast(0),
		model.Dist("chore", &s.Chore, "h", "time that a chore takes").AtLeast(0),
	}
}

// own names a machine's own stream, so that its third repair takes as long in
// every scenario, whatever the other machines did.
func own(purpose string, machine int) string { return fmt.Sprint(purpose, machine) }

func (s Shop) Spec() (model.Spec, error) {
	streams := []randstream.Spec{{Name: "chore", Dist: s.Chore}}
	for id := range s.Machines {
		streams = append(streams,
			randstream.Spec{Name: own("part", id), Dist: s.Part},
			randstream.Spec{Name: own("life", id), Dist: s.Life},
			randstream.Spec{Name: own("repair", id), Dist: s.Repair})
	}
	return model.Spec{
		Name: "machineshop", Summary: "Machines that break down, and repairers with other work",
		Example: "policy=finish", Run: s.run, Streams: streams,
		Outputs: []model.Output{
			{Name: "parts", Kind: model.Count}, {Name: "chores", Kind: model.Count}, {Name: "broken", Kind: model.Discontinuous},
		},
		Metrics: []model.Metric{
			{Name: "parts", Of: []string{"parts"}, Better: model.Higher, Doc: "parts made"},
			{Name: "chores", Of: []string{"chores"}, Better: model.Higher, Doc: "chores finished"},
			{Name: "broken", Of: []string{"broken"}, Better: model.Lower, Doc: "machines out of order, averaged over time"},
		},
	}, nil
}

func (s Shop) run(r *model.Run) error {
	sim := model.Sim(r, des.New)
	broken := des.NewGauge(sim, "broken")
	repairers := des.NewResource(sim, "repairers", s.Repairers)
	urgently := repairers.Priority(1)
	if s.Policy == "preempt" {
		urgently = urgently.Preempt()
	}

	machine := func(p *des.Proc, id int) {
		part, life, repair := r.Stream(own("part", id)), r.Stream(own("life", id)), r.Stream(own("repair", id))
		self := p.Handle()
		breakDown := func() { self.Interrupt(nil) }
		fix := func(*des.Interrupt) {
			broken.Add(1)
			urgently.Use(p, repair.Next())
			broken.Add(-1)
			sim.After(life.Next(), breakDown)
		}
		sim.After(life.Next(), breakDown)
		for {
			p.Work(part.Next(), fix) // the part is resumed after each repair
			r.Add("parts", 1)
		}
	}
	chores := func(p *des.Proc, _ int) {
		for chore := r.Stream("chore"); ; r.Add("chores", 1) {
			repairers.Use(p, chore.Next()) // and so is a preempted chore
		}
	}
	for id := range s.Machines {
		sim.SpawnID("machine", id, machine)
	}
	for id := range s.Repairers {
		sim.SpawnID("chores", id, chores)
	}

	err := sim.RunUntil(r.Length(s.Hours))
	r.Set("broken", broken.Mean())
	return err
}
