package vr

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
)

// Controls corrects every estimate by control variates: quantities of each run
// whose means are known, so that their sample means show how lucky the runs were.
//
// The zero value uses the outputs that the model marks as controls, the model's
// twin, and non-linear functions of the draws that it builds by itself. Those are
// admitted only as far as they lower the variance on units that were not used to
// fit them.
type Controls struct {
	// Automatic limits the controls that are built from the draws.
	Automatic Basis
	// Known are controls of the study's own.
	Known []Known
	// Twins are further models to run on each scenario's streams. Their outputs
	// that are marked as controls become controls of the scenario.
	Twins []model.Model
	// Estimators lists sets of outputs that have the same mean. Each of them then
	// estimates that mean by the best weighted average of its set.
	Estimators [][]string
	// Pilot, if not 0, is a number of further runs per scenario on which to fit
	// the coefficients, so that the estimate of a mean has no bias at all.
	Pilot int64
}

// Basis says which controls [Controls] builds from the draws.
type Basis int

const (
	// Nonlinear builds splines, sums over windows of draws, and their products.
	Nonlinear Basis = iota
	// Linear builds one control a stream: the sum of its draws less their mean.
	Linear
	// DeclaredOnly builds none. Without a pilot, the declared controls then get
	// the classical interval, which is exact for normal data.
	DeclaredOnly
	// Thorough is Nonlinear with a pilot four times as long for the controls
	// that see the state. That pays from a few thousand runs.
	Thorough
)

// word returns what follows --cv= for the basis.
func (b Basis) word() string {
	return map[Basis]string{Linear: "linear", DeclaredOnly: "declared", Thorough: "thorough"}[b]
}

// Known is a function of a run whose mean is known exactly.
type Known struct {
	Name string
	// Value is called after each run, from several goroutines at once. It may look
	// at the outputs and the streams' histories, but must take no further draws.
	Value func(*model.Run) float64
	// Mean returns the expectation of Value in a scenario. It is also asked about
	// the shadows of a gradient, whose parameters differ a little.
	Mean func(experiment.Scenario) float64
}

// Name implements [experiment.Plugin].
func (Controls) Name() string { return "cv" }

// Stage implements [experiment.Plugin].
func (Controls) Stage() experiment.Stage { return experiment.ControlStage }

// Method implements [experiment.Method].
func (c Controls) Method() (version int, settings string) {
	settings = c.Automatic.word()
	if c.Pilot > 0 {
		settings += fmt.Sprint(" pilot=", c.Pilot)
	}
	return 2, strings.TrimSpace(settings)
}

// Apply implements [experiment.Plugin].
func (c Controls) Apply(ctx context.Context, plan *experiment.Plan) error {
	const maxPilot = 1_000_000_000
	switch {
	case c.Automatic < Nonlinear || c.Automatic > Thorough:
		return fmt.Errorf("there is no basis %d; use Nonlinear, Thorough, Linear or DeclaredOnly", c.Automatic)
	case c.Pilot < 0 || c.Pilot > maxPilot:
		return fmt.Errorf("the pilot has %d runs; give 0 for none, or up to %d", c.Pilot, maxPilot)
	}
	found := 0
	for i, s := range plan.Scenarios() {
		n, err := c.declare(plan, i, s)
		if err != nil && i > 0 {
			err = fmt.Errorf("scenario %q: %w", s.Name, err)
		}
		if err != nil {
			return err
		}
		found += n
	}
	if c.Automatic == DeclaredOnly && found == 0 {
		return errors.New("neither the model nor the study declares a control; declare one, or allow automatic ones")
	}
	if c.Automatic != DeclaredOnly {
		if err := addCandidates(ctx, plan, c.Automatic); err != nil {
			return err
		}
	}
	if c.Pilot > 0 {
		plan.FitOnPilot(c.Pilot)
	}
	return nil
}
