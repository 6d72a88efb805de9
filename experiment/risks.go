package experiment

import (
	"context"

	"github.com/desrun/desrun/experiment/internal/infer"
	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/experiment/internal/risk"
	"github.com/desrun/desrun/experiment/internal/run"
)

// fewestRuns returns the runs after which the study may first stop.
func (p *Plan) fewestRuns() int64 {
	if p.study.Precision.HalfWidth == 0 && p.study.Budget == 0 {
		return p.Reps()
	}
	size := part.Size{Block: int64(p.Block())}
	return min(p.Reps(), infer.FirstLook(size)*size.Block)
}

// findRisks gives the plan the rare values that its runs may miss. Plain sampling makes
// no run to look for undeclared ones; a plugin may remove the variance that would hide them.
func (p *Plan) findRisks(ctx context.Context) error {
	risks, runs, err := risk.Find(ctx, p.inner, p.purpose, p.fewestRuns(), len(p.plugins) > 0)
	p.inner.Risks = risks
	p.pilotRuns += runs
	p.pilotWork += float64(runs) / float64(len(p.inner.Scenarios))
	return err
}

func (p *Plan) measureRisks(ctx context.Context, job *run.Job, s *part.Study) error {
	if len(s.Risks) == 0 {
		return nil
	}
	runs, err := job.MeasureRisks(ctx, p.fewestRuns())
	s.PilotRuns += runs * int64(len(s.Scenarios))
	s.PilotWork += float64(runs)
	s.Notes = append(s.Notes, infer.RiskNotes(s, runs)...)
	return err
}
