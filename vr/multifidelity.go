package vr

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/vr/internal/multifidelity"
)

// Multifidelity runs cheap approximations of the model on the same draws, and
// uses them as controls. The mean of each comes from many more cheap runs, unless
// it declares its outputs as controls of known mean. The estimate stays that of
// the expensive model, however biased the cheap ones are.
//
// A pilot shares out the runs for the study's Metric, by the models' declared
// Cost, and drops a model that does not pay. Reps counts the expensive runs. Each cheap
// model gets a Note with the values "rho2", "w", "tau" and "factor".
//
// # Method
//
// Let the cheap model Z cost w times the expensive one X, and have the squared correlation rho² with
// it. For every expensive run it makes tau runs, of which one is on the same draws:
//
//	estimate = mean(X) - b (mean of Z on X's draws - mean of all Z)
//
// The coefficient b is fitted across units. The further cheap runs lie within the unit, so units stay
// independent. The variance at equal cost is multiplied by
//
//	(1 + w tau)(1 - (1 - 1/tau) rho²)
//
// which is least at tau = √(rho² / (w (1 - rho²))), and gains if rho² > 4w / (1 + w)². If the mean of Z
// is known, tau is 1, the multiplier is (1 + w)(1 - rho²), and it gains if rho² > w / (1 + w).
//
// Several cheap models form a chain of falling correlation, as in Peherstorfer, Willcox and
// Gunzburger's MFMC. Each repeats the draws of the one before it and adds more:
//
//	tau(i) = √((rho²(i) - rho²(i+1)) / (w(i) (1 - rho²(1))))
//
// Every subset of the models is tried, with whole numbers for tau up to 10,000, and w tau at most about
// 20. A model is kept only if it adds 5% to the predicted factor. One of known mean ends the chain.
// Costs are declared, since measured times would make a result irreproducible. No run counts as cheaper
// than the runner's own work: 40 ns and 8 ns a stream.
//
// The controls are the cheap outputs named like those of the study's Metric, or the first cheap output
// if none is. Those named like the other metrics' outputs follow, up to six in all and one for every
// 200 units.
//
// The pilot makes a twentieth of Reps, from 40 to 500 runs of each model, on separate draws. It
// measures what the study aims at: a ratio by its linearisation, and the differences or
// finite-difference gradients if there are any, under the study's couplings.
type Multifidelity struct {
	// Cheap are models that share stream names with the study's. If there are
	// none, and no Changes, each scenario uses those of its Spec.
	Cheap []model.Model
	// Changes each make a cheap version of every scenario, as [model.With] does:
	// "terms=3; points=20".
	Changes []string
}

// Name implements [experiment.Plugin].
func (Multifidelity) Name() string { return "acv" }

// Stage implements [experiment.Plugin].
func (Multifidelity) Stage() experiment.Stage { return experiment.ControlStage }

// A fidelity is one cheap model, in the version that each scenario has of it.
type fidelity struct {
	name     string
	versions []cheapVersion
}

type cheapVersion struct {
	spec    model.Spec
	w       float64
	outputs []string // those that become controls
	known   bool     // they all have a declared mean
}

// Method implements [experiment.Method].
func (m Multifidelity) Method() (version int, settings string) {
	return 1, strings.Join(m.Changes, " | ")
}

