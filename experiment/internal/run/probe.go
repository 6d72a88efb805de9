package run

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/experiment/internal/plan"
	"github.com/desrun/desrun/internal/vec"
	"github.com/desrun/desrun/randstream"
)

// maxRisks is the most risks whose effects are measured.
const maxRisks = 500

// A prober compares runs that differ in one draw.
type prober struct {
	*worker
	source *plan.ForcedSource
	choice randstream.Generator
	made   int64
}

// MeasureRisks sets the effects of the study's risks, from runs on draws of their own with
// one draw forced into the cell. It returns how many runs of every scenario it made.
func (j *Job) MeasureRisks(ctx context.Context, studyRuns int64) (made int64, err error) {
	const share, fewest, most = 8, 4, 32
	risks := j.study.Risks[:min(len(j.study.Risks), maxRisks)]
	p := &prober{choice: randstream.Generator{Seed: j.plan.Seed}}
	p.source = &plan.ForcedSource{Inner: p.choice, Purpose: j.purpose.Sub("rare values")}
	p.worker, err = j.newWorker(ctx, func(s *plan.Scenario, _ randstream.Purpose) randstream.Source { return s.Coupled(p.source, 0) })
	if err != nil {
		return 0, err
	}
	defer p.close()
	sums, weights := make([][]float64, len(risks)), make([]float64, len(risks))
	for number := range min(max(studyRuns/share/int64(len(risks)+1), fewest), most) {
		natural, err := p.row(number, plan.Force{})
		if err != nil {
			continue // the study's own runs will report such a failure
		}
		for k, at := range p.places(number, risks) {
			if at.draws == 0 || risks[k].Failure != "" {
				continue
			}
			effect, err := p.effect(number, risks, k, at, natural)
			if err != nil {
				risks[k].Failure, risks[k].Probes = err.Error(), nil
				continue
			}
			if sums[k] == nil {
				sums[k] = make([]float64, len(effect))
			}
			// A run with more draws stands for more of them.
			vec.AddScaled(sums[k], effect, float64(at.draws))
			weights[k], risks[k].Probes = weights[k]+float64(at.draws), append(risks[k].Probes, effect[:j.study.AdjustedOutputs()])
		}
	}
	for k := range risks {
		if len(risks[k].Probes) > 0 {
			vec.Divide(sums[k], sums[k], weights[k])
			risks[k].Effect = sums[k]
		}
		risks[k].Unread = weights[k] == 0 && risks[k].Failure == ""
	}
	return p.made, ctx.Err()
}

// A place is a draw that a run took.
type place struct {
	draws, index int
	uniform      float64
}

// uniform returns a number for one of the prober's own choices.
func (p *prober) uniform(number int64, risk, choice int) float64 {
	return randstream.Uniform(p.choice, randstream.Address{Purpose: p.source.Purpose.Sub("choices"), Run: number, Index: risk, Draw: choice})
}

// places picks, for each risk, one of the draws that the latest run took from its stream.
func (p *prober) places(number int64, risks []part.Risk) []place {
	places := make([]place, len(risks))
	for k := range risks {
		if r, stream := p.adjuster.furthest(k, p.scenarios); stream != nil && stream.Used() > 0 {
			index := int(p.uniform(number, k, 0) * float64(stream.Used()))
			uniforms, _ := stream.History(index)
			places[k] = place{stream.Used(), index, r.unmirrored(uniforms[0])}
		}
	}
	return places
}

// effect returns what moving a draw into a risk's cell, from outside all its stream's cells, does to a run.
func (p *prober) effect(number int64, risks []part.Risk, k int, at place, without []float64) (_ []float64, err error) {
	const tries = 20
	force := plan.Force{Stream: risks[k].Stream, Group: risks[k].Group, Index: at.index, Uniform: at.uniform}
	inCell := func(r part.Risk) bool {
		return r.Stream == force.Stream && r.Group == force.Group && r.Contains(force.Uniform)
	}
	for try := 0; try < tries && slices.ContainsFunc(risks, inCell); try++ {
		force.Uniform = p.uniform(number, k, 2+try)
	}
	if force.Uniform != at.uniform {
		if without, err = p.row(number, force); err != nil {
			return nil, err
		}
	}
	force.Uniform = risks[k].At(0.001 + 0.998*p.uniform(number, k, 1)) // clear of the edges, which are rounded
	with, err := p.row(number, force)
	if err != nil {
		return nil, err
	}
	vec.AddScaled(with, without, -1)
	return with, nil
}

// row returns the columns that are adjusted, as one unweighted run of every scenario gives them.
func (p *prober) row(number int64, force plan.Force) (columns []float64, err error) {
	p.made++
	repetition, row := p.source.Next(number, force), make([]float64, p.job.study.Width())
	err = errors.New("it panicked")
	plan.Guarded(func() { err = p.fill(repetition, row) })
	for _, a := range p.job.study.Adjustments {
		columns = append(columns, row[a.From])
	}
	return columns, err
}

func (p *prober) fill(repetition int64, row []float64) (err error) {
	for i, s := range p.scenarios {
		if s.last, err = s.runner.Run(repetition); err != nil {
			return fmt.Errorf("scenario %q: %w", s.name, err)
		}
		if err := p.addRun(row, i, s.last, 1); err != nil {
			return err
		}
		for _, c := range s.companions {
			run, err := c.own.runner.Run(repetition)
			if err != nil {
				return fmt.Errorf("%s: %w", c.own.name, err)
			}
			c.add(row, run, c.share(0, 1))
		}
	}
	return nil
}
