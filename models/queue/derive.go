package queue

import (
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/internal/delay"
	"github.com/desrun/desrun/randstream"
)

// derive returns a run with slopes in a parameter of given, which is m as the
// user set it. The slopes always come from the recursion, as the engines agree.
func (m *Model) derive(given Model, param string) (func(*model.Run) error, error) {
	slopes, err := delay.Slopes(given, param)
	if err != nil {
		return nil, err
	}
	run, _ := m.engine()
	run = m.shown(run)
	return func(r *model.Run) error {
		if err := run(r); err != nil {
			return err
		}
		arrivals := replay{stream: r.Streams().At(arrivalStream), slope: slopes[arrivalStream]}
		services := replay{stream: r.Streams().At(serviceStream), slope: slopes[serviceStream]}
		free := *model.KeepFor(r, m, func() *dualTimes { return new(make(dualTimes, m.usedServers())) })
		m.record(r.Slopes(), m.slopeTotals(&arrivals, &services, free))
		return nil
	}, nil
}

// slopeTotals is runMulti with a derivative carried beside each time.
func (m *Model) slopeTotals(arrivals, services *replay, free dualTimes) totals {
	clear(free)
	var now, opened, end delay.Dual
	var t totals
	for j := range m.total() {
		if j > 0 {
			now = now.Plus(arrivals.next())
		}
		if j == m.Warmup {
			opened = now
			for _, at := range free {
				t.backlog += delay.Later(at, now).Slope - now.Slope
			}
		}
		start, service := delay.Later(now, free[0]), services.next()
		free.replaceFirst(start.Plus(service))
		end = delay.Later(end, start.Plus(service))
		if j >= m.Warmup {
			t.wait += start.Slope - now.Slope
			t.service += service.Slope
		}
	}
	t.span = end.Slope - opened.Slope
	return t
}

// A replay reads a finished run's draws again, with their slopes.
type replay struct {
	stream *randstream.Stream
	slope  delay.Slope
	index  int
	// The draws at hand are copied, as reading the other stream may overwrite them.
	u, x     [256]float64
	at, held int
}

func (r *replay) value() float64 { return r.next().Value }

func (r *replay) next() delay.Dual {
	if r.at == r.held {
		u, x := r.stream.History(r.index)
		copy(r.u[:], u)
		r.at, r.held = 0, copy(r.x[:], x)
		r.index += r.held
	}
	r.at++
	return delay.Dual{Value: r.x[r.at-1], Slope: r.slope.At(r.u[r.at-1])}
}

// dualTimes is freeTimes with derivatives.
type dualTimes []delay.Dual

func (h dualTimes) replaceFirst(t delay.Dual) {
	h[0] = t
	for i, child := 0, 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].Before(h[child]) {
			child++
		}
		if !h[child].Before(t) {
			return
		}
		h[i], h[child] = h[child], t
	}
}
