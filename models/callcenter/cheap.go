package callcenter

import (
	"sort"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/internal/erlang"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// steady is the cheap version of a centre: given the day's busyness, each period
// is taken to be an Erlang A queue in its steady state.
//
// Its outputs are tabulated, and linear in the busyness stream's uniform between
// knots. That makes a run a look-up, and the trapezoid rule gives their exact means.
type steady struct{ *centre }

const (
	steadyOutputs = outShort + 1
	steadyKnots   = 129
)

// Spec implements [model.Model].
func (s steady) Spec() (model.Spec, error) {
	knots, values := s.table()
	outputs := dayOutputs()[:steadyOutputs]
	for j := range outputs {
		outputs[j].Kind, outputs[j].Control = model.Continuous, true
		for k := 1; k < len(knots); k++ {
			outputs[j].Mean += float64((knots[k] - knots[k-1]) * (values[k][j] + values[k-1][j]) / 2)
		}
	}
	return model.Spec{
		Name:    "erlang-a",
		Summary: "the call centre with every period in its Erlang A steady state",
		Streams: []randstream.Spec{s.busynessSpec()},
		Outputs: outputs,
		Metrics: metricsOf(outputs),
		Cost:    100,
		Run: func(r *model.Run) error {
			u := r.Streams().At(0).NextUniform()
			k := sort.SearchFloat64s(knots, u)
			along := (u - knots[k-1]) / (knots[k] - knots[k-1])
			for j, low := range values[k-1] {
				r.Outputs()[j] = low + float64(along*(values[k][j]-low))
			}
			return nil
		},
	}, nil
}

// table returns knots from 0 to 1, which crowd towards both tails, and the outputs at each.
func (s steady) table() (knots []float64, values [][steadyOutputs]float64) {
	const reach = 4.5 // standard deviations
	knots, values = make([]float64, steadyKnots), make([][steadyOutputs]float64, steadyKnots)
	normal, last := dist.Normal(0, 1), -1.0
	for k := range knots {
		knots[k] = normal.CDF(reach * (2*float64(k)/(steadyKnots-1) - 1))
		if busyness := max(0, s.Busyness.Quantile(knots[k])); busyness == last {
			values[k] = values[k-1]
		} else {
			values[k], last = s.outputsAt(busyness), busyness
		}
	}
	knots[0], knots[steadyKnots-1] = 0, 1
	return knots, values
}

func (s steady) outputsAt(busyness float64) (out [steadyOutputs]float64) {
	q := erlang.Queue{Balk: s.Balk, Threshold: s.Threshold}
	if s.Patience != nil {
		if q.Patience = s.Patience.Mean(); q.Patience == 0 {
			q.Balk = 1
		}
	}
	service := s.Service.Mean()
	for _, p := range s.periods[s.lead:] {
		calls := busyness * p.calls
		q.Rate, q.Service = calls/s.Period, service*p.factor
		state := q.With(p.agents)
		out[outCalls] += calls
		out[outInTime] += calls * state.ServiceLevel
		out[outAbandoned] += calls * state.Abandon
		out[outWaited] += calls * min(state.MeanWait, s.Period) // an overload does not last for ever
		out[outShort] += calls * state.ShortWait
	}
	return out
}
