package vr

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment"
)

var errOneScenario = errors.New("there is only one scenario; add another to compare with it")

// CRN is common random numbers: every scenario meets the same customers, so that
// a difference shows the change and not the luck. Each stream of a scenario is
// shared with the base (u), mirrored (1 - u) or independent.
//
// Streams are given by name, or by a prefix followed by "*".
//
// If both outputs are monotone in the draws, sharing where they move the same way and mirroring where
// they move oppositely makes their covariance at least 0. Swapping the two makes it at most 0.
type CRN struct {
	// Streams are those to share; if empty, all that are not mirrored.
	Streams []string
	// Mirror are those on which the other scenarios take 1 - u. That suits a
	// stream that moves their output the opposite way to the base's.
	Mirror []string
	// Discordant swaps shared and mirrored, which makes the covariance negative.
	// That suits a sum of scenarios, and harms a difference.
	Discordant bool
}

// Name implements [experiment.Plugin].
func (CRN) Name() string { return "crn" }

// Stage implements [experiment.Plugin].
func (CRN) Stage() experiment.Stage { return experiment.CoupleStage }

// Method implements [experiment.Method].
func (c CRN) Method() (version int, settings string) {
	settings = setting("streams", c.Streams) + setting("mirror", c.Mirror)
	if c.Discordant {
		settings += "discordant"
	}
	return 1, strings.TrimSpace(settings)
}

// Apply implements [experiment.Plugin].
func (c CRN) Apply(_ context.Context, plan *experiment.Plan) error {
	shared, err := selectStreams(plan, c.Streams)
	if err != nil {
		return err
	}
	mirrored, err := selectStreams(plan, c.Mirror)
	if err != nil {
		return err
	}
	study := plan.Study()
	if len(study.Versus) == 0 && len(study.Gradients) == 0 {
		return errOneScenario
	}
	same, opposite := experiment.Shared, experiment.Mirrored
	if c.Discordant {
		same, opposite = opposite, same
	}
	for i, scenario := range plan.Scenarios() {
		for _, s := range scenario.Spec.Streams {
			switch {
			case mirrored[s.Name] && slices.Contains(c.Streams, s.Name):
				return fmt.Errorf("stream %q cannot be both shared and mirrored", s.Name)
			case mirrored[s.Name]:
				plan.Couple(i, s.Name, opposite)
			case shared[s.Name] || len(c.Streams) == 0:
				plan.Couple(i, s.Name, same)
			}
		}
	}
	return nil
}
