package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/network"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/vr"
)

// A longWait is the event that a wait exceeds a level, in any of some M/G/1 queues with arrival rate 1.
type longWait struct {
	service           dist.Dist
	queues, customers int
	watched           int // the customer whose wait counts, from 1; 0 for every one
	level             float64
}

func (w longWait) spec() model.Spec {
	spec := model.Spec{Name: "queues", Outputs: []model.Output{{Name: "long", Kind: model.Indicator, Exceeds: "wait", Level: w.level}, {Name: "wait"}}}
	for q := range w.queues {
		spec.Streams = append(spec.Streams,
			randstream.Spec{Name: fmt.Sprint("arrival", q), Dist: dist.Exponential(1)}, randstream.Spec{Name: fmt.Sprint("service", q), Dist: w.service})
	}
	spec.Run = func(r *model.Run) error {
		out := r.Outputs()
		for q := range w.queues {
			arrival, service, wait := r.Streams().At(2*q), r.Streams().At(2*q+1), 0.0
			for customer := 2; customer <= w.customers; customer++ {
				if wait = max(0, wait+service.Next()-arrival.Next()); w.watched == 0 || customer == w.watched {
					out[1] = max(out[1], wait)
				}
			}
		}
		if out[1] > w.level {
			out[0] = 1
		}
		return nil
	}
	return spec
}

// chance returns the event's probability to about 0.1%, by Lindley's recursion on a lattice.
func (w longWait) chance() float64 {
	const step = 0.02
	level := int(w.level/step + 0.5)
	top := 3 * level
	rounded := func(d dist.Dist) []float64 {
		p := make([]float64, top+1)
		for i := range p {
			p[i] = dist.Survival(d, (float64(i)-0.5)*step) - dist.Survival(d, (float64(i)+0.5)*step)
		}
		p[top] = dist.Survival(d, (float64(top)-0.5)*step)
		return p
	}
	gaps := rounded(dist.Exponential(1))
	slices.Reverse(gaps)
	change, wait, chance := convolve(rounded(w.service), gaps), []float64{1}, 0.0
	for range cmp.Or(w.watched, w.customers) - 1 {
		all := convolve(wait, change)
		all[top], wait = floats.Sum(all[:top+1]), all[top:]
		above := floats.Sum(wait[level+1:]) + wait[level]/2
		if w.watched == 0 {
			chance, wait = chance+above, append(wait[:level], wait[level]/2)
		} else {
			chance, wait = above, append(wait[:top], floats.Sum(wait[top:]))
		}
	}
	return -math.Expm1(float64(w.queues) * math.Log1p(-chance))
}

func convolve(a, b []float64) []float64 {
	sum := make([]float64, len(a)+len(b)-1)
	for i, p := range a {
		floats.AddScaled(sum[i:i+len(b)], p, b)
	}
	return sum
}

func weighted(name string, m model.Model, metric string, reps int64, truth func() float64) studyCase {
	return studyCase{"rare/" + name, truth, func(ctx context.Context, seed uint64) (*experiment.Result, error) {
		result, err := experiment.Run(ctx, experiment.Study{Model: m, Metric: metric, Reps: reps, Seed: seed, Workers: 1, Plugins: []experiment.Plugin{vr.Importance{}}})
		if err == nil {
			result.Estimates = result.Aims
		}
		return result, err
	}}
}

func rareCases() []studyCase {
	queue := func(name string, w longWait, reps int64) studyCase {
		return weighted(name, w.spec(), "long", reps, w.chance)
	}
	exp, project := dist.Exponential(0.5), network.Default()
	project.Deadline = 250
	return []studyCase{
		queue("the 50th wait is over 12", longWait{exp, 1, 50, 50, 12}, 10_000),
		queue("the same, 2,000 runs", longWait{exp, 1, 50, 50, 12}, 2000),
		queue("the 60th wait of 100 is over 12", longWait{exp, 1, 100, 60, 12}, 10_000),
		queue("any of 100 waits is over 12", longWait{exp, 1, 100, 0, 12}, 10_000),
		queue("the 500th wait is over 12", longWait{exp, 1, 500, 500, 12}, 10_000),
		queue("any of 500 waits is over 14", longWait{exp, 1, 500, 0, 14}, 10_000),
		queue("in either of two queues, the 50th wait is over 12", longWait{exp, 2, 50, 50, 12}, 10_000),
		queue("lognormal service, the 50th wait is over 20", longWait{lognormal(0.5, 0.8), 1, 50, 50, 20}, 10_000),
		weighted("the network is later than 250", project, "late", 10_000, known(1.973e-5)),
	}
}
