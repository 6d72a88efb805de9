package callcenter

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/internal/batch"
	"github.com/desrun/desrun/model"
)

func (d *day) observe(c *call, wait float64) {
	if d.observer != nil {
		d.observer.ObserveAt(c.arrived, "wait", wait)
	}
}

// showAgents makes a resource that follows the day, for the runner to inspect.
func (d *day) showAgents() {
	d.agents = des.NewResource(d.sim, "agents", d.periods[0].agents)
	for _, p := range d.periods[1:] {
		d.agents.SetCapacityAt(p.start, p.agents)
	}
}

// show makes a call that has not balked queue for that resource, if there is one.
func (d *day) show(c *call) {
	if d.agents != nil {
		d.queueForAgent(*c)
	}
}

func (d *day) queueForAgent(c call) {
	d.agents.AcquireFunc(c.patience, int(c.id), func(_ int, answered bool) {
		if answered {
			d.sim.After(max(0, c.service), func() { d.agents.Release(nil) })
		}
	})
}

// extras lets [model.Window.Apply] measure the calls that arrive within a window.
type extras struct {
	c     *centre
	whole *model.Spec
}

func (extras) DeclaredBy(m model.Model) bool { return batch.Is[Model](m) }

// Within leaves out the occupancy, whose denominator is the whole day, and the periods outside w.
func (e extras) Within(w model.Window) (model.Spec, error) {
	c, spec := new(*e.c), *e.whole
	switch {
	case w.Steady && slices.ContainsFunc(c.periods, func(p period) bool {
		first := c.periods[0]
		return p.agents != first.agents || p.calls != first.calls || p.factor != first.factor
	}):
		return spec, errors.New("its periods differ, so it has no steady state")
	case w.From >= c.closing || w.To > c.closing:
		return spec, fmt.Errorf("%w: the day ends at %g s; raise parameter period", model.ErrTooShort, c.closing)
	}
	if c.from = w.From; w.To > 0 {
		c.to = w.To
	}
	measured := map[string]bool{}
	for i, p := range c.periods {
		measured[c.names[i]] = !w.Steady && p.end > c.from && p.start < c.to
	}
	spec.Metrics = slices.DeleteFunc(slices.Clone(spec.Metrics), func(m model.Metric) bool {
		_, period, byPeriod := strings.Cut(m.Name, ".")
		return m.Name == "occupancy" || w.Steady && m.Name == "calls" || byPeriod && !measured[period]
	})
	spec.Notes = append(slices.Clip(spec.Notes), "calls are measured by their time of arrival; occupancy, which is of the whole day, is left out")
	spec.Run = c.run
	return spec, nil
}
