package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/suggest"
	"github.com/desrun/desrun/model"
)

// study reads the input files and returns the study that the options describe.
func (o *options) study() (experiment.Study, error) {
	s := experiment.Study{
		Reps: int64(o.reps), Budget: o.budget, Metric: o.metric, Seed: o.seed, Level: o.level.Value, Workers: o.workers,
		Precision: experiment.Precision{HalfWidth: o.precision.Value, Relative: o.precision.Percent, TwoStage: o.twoStage},
	}
	if o.twoStage && o.precision.Value == 0 {
		return s, errors.New("--two-stage needs a --precision")
	}
	for _, add := range []func(*experiment.Study) error{o.addPlugins, o.addScenarios, o.addGradients, o.addQuantiles, o.addView, o.addRatios, o.checkDecision} {
		if err := add(&s); err != nil {
			return s, err
		}
	}
	return s, o.checkUncertainty()
}

func (o *options) addScenarios(s *experiment.Study) (err error) {
	if s.Model, err = o.input.Model(o.entry.model, o.file, o.set); err != nil {
		return err
	}
	s.Names = o.vs
	if len(o.vs) == 0 && len(o.grad) == 0 && !o.decision.varies() && (o.plugins.has(experiment.CoupleStage) || o.checkSync) {
		spec, err := model.Describe(s.Model)
		if err != nil {
			return err
		}
		if spec.Example == "" {
			return errors.New("common random numbers need a scenario to compare with; add --vs 'K=V'")
		}
		s.Names = []string{spec.Example}
	}
	for _, changes := range s.Names {
		m, err := o.input.Change(s.Model, changes)
		if err != nil {
			return fmt.Errorf("--vs %q: %w%s", changes, err, sweepHint(changes))
		}
		s.Versus = append(s.Versus, m)
	}
	return o.input.CheckFlags()
}

func (o *options) addGradients(s *experiment.Study) error {
	if methods := []string{"fd", "ipa"}; !slices.Contains(methods, o.gradMethod) {
		return fmt.Errorf("unknown --grad-method %q%s", o.gradMethod, suggest.Hint(o.gradMethod, methods))
	}
	if len(o.grad) == 0 && (o.given("delta") || o.given("grad-method")) {
		return errors.New("--delta and --grad-method need a --grad PARAM")
	}
	for _, param := range o.grad {
		s.Gradients = append(s.Gradients, experiment.Gradient{Param: param, IPA: o.gradMethod == "ipa", Deltas: o.delta})
	}
	return nil
}

func (o *options) addQuantiles(s *experiment.Study) (err error) {
	s.Quantiles, err = parseQuantiles(o.quantile, badQuantile)
	return err
}

const badQuantile = "--quantile %q: write METRIC:Q, such as makespan:0.99"

// parseQuantiles takes the format of the error for a text that is not NAME:Q.
func parseQuantiles(texts []string, bad string) ([]experiment.Quantile, error) {
	var all []experiment.Quantile
	for _, text := range texts {
		colon := strings.LastIndexByte(text, ':')
		q, err := strconv.ParseFloat(text[colon+1:], 64)
		if colon < 1 || err != nil {
			return nil, fmt.Errorf(bad, text)
		}
		all = append(all, experiment.Quantile{Metric: text[:colon], Q: q})
	}
	return all, nil
}

func (o *options) addRatios(s *experiment.Study) error {
	if !o.ratio {
		return nil
	}
	if len(s.Versus) == 0 {
		return errors.New("--ratio needs a scenario to compare with; add --vs 'K=V'")
	}
	metric := o.metric
	if metric == "" {
		metric = o.entry.spec.Metrics[0].Name
	}
	for i, name := range s.Names {
		s.Functions = append(s.Functions, experiment.Function{
			Name: fmt.Sprintf("%s of %s / %s", metric, name, experiment.Base),
			Of:   []experiment.Term{{Scenario: i + 1, Metric: metric}, {Scenario: 0, Metric: metric}},
		})
	}
	return nil
}
