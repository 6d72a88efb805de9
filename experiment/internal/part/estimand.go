package part

import "slices"

// Kind says what is estimated.
type Kind string

// The kinds of estimand.
const (
	KindMean       Kind = "mean"
	KindDifference Kind = "difference"
	KindGradient   Kind = "gradient"
	KindQuantile   Kind = "quantile"
	KindTailMean   Kind = "tail_mean"
	KindPercentile Kind = "percentile"
	KindFunction   Kind = "function"
)

// Label names an estimate.
type Label struct {
	Kind     Kind    `json:"kind"`
	Scenario int     `json:"scenario,omitempty"`
	Metric   string  `json:"metric,omitempty"`
	Param    string  `json:"param,omitempty"`
	Delta    float64 `json:"delta,omitempty"`
}

// Form says how a term is made from the means of its columns, or an estimand from its terms.
type Form string

// The forms.
const (
	Mean       Form = "mean"
	Ratio      Form = "ratio"
	MeanSlope  Form = "mean slope"  // the columns are an output and its slope
	RatioSlope Form = "ratio slope" // two outputs, and then their slopes
	Sum        Form = "sum"         // of the terms, each times its Scale
	Coded      Form = "code"        // a Go function, which cannot be stored
)

// Code is the function of a [Coded] form.
type Code interface {
	Value(x []float64) float64
	Gradient(x []float64) []float64
}

// An Estimand is one number to estimate: a combination of terms.
type Estimand struct {
	Label
	Form   Form      `json:"form"`
	Terms  []Term    `json:"terms"`
	Scale  []float64 `json:"scale,omitempty"`
	Detail bool      `json:"detail,omitempty"` // of a Detail metric that is not the study's aim
	Rivals *[2]int   `json:"rivals,omitempty"` // the two scenarios, if it only serves to rank them
	// Adjusted says that its group also holds the adjusted versions of its columns.
	Adjusted bool `json:"adjusted,omitempty"`
	Group    int  `json:"group"`
	Code     Code `json:"-"`
}

// A Term is a metric of one scenario.
type Term struct {
	Scenario int   `json:"scenario,omitempty"`
	Form     Form  `json:"form"`
	Columns  []int `json:"columns"`
	At       []int `json:"-"` // the columns' places in the estimand's group
	Code     Code  `json:"-"`
}

// Value returns the term at the given means of its columns.
func (t Term) Value(x []float64) float64 {
	switch t.Form {
	case Mean:
		return x[0]
	case Ratio:
		return x[0] / x[1]
	case MeanSlope:
		return x[1]
	case RatioSlope:
		return (x[2] - float64(x[0]/x[1]*x[3])) / x[1]
	}
	return t.Code.Value(x)
}

// Gradient returns the term's derivatives in the means of its columns.
func (t Term) Gradient(x []float64) []float64 {
	switch t.Form {
	case Mean:
		return []float64{1}
	case Ratio:
		return []float64{1 / x[1], -x[0] / x[1] / x[1]}
	case MeanSlope:
		return []float64{0, 1}
	case RatioSlope:
		ratio, squared := x[0]/x[1], x[1]*x[1]
		return []float64{-x[3] / squared, (float64(2*ratio*x[3]) - x[2]) / squared, 1 / x[1], -ratio / x[1]}
	}
	return t.Code.Gradient(x)
}

// IsCoded reports whether the estimand needs a Go function.
func (e *Estimand) IsCoded() bool {
	return e.Form == Coded || slices.ContainsFunc(e.Terms, func(t Term) bool { return t.Form == Coded })
}

// LacksCode reports whether it needs one that it does not have.
func (e *Estimand) LacksCode() bool {
	return e.Form == Coded && e.Code == nil || slices.ContainsFunc(e.Terms, func(t Term) bool { return t.Form == Coded && t.Code == nil })
}

// Value returns the estimand at the given means of its group's outputs, and sets
// gradient to its derivatives in them. The estimand must not lack code.
func (e *Estimand) Value(means, gradient []float64) float64 {
	values, args := make([]float64, len(e.Terms)), make([][]float64, len(e.Terms))
	for i, t := range e.Terms {
		for _, at := range t.At {
			args[i] = append(args[i], means[at])
		}
		values[i] = t.Value(args[i])
	}
	scale, value := e.Scale, 0.0
	if e.Form == Sum {
		for i, v := range values {
			value += float64(scale[i] * v) // rounded, so that equal terms cancel exactly
		}
	} else {
		outer := Term{Form: e.Form, Code: e.Code}
		scale, value = outer.Gradient(values), outer.Value(values)
	}
	clear(gradient)
	for i, t := range e.Terms {
		for k, slope := range t.Gradient(args[i]) {
			gradient[t.At[k]] += scale[i] * slope
		}
	}
	return value
}

// Scenarios returns those that the estimand involves, in order.
func (e *Estimand) Scenarios() []int {
	var all []int
	for _, t := range e.Terms {
		all = append(all, t.Scenario)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// Places returns the places in its group of the estimand's columns.
func (e *Estimand) Places() []int {
	var all []int
	for _, t := range e.Terms {
		all = append(all, t.At...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// EachPair visits the ordered pairs of the estimand's places that share a scenario.
func (l *Layout) EachPair(e *Estimand, visit func(i, j int)) {
	places, outputs := e.Places(), l.Groups[e.Group].Outputs
	for _, i := range places {
		for _, j := range places {
			if l.Columns[outputs[i]].Scenario == l.Columns[outputs[j]].Scenario {
				visit(i, j)
			}
		}
	}
}

// EstimandID identifies an estimand among all versions of a study.
type EstimandID struct {
	Label
	Rivals [2]int
}

// ID returns the estimand's identity.
func (e *Estimand) ID() EstimandID {
	if e.Rivals != nil {
		return EstimandID{e.Label, *e.Rivals}
	}
	return EstimandID{Label: e.Label}
}
