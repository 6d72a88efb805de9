package main

import (
	"fmt"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// Department admits patients for some days, and then treats those who are left.
// Each day is split into equal shifts, with an arrival rate and doctors for each.
type Department struct {
	Days      int
	Arrivals  []float64
	Doctors   []int
	Urgent    float64
	Triage    string
	Treatment dist.Dist
}

func (d Department) Params() (model.Model, []model.Param) {
	return &d, []model.Param{
		model.Int("days", &d.Days, "", "days of arrivals, from an empty department").AtLeast(1),
		model.Floats("arrivals", &d.Arrivals, "per h", "patients who arrive, by shift").AtLeast(0),
		model.Ints("doctors", &d.Doctors, "", "doctors on duty, by shift").AtLeast(1),
		model.Float("urgent", &d.Urgent, "", "share of patients who are urgent").AtLeast(0),
		model.Choice("triage", &d.Triage, "fifo, priority for the urgent, or preempt for them", "fifo", "priority", "preempt"),
		model.Dist("treatment", &d.Treatment, "h", "a doctor's time with a patient").AtLeast(0),
	}
}

func (d Department) Spec() (model.Spec, error) {
	if len(d.Doctors) != len(d.Arrivals) {
		return model.Spec{}, fmt.Errorf("doctors has %d shifts and arrivals has %d; give both for each shift", len(d.Doctors), len(d.Arrivals))
	}
	length := 24 / float64(len(d.Doctors))
	shifts, rates := make([]des.Shift, len(d.Doctors)), make([]des.Rate, len(d.Doctors))
	for i, n := range d.Doctors {
		shifts[i], rates[i] = des.Shift{Length: length, Capacity: n}, des.Rate{Length: length, Rate: d.Arrivals[i]}
	}
	return model.Spec{
		Name: "emergency", Summary: "An emergency department with triage and shifts", Example: "triage=fifo",
		Run: func(r *model.Run) error { return d.run(r, rates, shifts) },
		Streams: []randstream.Spec{
			{Name: "gap", Dist: dist.Exponential(1)},
			{Name: "urgent", Dist: dist.Bernoulli(d.Urgent)},
			{Name: "treatment", Dist: d.Treatment},
		},
		Outputs: []model.Output{
			{Name: "urgent", Kind: model.Count}, {Name: "urgent_waited", Kind: model.Discontinuous},
			{Name: "routine", Kind: model.Count}, {Name: "routine_waited", Kind: model.Discontinuous},
		},
		Metrics: []model.Metric{
			{Name: "urgent_wait", Of: []string{"urgent_waited", "urgent"}, Unit: "h", Better: model.Lower, Doc: "mean wait of an urgent patient"},
			{Name: "routine_wait", Of: []string{"routine_waited", "routine"}, Unit: "h", Better: model.Lower, Doc: "mean wait of any other"},
		},
	}, nil
}

func (d Department) run(r *model.Run, rates []des.Rate, shifts []des.Shift) error {
	sim := model.Sim(r, des.New)
	gap, urgent, treatment := r.Stream("gap"), r.Stream("urgent"), r.Stream("treatment")
	doctors := des.NewResource(sim, "doctors", 0)
	doctors.RepeatShifts(shifts...)
	inTurn, first := doctors.Priority(0), doctors.Priority(1)
	switch d.Triage {
	case "fifo":
		first = inTurn
	case "preempt":
		first = first.Preempt()
	}

	patient := func(p *des.Proc, id int) {
		doctor, count, waited := inTurn, "routine", "routine_waited"
		if urgent.At(id) == 1 {
			doctor, count, waited = first, "urgent", "urgent_waited"
		}
		needs := treatment.At(id)
		earliest := p.Now() + needs
		doctor.Use(p, needs)
		wait := p.Now() - earliest // which includes any wait after a preemption
		r.Add(count, 1)
		r.Add(waited, wait)
		r.Observe("wait", wait)
	}
	sim.Source("patient", gap.Next, patient).RepeatRates(rates...).Until(r.Length(24 * float64(d.Days)))
	return sim.Run()
}
