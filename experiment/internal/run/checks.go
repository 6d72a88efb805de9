package run

import (
	"context"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/experiment/internal/plan"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// Checks samples the job's draws, and makes its first runs.
func (j *Job) Checks(ctx context.Context) (c part.Checks, err error) {
	for _, s := range j.plan.Scenarios {
		sums := map[string]part.Float{}
		j.FirstDraws(s, func(stream string, draws []float64) {
			for k, u := range draws {
				sums[stream] += part.Float(float64(k+1) * u)
			}
		})
		c.Draws = append(c.Draws, sums)
	}
	c.FirstRuns, err = j.FirstRuns(ctx)
	return c, err
}

// FirstDraws visits the first uniform of some runs of each of a scenario's streams.
func (j *Job) FirstDraws(s *plan.Scenario, visit func(stream string, draws []float64)) {
	const runs = 32
	plan.Guarded(func() {
		draws, source := make([]float64, runs), j.plan.Source(s, j.purpose)
		for _, stream := range s.Spec.Streams {
			source.Fill(draws, randstream.Address{Stream: stream.Name}, randstream.AlongRun)
			visit(stream.Name, draws)
		}
	})
}

// FirstRuns returns each scenario's output columns in a few runs, up to any that
// fails. No plugin touches their draws, so they stand for the model alone.
func (j *Job) FirstRuns(ctx context.Context) ([][][]float64, error) {
	const most, slowNanos, mostNumbers = 8, 20e6, 200_000
	runs := int64(min(max(mostNumbers/j.study.Width(), 1), most))
	if j.study.Cost() > slowNanos {
		runs = 1
	}
	all := make([][][]float64, len(j.plan.Scenarios))
	for i, s := range j.plan.Scenarios {
		runner, err := model.NewRunner(s.Spec, randstream.Generator{Seed: j.plan.Seed})
		if err != nil {
			return nil, err
		}
		runner.Streams().PanicWhenDone(ctx)
		plan.Guarded(func() {
			defer runner.Close()
			w := &worker{job: j}
			for number := range runs {
				run, err := runner.Run(number)
				if err != nil {
					return
				}
				all[i] = append(all[i], slices.Clone(w.outputs(i, run)))
			}
		})
	}
	return all, ctx.Err()
}

// FirstRows visits, for each of the first runs up to any that fails, the outputs of
// its companions and then the row that it alone would make.
func (j *Job) FirstRows(ctx context.Context, runs int64, visit func(run int64, companion []model.Output, values []float64)) error {
	w, err := j.newWorker(ctx, j.plan.Source)
	if err != nil {
		return err
	}
	defer w.close()
	plan.Guarded(func() {
		row := make([]float64, j.study.Width())
		for number := range runs {
			clear(row)
			for i, s := range w.scenarios {
				run, weight, err := s.run(0, number)
				if err != nil || w.addRun(row, i, run, weight) != nil {
					return
				}
				for _, c := range s.companions {
					if run, _, err = c.own.run(0, number); err != nil {
						return
					}
					visit(number, c.Spec.Outputs, run.Outputs())
				}
			}
			visit(number, nil, row)
		}
	})
	return ctx.Err()
}
