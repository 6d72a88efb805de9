package vr

import (
	"context"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/randstream"
)

// Antithetic makes runs in pairs: where the first draws u, the second draws 1 - u.
// It cannot harm an output that is monotone in every draw, and may harm another.
type Antithetic struct {
	// Streams are those to mirror, by name or by a prefix followed by "*"; the
	// rest are independent within a pair. If empty, all are mirrored.
	Streams []string
}

// Name implements [experiment.Plugin].
func (Antithetic) Name() string { return "antithetic" }

// Stage implements [experiment.Plugin].
func (Antithetic) Stage() experiment.Stage { return experiment.PairStage }

// Method implements [experiment.Method].
func (a Antithetic) Method() (version int, settings string) {
	return 1, strings.TrimSpace(setting("streams", a.Streams))
}

// Apply implements [experiment.Plugin].
func (a Antithetic) Apply(_ context.Context, plan *experiment.Plan) error {
	only, err := selectStreams(plan, a.Streams)
	if err != nil {
		return err
	}
	return plan.Spread(experiment.Layer{Size: 2, Wrap: func(inner randstream.Source) randstream.Source {
		return pairs{inner, only}
	}})
}

// pairs makes runs 2k and 2k + 1 from inner's run k.
type pairs struct {
	inner randstream.Source
	only  map[string]bool // the mirrored streams; empty for all
}

func (p pairs) Fill(dst []float64, at randstream.Address, along randstream.Axis) {
	mirrored := len(p.only) == 0 || p.only[at.Stream]
	switch {
	case along == randstream.AlongIndex || len(dst) == 1:
		p.fillRun(dst, at, mirrored)
	case mirrored && at.Run%2 == 0:
		at.Run /= 2
		p.inner.Fill(dst[:(len(dst)+1)/2], at, along)
		if last := len(dst) - 1; last%2 == 0 {
			dst[last] = dst[last/2]
		}
		for k := len(dst)/2 - 1; k >= 0; k-- { // backwards, to spread in place
			u, pair := dst[k], (*[2]float64)(dst[2*k:])
			pair[0], pair[1] = u, 1-u
		}
	default:
		for i := range dst {
			p.fillRun(dst[i:i+1], at.Step(along, i), mirrored)
		}
	}
}

func (p pairs) fillRun(dst []float64, at randstream.Address, mirrored bool) {
	second := at.Run%2 == 1
	at.Run /= 2
	if second && !mirrored {
		at.Purpose = at.Purpose.Sub("second of a pair")
	}
	p.inner.Fill(dst, at, randstream.AlongIndex)
	if second && mirrored {
		for i, u := range dst {
			dst[i] = 1 - u
		}
	}
}
