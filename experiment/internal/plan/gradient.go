package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/model"
)

// Gradient asks for the derivative of every metric in a parameter. Package experiment documents its fields.
type Gradient struct {
	Param  string
	IPA    bool
	Deltas []float64
}

// gradient is one derivative of one scenario: the slopes of scenario high if
// span is 0, or else (high - low) / span.
type gradient struct {
	param       string
	of          int
	high, low   int
	delta, span float64
}

// addGradients adds the shadow scenarios that the study's gradients need.
func (p *Plan) addGradients() error {
	for _, g := range p.Gradients {
		for i := range p.Visible {
			var err error
			if g.IPA {
				err = p.addIPA(g, i)
			} else {
				err = p.addDifferences(g, i)
			}
			if err != nil {
				return p.Scenarios[i].wrap(fmt.Errorf("gradient: %w", err))
			}
			if len(p.Scenarios) > MaxScenarios {
				return fmt.Errorf("the gradients need more than %d scenarios; ask for fewer", MaxScenarios)
			}
		}
	}
	return nil
}

func (p *Plan) addShadow(of int, name string, m model.Model, spec model.Spec) int {
	s := p.Scenarios[of]
	p.Scenarios = append(p.Scenarios, &Scenario{
		Name: s.Name + "; " + name, Model: m, Spec: spec, Shadow: true, Group: s.Group, Couplings: s.Couplings,
	})
	return len(p.Scenarios) - 1
}

func (p *Plan) addIPA(g Gradient, of int) error {
	s := p.Scenarios[of]
	if len(g.Deltas) > 0 {
		return errors.New("the sample derivative takes no step")
	}
	if s.Spec.Derive == nil {
		return fmt.Errorf("model %s has no sample derivative; use finite differences", s.Spec.Name)
	}
	var jumping []string
	kinds := outputKinds(s.Spec)
	for _, m := range s.Spec.Metrics {
		if series, _, _ := strings.Cut(m.Name, "."); !isContinuous(m, kinds) {
			if m.Name == p.Metric && p.MetricNamed {
				return errors.New(noSlope(m.Name))
			}
			jumping = append(jumping, series)
		}
	}
	if len(jumping) == len(s.Spec.Metrics) {
		return errors.New(noSlope(slices.Compact(jumping)...))
	}
	if len(jumping) > 0 && of == 0 {
		p.Warnings = append(p.Warnings, noSlope(slices.Compact(jumping)...))
	}
	run, err := s.Spec.Derive(g.Param)
	if err != nil {
		return err
	}
	at := of
	if s.Slopes { // a run yields the slopes in one parameter only
		at = p.addShadow(of, "slope in "+g.Param, s.Model, s.Spec)
	}
	p.Scenarios[at].Spec.Run, p.Scenarios[at].Slopes = run, true
	p.gradients = append(p.gradients, gradient{param: g.Param, of: of, high: at})
	return nil
}

func noSlope(metrics ...string) string {
	return "no sample derivative for " + strings.Join(metrics, ", ") +
		": a metric that jumps would wrongly get 0; use finite differences"
}

func outputKinds(spec model.Spec) map[string]model.Kind {
	kinds := make(map[string]model.Kind, len(spec.Outputs))
	for _, o := range spec.Outputs {
		kinds[o.Name] = o.Kind
	}
	return kinds
}

func isContinuous(m model.Metric, kinds map[string]model.Kind) bool {
	return !slices.ContainsFunc(m.Of, func(output string) bool { return kinds[output] != model.Continuous })
}

func (p *Plan) addDifferences(g Gradient, of int) error {
	at, err := model.NumberOf(p.Scenarios[of].Model, g.Param)
	if err != nil {
		return err
	}
	deltas := g.Deltas
	switch {
	case len(deltas) > 0:
	case at.Whole:
		deltas = []float64{1}
	case at.Value == 0:
		deltas = []float64{0.01}
	default:
		deltas = []float64{math.Abs(at.Value) / 100}
	}
	for _, delta := range deltas {
		// Below this, rounding in the model would pass for a difference.
		if smallest := math.Abs(at.Value) * 1e-7; !(delta > smallest) || math.IsInf(delta, 0) {
			return fmt.Errorf("step %v for %s must be a number above %.2g", delta, g.Param, smallest)
		}
		high, errHigh := p.addStep(of, fmt.Sprintf("%s+=%v", g.Param, delta))
		low, errLow := p.addStep(of, fmt.Sprintf("%s-=%v", g.Param, delta))
		span := 2 * delta
		if errHigh != nil && errLow != nil {
			return errHigh
		}
		if errHigh != nil || errLow != nil {
			span = delta
			p.Warnings = append(p.Warnings, fmt.Sprintf("%s%s cannot move both ways by %v, so its difference is one-sided, with a bias of the order of the step",
				p.Scenarios[of].Prefix(), g.Param, delta))
		}
		p.gradients = append(p.gradients, gradient{param: g.Param, of: of, high: high, low: low, delta: delta, span: span})
	}
	return nil
}

// addStep returns a new shadow with the change, or the original and the reason why not.
func (p *Plan) addStep(of int, change string) (int, error) {
	m, err := model.With(p.Scenarios[of].Model, change)
	if err != nil {
		return of, err
	}
	spec, err := p.describe(of, m)
	if err != nil {
		return of, err
	}
	return p.addShadow(of, change, m, spec), nil
}