// Apply implements [experiment.Plugin].
func (m Multifidelity) Apply(ctx context.Context, plan *experiment.Plan) error {
	fidelities, err := m.fidelities(plan)
	if err != nil {
		return err
	}
	chain, err := experiment.Decide(plan, func() ([]multifidelity.Link, error) { return chooseChain(ctx, plan, fidelities) })
	if err != nil {
		return err
	}
	for _, link := range chain {
		if link.Model < 0 || link.Model >= len(fidelities) {
			return fmt.Errorf("the stored study ran cheap model %d, which the model no longer has", link.Model+1)
		}
		f := fidelities[link.Model]
		for i, v := range f.versions {
			err := plan.AddCompanion(i, experiment.Companion{Name: f.name, Model: v.spec, Outputs: v.outputs, Near: link.Near, Far: link.Far, Cost: v.w})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// chooseChain runs the pilot, and shares out the runs among the cheap models that pay.
func chooseChain(ctx context.Context, plan *experiment.Plan, fidelities []fidelity) ([]multifidelity.Link, error) {
	if unitsOf(plan) < fewestCheapUnits {
		plan.Warn(fmt.Sprintf("no cheap model is used: fitting its coefficient takes at least %d independent units", fewestCheapUnits))
		return nil, nil
	}
	figures, err := measureFidelities(ctx, plan, fidelities)
	if err != nil {
		return nil, err
	}
	chain, factor := multifidelity.Allocate(figures)
	for _, link := range chain {
		noteFidelity(plan, fidelities[link.Model].name, "is used", figures[link.Model], link, factor)
	}
	for i, f := range fidelities {
		if slices.ContainsFunc(chain, func(l multifidelity.Link) bool { return l.Model == i }) {
			continue
		}
		alone, itsFactor := multifidelity.Chain(figures, i)
		verdict := "does not pay, and is not used"
		if len(chain) > 0 {
			verdict = "does not pay beside the others, and is not used"
		}
		noteFidelity(plan, f.name, verdict, figures[i], alone[0], itsFactor)
	}
	if len(chain) == 0 {
		plan.Warn(fmt.Sprintf("no cheap model pays for %s, so the study runs without; one must be much cheaper, and follow the expensive one closely", plan.Study().Metric))
	}
	return chain, nil
}

func noteFidelity(plan *experiment.Plan, name, verdict string, m multifidelity.Model, link multifidelity.Link, factor float64) {
	if m.Known {
		name += ", of known mean,"
	}
	plan.Note(fmt.Sprintf("%s %s: rho^2 = %.4f, relative cost w = %.3g, tau = %d runs to each expensive one, predicted factor %.3g at equal cost",
		name, verdict, m.Rho2, m.W, link.Tau(), factor),
		map[string]float64{"rho2": m.Rho2, "w": m.W, "tau": float64(link.Tau()), "factor": factor})
}

// fidelities returns the cheap models, checked against every scenario.
func (m Multifidelity) fidelities(plan *experiment.Plan) ([]fidelity, error) {
	var all []fidelity
	for i, scenario := range plan.Scenarios() {
		versions, err := m.versionsOf(plan, scenario)
		if err == nil && i > 0 && len(versions) != len(all) {
			err = fmt.Errorf("it has %d cheap models and the base %d; they must correspond", len(versions), len(all))
		}
		if err != nil && i > 0 {
			err = fmt.Errorf("scenario %q: %w", scenario.Name, err)
		}
		if err != nil {
			return nil, err
		}
		for k, v := range versions {
			if i == 0 {
				all = append(all, fidelity{name: m.nameOf(k, len(versions))})
			}
			all[k].versions = append(all[k].versions, v)
		}
	}
	return all, nil
}

func (m Multifidelity) nameOf(k, count int) string {
	switch {
	case k < len(m.Changes):
		return fmt.Sprintf("cheap model %q", m.Changes[k])
	case count > 1:
		return fmt.Sprintf("cheap model %d", k+1)
	}
	return "the cheap model"
}

func (m Multifidelity) versionsOf(plan *experiment.Plan, scenario experiment.Scenario) ([]cheapVersion, error) {
	var models []model.Model
	for k, change := range m.Changes {
		changed, err := model.With(scenario.Model, change)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", m.nameOf(k, 0), err)
		}
		models = append(models, changed)
	}
	if models = append(models, m.Cheap...); len(models) == 0 {
		models = scenario.Spec.Cheap
	}
	switch {
	case len(models) == 0:
		return nil, fmt.Errorf("model %s has no cheap version; give one, or the parameter changes that make one", scenario.Spec.Name)
	case len(models) > multifidelity.MaxModels:
		return nil, fmt.Errorf("there are %d cheap models; the limit is %d", len(models), multifidelity.MaxModels)
	case !(scenario.Spec.Cost > 0):
		return nil, fmt.Errorf("model %s declares no Cost, so it cannot be weighed against a cheap one", scenario.Spec.Name)
	}
	versions := make([]cheapVersion, len(models))
	for k, cheap := range models {
		var err error
		if versions[k], err = newCheapVersion(plan, scenario.Spec, cheap); err != nil {
			return nil, fmt.Errorf("%s: %w", m.nameOf(k, len(models)), err)
		}
	}
	return versions, nil
}

func newCheapVersion(plan *experiment.Plan, expensive model.Spec, cheap model.Model) (cheapVersion, error) {
	spec, err := model.Describe(cheap)
	if err != nil {
		return cheapVersion{}, err
	}
	if !(spec.Cost > 0) {
		return cheapVersion{}, errors.New("it declares no Cost, so it cannot be weighed against the expensive one")
	}
	if !sharesStream(expensive, spec) {
		return cheapVersion{}, fmt.Errorf("it has no stream name in common with model %s, so it cannot follow its runs", expensive.Name)
	}
	aim, _, err := metricOf(expensive, plan.Study().Metric)
	if err != nil {
		return cheapVersion{}, err
	}
	v := cheapVersion{spec: spec, w: runCost(spec) / runCost(expensive)}
	v.outputs, v.known = controlOutputs(plan, aim, expensive, spec)
	return v, nil
}

// runCost returns the declared nanoseconds of a run, or the runner's own if that is more.
func runCost(spec model.Spec) float64 {
	const perRun, perStream = 40, 8
	return max(spec.Cost, perRun+perStream*float64(len(spec.Streams)))
}
