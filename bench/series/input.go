package main

import (
	"context"
	"fmt"
	"math"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/dist/fit"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/queue"
	"github.com/desrun/desrun/uncertainty"
)

func queueWith(service dist.Dist) model.Model {
	m := queue.Default()
	m.Service = service
	return m
}

// fromData is the default queue's mean wait, with service times known from n observations.
// The truth is that of a far longer study with the true distribution.
func fromData(name string, service dist.Dist, n int, use string) studyCase {
	const reps, referenceReps = 1200, 500_000
	truth := func() float64 {
		result, err := experiment.Run(context.Background(), experiment.Study{Model: queueWith(service), Reps: referenceReps})
		if err != nil {
			return math.NaN()
		}
		return result.Estimates[0].Estimate
	}
	return studyCase{fmt.Sprintf("input/%s; `%s` on %d", name, use, n), truth, func(ctx context.Context, seed uint64) (*experiment.Result, error) {
		times := independent(service).values(seed, n)
		best, err := fit.Best(times)
		if err != nil {
			return nil, err
		}
		models := func(resample func([]float64) []float64) (_ []model.Model, err error) {
			observed := resample(times)
			d := dist.Empirical(observed)
			if use == "fit" { // which keeps its family, as the command's does
				d, err = fit.Family(best.Family, observed)
			}
			return []model.Model{queueWith(d)}, err
		}
		base, err := models(func(sample []float64) []float64 { return sample })
		if err != nil {
			return nil, err
		}
		study := experiment.Study{Model: base[0], Reps: reps, Seed: seed, Workers: 1}
		result, err := experiment.Run(ctx, study)
		if err == nil {
			_, err = uncertainty.Bootstrap{Study: study, Models: models}.Widen(ctx, result)
		}
		return result, err
	}}
}

func inputCases() []studyCase {
	exp, skewed := dist.Exponential(0.5), lognormal(0.5, 1)
	return []studyCase{
		fromData("lognormal, σ = 1", skewed, 100, "empirical"),
		fromData("lognormal, σ = 1", skewed, 40, "empirical"),
		fromData("lognormal, σ = 1.25", lognormal(0.5, 1.25), 100, "empirical"),
		fromData("Pareto(3)", dist.Pareto(3, 1.0/3), 100, "empirical"),
		fromData("exponential", exp, 200, "empirical"),
		fromData("Erlang(4)", dist.Erlang(4, 0.5), 100, "empirical"),
		fromData("lognormal, σ = 1", skewed, 100, "fit"),
	}
}
