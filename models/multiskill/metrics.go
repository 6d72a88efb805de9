package multiskill

import "github.com/desrun/desrun/model"

// The outputs of some calls, by their positions in a block.
const (
	outCalls = iota
	outInTime
	outAbandoned
	outWaited
	outShort
	outAnswered
	outAnsweredWaited
	perCalls
)

// The outputs of some agents.
const (
	outHandled = iota
	outOnDuty
	perAgents
)

// A layout has the position of the first block of each series of outputs. The totals come before them.
// A cell is the calls of one queue in one period, and a shift is the agents of all groups in one.
type layout struct{ queuesAt, groupsAt, daysAt, periodsAt, shiftsAt, cellsAt, size int }

func newLayout(queues, groups, days, periods int) (l layout) {
	l.queuesAt = perCalls + perAgents
	l.groupsAt = l.queuesAt + perCalls*queues
	l.daysAt = l.groupsAt + perAgents*groups
	if l.periodsAt = l.daysAt; days > 1 {
		l.periodsAt += perCalls * days
	}
	l.shiftsAt = l.periodsAt + perCalls*periods
	l.cellsAt = l.shiftsAt + perAgents*periods
	l.size = l.cellsAt + perCalls*periods*queues
	return l
}

func (c *centre) outputs() []model.Output {
	// Times jump too, when a caller hangs up who was answered before.
	ofCalls := []model.Output{
		outCalls:          {Name: "calls", Kind: model.Count},
		outInTime:         {Name: "in_time", Kind: model.Count},
		outAbandoned:      {Name: "abandoned", Kind: model.Count},
		outWaited:         {Name: "waited", Kind: model.Discontinuous},
		outShort:          {Name: "short", Kind: model.Count},
		outAnswered:       {Name: "answered", Kind: model.Count},
		outAnsweredWaited: {Name: "answered_waited", Kind: model.Discontinuous},
	}
	ofAgents := []model.Output{
		outHandled: {Name: "handled", Kind: model.Discontinuous},
		outOnDuty:  {Name: "on_duty", Kind: model.Discontinuous},
	}
	outputs := make([]model.Output, 0, c.size)
	add := func(block []model.Output, members ...string) {
		for _, member := range members {
			for _, o := range block {
				outputs = append(outputs, model.Output{Name: dotted(o.Name, member), Kind: o.Kind})
			}
		}
	}
	queues, groups := c.partNames()
	add(ofCalls, "")
	add(ofAgents, "")
	add(ofCalls, queues...)
	add(ofAgents, groups...)
	add(ofCalls, c.severalDays()...)
	add(ofCalls, c.periodNames()...)
	add(ofAgents, c.periodNames()...)
	for _, period := range c.periods {
		for _, queue := range queues {
			add(ofCalls, queue+"."+period.Name)
		}
	}
	return outputs
}

func (c *centre) severalDays() []string {
	if len(c.days) == 1 {
		return nil
	}
	return c.days
}

func (c *centre) periodNames() (names []string) {
	for _, p := range c.periods {
		names = append(names, p.Name)
	}
	return names
}

// total completes the outputs from those of the cells and the groups.
func (c *centre) total(out []float64) {
	add := func(to, from, n int) {
		for i := range n {
			out[to+i] += out[from+i]
		}
	}
	for p := range c.periods {
		for q := range c.Queues {
			add(c.queuesAt+perCalls*q, c.cell(p, q), perCalls)
			add(c.periodsAt+perCalls*p, c.cell(p, q), perCalls)
		}
		if len(c.days) > 1 {
			add(c.daysAt+perCalls*c.dayOf(p), c.periodsAt+perCalls*p, perCalls)
		}
	}
	for q := range c.Queues {
		add(0, c.queuesAt+perCalls*q, perCalls)
	}
	for g := range c.Groups {
		add(perCalls, c.groupsAt+perAgents*g, perAgents)
	}
}

func (c *centre) cell(period, queue int) int {
	return c.cellsAt + perCalls*(period*len(c.Queues)+queue)
}

func (c *centre) metrics() []model.Metric {
	var (
		serviceLevel = model.Metric{Name: "service_level", Of: []string{"in_time", "calls"}, Better: model.Higher, Doc: "share of calls answered within the threshold"}
		shortWait    = model.Metric{Name: "short_wait", Of: []string{"short", "calls"}, Better: model.Higher, Doc: "share of calls that waited less than the threshold, answered or not"}
		abandonRate  = model.Metric{Name: "abandon_rate", Of: []string{"abandoned", "calls"}, Better: model.Lower, Doc: "share of callers who hung up"}
		meanWait     = model.Metric{Name: "mean_wait", Of: []string{"waited", "calls"}, Unit: "s", Better: model.Lower, Doc: "mean wait of all callers"}
		asa          = model.Metric{Name: "asa", Of: []string{"answered_waited", "answered"}, Unit: "s", Better: model.Lower, Doc: "average speed of answer: mean wait of answered calls"}
		occupancy    = model.Metric{Name: "occupancy", Of: []string{"handled", "on_duty"}, Doc: "share of the agents' time spent on calls"}
		calls        = model.Metric{Name: "calls", Of: []string{"calls"}, Doc: "calls offered"}
	)
	metrics := []model.Metric{serviceLevel, shortWait, abandonRate, meanWait, asa, occupancy, calls}
	add := func(by string, members []string, detail bool, wholes ...model.Metric) {
		for _, whole := range wholes {
			for _, member := range members {
				m := whole
				m.Name, m.Doc, m.Detail, m.Of = m.Name+"."+member, m.Doc+", by "+by, detail, nil
				for _, output := range whole.Of {
					m.Of = append(m.Of, output+"."+member)
				}
				metrics = append(metrics, m)
			}
		}
	}
	const mostShown = 8
	queues, groups := c.partNames()
	add("queue", queues, len(queues) > mostShown, serviceLevel, abandonRate)
	add("group", groups, len(groups) > mostShown, occupancy)
	add("queue", queues, true, shortWait, meanWait, asa, calls)
	add("day", c.severalDays(), len(c.days) > mostShown, serviceLevel)
	add("day", c.severalDays(), true, abandonRate, meanWait, asa, calls)
	add("period", c.periodNames(), true, serviceLevel, abandonRate, meanWait, occupancy, calls)
	return metrics
}
