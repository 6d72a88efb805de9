// Package queue simulates a first-come, first-served queue with one or more
// servers and any distributions: GI/G/1 and GI/G/c.
//
// A run starts empty, with the first customer's arrival. With one server the
// waits follow Lindley's recursion,
//
//	W(1) = 0, W(j+1) = max(0, W(j) + S(j) - A(j))
//
// where S(j) is draw j of the stream "service", and A(j), the gap to the next
// arrival, is draw j of "arrival". The metrics describe the run's own customers,
// so they differ from the steady state unless the run is long or has a warm-up.
// Where a formula gives the steady state, it is the metric's Reference.
//
// Each measured customer's "wait" is observed, at the time of arrival.
//
// The model has sample derivatives in the arguments of both distributions, and
// an M/M/1 twin as an external control.
package queue

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/internal/suggest"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/internal/delay"
	"github.com/desrun/desrun/randstream"
)

// Model is a queue. All its times share one unit.
type Model struct {
	// Arrival is the time between arrivals, and Service that of one service.
	// A negative draw counts as 0.
	Arrival, Service dist.Dist
	Servers          int
	// Customers are measured, after Warmup others that are not.
	Customers, Warmup int
	// Limit is the time in the system above which a customer is late.
	Limit float64
	// Engine is "direct" for the recursion, "des" for processes on the kernel, and
	// "auto" or empty for the recursion unless the run is traced.
	Engine string

	hasControl bool // set in the copy that makes the runs
}

// Default returns an M/M/1 queue at load 0.5 with 50 customers.
func Default() Model {
	return Model{Arrival: dist.Exponential(1), Service: dist.Exponential(0.5), Servers: 1, Customers: 50, Limit: 2}
}

const (
	maxCustomers = 1_000_000_000
	maxServers   = 100_000
	maxBacklog   = 50_000_000 // that the kernel engine is expected to hold in memory
)

var engines = []string{"auto", "direct", "des"}

// Params implements [model.Tunable].
func (m Model) Params() (model.Model, []model.Param) {
	m.Engine = cmp.Or(m.Engine, engines[0])
	return &m, []model.Param{
		model.Dist("arrival", &m.Arrival, "", "time between arrivals"),
		model.Dist("service", &m.Service, "", "time to serve a customer"),
		model.Int("servers", &m.Servers, "", "servers, who share one queue"),
		model.Int("customers", &m.Customers, "", "customers measured in a run"),
		model.Int("warmup", &m.Warmup, "customers", "customers who come before those, and are not measured"),
		model.Float("limit", &m.Limit, "", "time in the system above which a customer is late"),
		model.Choice("engine", &m.Engine, "direct (a recursion), des (processes on the kernel) or auto", engines...),
	}
}

// The positions of the streams.
const (
	arrivalStream = iota
	serviceStream
)

// Spec implements [model.Model].
func (m Model) Spec() (model.Spec, error) {
	if err := m.check(); err != nil {
		return model.Spec{}, err
	}
	q := m
	q.Arrival, q.Service = delay.NonNegative(m.Arrival), delay.NonNegative(m.Service)
	q.hasControl = !dist.IsConstant(q.Service) && !math.IsInf(q.Service.Variance(), 0)
	spec := model.Spec{
		Name:    "queue",
		Summary: "a first-come, first-served queue with any distributions (GI/G/c)",
		Streams: q.streams(),
		Outputs: q.outputs(),
		Metrics: q.metrics(),
		Example: "service*=0.9",
		Derive:  func(param string) (func(*model.Run) error, error) { return q.derive(m, param) },
		Twin:    q.twin(),
	}
	run, cost := q.engine()
	spec.Run, spec.Cost, spec.Extras = q.shown(run), cost, extras{&q, &spec}
	if load := q.load(); load >= 1 {
		spec.Warnings = append(spec.Warnings, fmt.Sprintf(
			"the load is %.4g, not below 1, so the queue need never settle: the results hold for this number of customers only", load))
	}
	for i, d := range []dist.Dist{m.Arrival, m.Service} {
		if warning := delay.Warning(d); warning != "" {
			spec.Warnings = append(spec.Warnings, spec.Streams[i].Name+": "+warning)
		}
	}
	return spec, nil
}

func (m Model) check() error {
	if err := delay.Check(m.Arrival); err != nil {
		return fmt.Errorf("parameter arrival: %w", err)
	}
	if err := delay.Check(m.Service); err != nil {
		return fmt.Errorf("parameter service: %w", err)
	}
	switch {
	case m.Service.Quantile(1) == 0:
		return errors.New("parameter service: it is always 0; give it a positive mean")
	case m.Servers < 1 || m.Servers > maxServers:
		return fmt.Errorf("parameter servers: it is %d, but must be from 1 to %d", m.Servers, maxServers)
	case m.Customers < 1 || m.Customers > maxCustomers:
		return fmt.Errorf("parameter customers: it is %d, but must be from 1 to %d", m.Customers, maxCustomers)
	case m.Warmup < 0 || m.Warmup > maxCustomers-m.Customers:
		return fmt.Errorf("parameter warmup: it is %d, but must be from 0 to %d", m.Warmup, maxCustomers-m.Customers)
	case !(m.Limit >= 0) || math.IsInf(m.Limit, 0):
		return fmt.Errorf("parameter limit: it is %g, but must be finite and not negative", m.Limit)
	case m.Engine != "" && !slices.Contains(engines, m.Engine):
		return fmt.Errorf("parameter engine: %q is not allowed%s", m.Engine, suggest.Hint(m.Engine, engines))
	case m.Engine == "des" && float64(m.total())*(1-1/m.load()) > maxBacklog:
		return fmt.Errorf("parameter engine: at load %.4g, des would hold over %d waiting customers; use engine=direct", m.load(), maxBacklog)
	}
	return nil
}

// total returns the customers of a run, with the warm-up.
func (m Model) total() int { return m.Warmup + m.Customers }

func (m Model) load() float64 { return m.Service.Mean() / (float64(m.Servers) * m.Arrival.Mean()) }

func (m Model) streams() []randstream.Spec {
	return []randstream.Spec{
		arrivalStream: {Name: "arrival", Dist: m.Arrival, Draws: max(1, m.total()-1)},
		serviceStream: {Name: "service", Dist: m.Service, Draws: m.total()},
	}
}

// engine returns the function that makes a run, and its cost.
func (m *Model) engine() (func(*model.Run) error, float64) {
	n, depth := float64(m.total()), math.Log2(float64(m.Servers))
	if m.Engine == "des" {
		return m.runKernel, 500 + n*(120+20*depth)
	}
	direct, cost := m.direct(), 350+12*n
	if m.Servers > 1 {
		cost = 350 + n*(20+5*depth)
	}
	if m.Engine == "direct" {
		return direct, cost
	}
	return func(r *model.Run) error {
		if r.Traced() {
			return m.runKernel(r)
		}
		return direct(r)
	}, cost
}
