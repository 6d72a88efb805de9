package plan

import (
	"fmt"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/model"
)

// A term is a metric of one scenario.
type term struct {
	part.Term
	metric model.Metric
}

// catalogue makes the estimands of a plan.
type catalogue struct {
	plan      *Plan
	terms     []map[string]term // by scenario and metric
	estimands []*part.Estimand
}

// newCatalogue takes the column of each scenario's first output.
func newCatalogue(p *Plan, outputs []int) (*catalogue, error) {
	c := &catalogue{plan: p}
	for i, s := range p.Scenarios {
		c.terms = append(c.terms, termsOf(i, s.Spec, outputs[i]))
	}
	for i, s := range p.Scenarios[:p.Visible] {
		for _, m := range s.Spec.Metrics {
			c.add(part.Label{Kind: part.KindMean, Scenario: i, Metric: m.Name}, []float64{1}, c.terms[i][m.Name])
		}
	}
	for i := 1; i < p.Visible; i++ {
		c.addDifferences(part.Label{Kind: part.KindDifference, Scenario: i}, i, 0, 1)
	}
	for _, g := range p.gradients {
		label := part.Label{Kind: part.KindGradient, Scenario: g.of, Param: g.param, Delta: g.delta}
		if g.span == 0 {
			c.addSlopes(label, g.high)
		} else {
			c.addDifferences(label, g.high, g.low, g.span)
		}
	}
	c.addRivals()
	return c, c.addFunctions()
}

func termsOf(scenario int, spec model.Spec, firstColumn int) map[string]term {
	positions := make(map[string]int, len(spec.Outputs))
	for i, o := range spec.Outputs {
		positions[o.Name] = i
	}
	terms := make(map[string]term, len(spec.Metrics))
	for _, m := range spec.Metrics {
		t := part.Term{Scenario: scenario, Form: part.Mean}
		switch {
		case m.Func != nil:
			t.Form, t.Code = part.Coded, m
		case len(m.Of) == 2:
			t.Form = part.Ratio
		}
		for _, name := range m.Of {
			t.Columns = append(t.Columns, firstColumn+positions[name])
		}
		terms[m.Name] = term{t, m}
	}
	return terms
}

// term returns a scenario's metric, or an error that suggests another.
func (c *catalogue) term(scenario int, metric string) (term, error) {
	s := c.plan.Scenarios[scenario]
	if _, err := s.Spec.Metric(metric); err != nil {
		return term{}, s.wrap(err)
	}
	return c.terms[scenario][metric], nil
}

func (c *catalogue) add(label part.Label, scale []float64, terms ...term) *part.Estimand {
	m := terms[0].metric
	label.Metric = valid(label.Metric)
	e := &part.Estimand{Label: label, Form: part.Sum, Scale: scale, Detail: m.Detail && m.Name != c.plan.Metric}
	for _, t := range terms {
		e.Terms = append(e.Terms, t.Term)
	}
	c.estimands = append(c.estimands, e)
	return e
}

// addDifferences adds (high - low) / span for every metric that both scenarios have.
func (c *catalogue) addDifferences(label part.Label, high, low int, span float64) {
	for _, m := range c.plan.Scenarios[high].Spec.Metrics {
		if other, ok := c.terms[low][m.Name]; ok {
			label.Metric = m.Name
			c.add(label, []float64{1 / span, -1 / span}, c.terms[high][m.Name], other)
		}
	}
}

// addSlopes adds, by the chain rule, the derivative of every continuous metric.
// A scenario's slopes follow its outputs in the row.
func (c *catalogue) addSlopes(label part.Label, scenario int) {
	spec := c.plan.Scenarios[scenario].Spec
	kinds := outputKinds(spec)
	for _, m := range spec.Metrics {
		if !isContinuous(m, kinds) {
			continue
		}
		t, n := c.terms[scenario][m.Name], len(m.Of)
		t.Columns = slices.Clone(t.Columns)
		for _, column := range t.Columns[:n] {
			t.Columns = append(t.Columns, column+len(spec.Outputs))
		}
		switch t.Form {
		case part.Mean:
			t.Form = part.MeanSlope
		case part.Ratio:
			t.Form = part.RatioSlope
		default:
			t.Code = model.Metric{Func: func(means []float64) (slope float64) {
				for i, g := range m.Gradient(means[:n]) {
					slope += g * means[n+i]
				}
				return slope
			}}
		}
		label.Metric = m.Name
		c.add(label, []float64{1}, t)
	}
}

// addRivals adds the differences between all pairs of three or more scenarios.
func (c *catalogue) addRivals() {
	if c.plan.Visible < 3 {
		return
	}
	aim := c.plan.Metric
	for a := range c.plan.Visible {
		for b := range a {
			c.add(part.Label{Kind: part.KindDifference}, []float64{1, -1}, c.terms[a][aim], c.terms[b][aim]).Rivals = &[2]int{a, b}
		}
	}
}

func (c *catalogue) addFunctions() error {
	for _, f := range c.plan.Functions {
		if f.Name == "" || len(f.Of) == 0 || f.Func == nil && len(f.Of) != 2 {
			return fmt.Errorf("function %q needs a Name, and a Func with at least one Term, or two Terms for a ratio", f.Name)
		}
		var terms []term
		for _, of := range f.Of {
			if of.Scenario < 0 || of.Scenario >= c.plan.Visible {
				return fmt.Errorf("function %q: there is no scenario %d; they run from 0 to %d", f.Name, of.Scenario, c.plan.Visible-1)
			}
			t, err := c.term(of.Scenario, of.Metric)
			if err != nil {
				return fmt.Errorf("function %q: %w", f.Name, err)
			}
			terms = append(terms, t)
		}
		e := c.add(part.Label{Kind: part.KindFunction, Scenario: f.Of[0].Scenario, Metric: f.Name}, nil, terms...)
		if e.Form, e.Detail = part.Ratio, false; f.Func != nil {
			e.Form, e.Code = part.Coded, model.Metric{Func: f.Func}
		}
	}
	return nil
}

// sampled returns the metrics whose quantiles are asked for.
func (c *catalogue) sampled() (all []part.Sampled, err error) {
	for _, q := range c.plan.Quantiles {
		if !(q.Q > 0 && q.Q < 1) {
			return nil, fmt.Errorf("quantile %v of %s is not between 0 and 1", q.Q, q.Metric)
		}
		if slices.ContainsFunc(all, func(s part.Sampled) bool { return s.Metric == q.Metric }) {
			continue
		}
		s := part.Sampled{Metric: q.Metric}
		for i := range c.plan.Visible {
			t, err := c.term(i, q.Metric)
			if err != nil {
				return nil, fmt.Errorf("quantile: %w", err)
			}
			s.Terms = append(s.Terms, t.Term)
		}
		all = append(all, s)
	}
	return all, nil
}
