package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/desrun/desrun/cli/internal/inputvariance"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/uncertainty"
)

// errWeighted refuses importance sampling: plain reruns would not see its rare event,
// and a pilot for each would cost hundreds of times the study.
var errWeighted = errors.New("--input-uncertainty does not go with importance sampling, by --is or chosen by --auto, " +
	"since its short reruns would miss the rare event; name other techniques, such as --crn --cv")

// checkUncertainty refuses --input-uncertainty where it cannot work, before any pilot runs.
func (o *options) checkUncertainty() error {
	switch {
	case !o.inputUncertainty:
		return nil
	case o.input.Observations() == 0:
		return errors.New("--input-uncertainty needs a parameter that comes from data; add --set 'PARAM=fit(FILE)' or 'PARAM=empirical(FILE)'")
	case o.plugins.has(experiment.WeighStage):
		return errWeighted
	case o.budget > 0:
		return errors.New("--input-uncertainty does not go with --budget, since its reruns come after the study; give --reps or --precision")
	}
	return nil
}

// openUncertainty has the result widened, if that was asked for.
func (s *simulation) openUncertainty(ctx context.Context, study experiment.Study) error {
	if !s.inputUncertainty {
		return nil
	}
	if s.plugins.has(experiment.ChooseStage) { // only the runs tell what it chose
		runs, err := s.job.Replay(ctx, 0, nil)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(runs, func(run experiment.Sample) bool { return run.Weight != 1 }) {
			return errWeighted
		}
	}
	s.onDraft = append(s.onDraft, func(result *output.Study) error {
		bar := newProgress(s.cmd.ErrOrStderr(), 0)
		defer bar.close()
		b := uncertainty.Bootstrap{Study: study, Models: s.resampledModels, OnProgress: bar.show}
		breakdown, err := b.Widen(ctx, result.Result)
		if err != nil {
			result.Partial = true
			result.Warnings = append(result.Warnings, "the intervals leave out the input uncertainty, since its reruns did not finish")
			return err
		}
		extra, err := inputvariance.Extra(result.Result, breakdown)
		result.Extras = append(result.Extras, extra)
		return err
	})
	return nil
}

// resampledModels builds the scenarios as the options say, from other observations.
func (o *options) resampledModels(resample func([]float64) []float64) (_ []model.Model, err error) {
	other := *o
	if other.input, err = o.input.Resampled(resample); err != nil {
		return nil, err
	}
	var study experiment.Study
	err = other.addScenarios(&study)
	return slices.Concat([]model.Model{study.Model}, study.Versus), err
}
