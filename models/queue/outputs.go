package queue

import (
	"github.com/desrun/desrun/model"
)

// The positions of the outputs.
const (
	outWait = iota
	outSojourn
	outLate
	outBusy
	outSpan
	outService // only where it is a control
)

func (m Model) outputs() []model.Output {
	outputs := []model.Output{
		outWait:    {Name: "mean_wait"},
		outSojourn: {Name: "mean_sojourn"},
		outLate:    {Name: "late", Kind: model.Count},
		outBusy:    {Name: "busy"},
		outSpan:    {Name: "span"},
	}
	if m.hasControl {
		outputs = append(outputs, model.Output{Name: "mean_service", Control: true, Mean: m.Service.Mean()})
	}
	return outputs
}

func (m Model) metrics() []model.Metric {
	steady := m.steadyState()
	return []model.Metric{
		{Name: "mean_wait", Of: []string{"mean_wait"}, Better: model.Lower, Reference: steady.wait,
			Doc: "mean time from arrival to the start of service"},
		{Name: "mean_sojourn", Of: []string{"mean_sojourn"}, Better: model.Lower, Reference: steady.sojourn,
			Doc: "mean time from arrival to departure"},
		{Name: "late", Of: []string{"late"}, Unit: "customers", Better: model.Lower, Reference: steady.late,
			Doc: "customers in a run whose time in the system is above the limit"},
		{Name: "utilization", Of: []string{"busy", "span"}, Reference: steady.utilization,
			Doc: "share of the servers' time spent serving, from the first measured arrival to the last departure"},
	}
}

// totals are the sums over a run's measured customers.
type totals struct {
	wait, service, late float64
	backlog             float64 // the work of the warm-up that is left at the first measured arrival
	span                float64 // from then to the last departure
}

// lateAbove returns the limit, raised so that rounding does not make late a
// customer who just meets it.
func (m *Model) lateAbove() float64 { return m.Limit * (1 + 1e-9) }

// record turns totals into outputs. As that is linear, it serves for slopes too.
func (m *Model) record(out []float64, t totals) {
	n := float64(m.Customers)
	out[outWait] = t.wait / n
	out[outSojourn] = (t.wait + t.service) / n
	out[outLate] = t.late
	out[outBusy] = (t.backlog + t.service) / float64(m.Servers)
	out[outSpan] = t.span
	if m.hasControl {
		out[outService] = t.service / n
	}
}
