package main

import (
	"context"
	"fmt"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
)

// A problem is a model with known answers.
type problem struct {
	model  model.Model
	perRun int // the customers, calls or draws of a run; 1 to count runs
	truths []truth
}

// A recipe makes a problem. Large ones thus take memory only while they are measured.
type recipe func() problem

// An option changes a study.
type option func(*experiment.Study) error

// study returns the job of running a problem through experiment.Run, on one worker.
func study(r recipe, runs int, options ...option) job {
	return func(ctx context.Context) (cost, error) {
		p := r()
		s := experiment.Study{Model: p.model, Reps: int64(runs), Seed: 1, Workers: 1}
		for _, change := range options {
			if err := change(&s); err != nil {
				return cost{}, err
			}
		}
		var result *experiment.Result
		c, err := measure(1, func() (err error) {
			result, err = experiment.Run(ctx, s)
			return err
		})
		if err != nil {
			return c, err
		}
		if err := p.check(result); err != nil {
			return c, err
		}
		c.count = float64(result.Reps) * float64(len(result.Scenarios)*p.perRun)
		return c, nil
	}
}

func (p problem) check(result *experiment.Result) error {
	for _, t := range p.truths {
		e, ok := result.Find(experiment.KindMean, experiment.Base, t.metric)
		if !ok {
			return fmt.Errorf("the result has no %s", t.metric)
		}
		if err := t.check(e.Estimate, e.StdError); err != nil {
			return err
		}
	}
	return nil
}

func using(plugin experiment.Plugin) option {
	return func(s *experiment.Study) error {
		s.Plugins = append(s.Plugins, plugin)
		return nil
	}
}

// versusExample adds the model's example comparison as a second scenario.
func versusExample(s *experiment.Study) error {
	spec, err := model.Describe(s.Model)
	if err != nil {
		return err
	}
	other, err := model.With(s.Model, spec.Example)
	s.Versus = []model.Model{other}
	return err
}
