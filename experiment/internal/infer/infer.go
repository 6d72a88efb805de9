package infer

import (
	"math"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/stats"
)

// inference turns a part's tally into estimates.
type inference struct {
	study    *part.Study
	part     *part.Part
	tally    part.Tally
	fitters  map[*part.Group]fitter // of the groups with controls, which estimands share
	critical map[float64]float64    // Student's, by degrees of freedom
	alikes   map[[2]int]bool
}

// A fitter estimates the estimands of one group.
type fitter interface {
	fit(e *part.Estimand, describe bool) fit
}

// fit is an estimand linearised about its estimate.
type fit struct {
	estimate, stdError, df float64
	means                  []float64 // of the group's outputs, after controls
	weights                []float64 // the estimand's derivatives in those means
	squares                []float64 // each fold's sum of squared residuals
	coefficients           []float64 // of the group's first controls
	controlled             bool
	marginDominates        bool // most of the variance is an allowance for what no unit met
	effects                []ControlEffect
}

// finding is an estimate with what led to it.
type finding struct {
	Estimate
	of    *part.Estimand
	fit   fit
	exact bool // the interval does not rest on normality
}

func newInference(p *part.Part) *inference {
	return &inference{
		study: p.Study, part: p, tally: p.Total(),
		fitters: map[*part.Group]fitter{}, critical: map[float64]float64{}, alikes: map[[2]int]bool{},
	}
}

func (in *inference) group(e *part.Estimand) *part.Group { return &in.study.Groups[e.Group] }

// value is [part.Estimand.Value], or its stored tangent where its code is not at hand.
func (in *inference) value(e *part.Estimand, means, gradient []float64) float64 {
	if !e.LacksCode() {
		return e.Value(means, gradient)
	}
	if t := in.part.Tangents[e.ID()]; t != nil {
		return t.Value(e, means, gradient)
	}
	return math.NaN()
}

func (in *inference) findAll(chosen func(*part.Estimand) bool) []finding {
	var all []finding
	for _, e := range in.study.Estimands {
		if chosen(e) {
			all = append(all, in.find(e))
		}
	}
	return all
}

func (in *inference) find(e *part.Estimand) finding {
	study := in.study
	f := finding{Estimate: Estimate{Label: e.Label}, of: e, fit: in.fitter(in.group(e)).fit(e, e.Metric == study.Metric)}
	critical, ok := in.critical[f.fit.df]
	if !ok {
		critical = stats.StudentCritical(f.fit.df, study.Level)
		in.critical[f.fit.df] = critical
	}
	nan := math.NaN()
	f.Interval = stats.Symmetric(f.fit.estimate, f.fit.stdError, critical)
	if math.IsNaN(f.fit.estimate) || math.IsInf(f.fit.estimate, 0) {
		f.Interval = stats.Interval{Estimate: nan, StdError: nan, Low: nan, High: nan}
	}
	f.Controls, f.JointLow, f.JointHigh = f.fit.effects, nan, nan
	f.VRF, f.VRFLow, f.VRFHigh = in.factor(e, f.fit)
	in.boundEvents(&f)
	if k := study.Visible(); k > 2 && e.Kind == part.KindDifference {
		joint := f.at(stats.Simultaneous(study.Level, k-1))
		f.JointLow, f.JointHigh = joint.Low, joint.High
	}
	return f
}

// at returns the finding's interval at a higher level.
func (f finding) at(level float64) stats.Interval {
	v := stats.Student(f.Estimate.Estimate, f.fit.stdError, f.fit.df, level)
	v.Low, v.High = min(v.Low, f.Low), max(v.High, f.High)
	return v
}

func (in *inference) fitter(g *part.Group) fitter {
	if f, ok := in.fitters[g]; ok {
		return f
	}
	folds := in.tally.Of(g)
	var f fitter
	switch {
	case len(g.Controls) == 0:
		return in.newClassical(g, folds)
	case in.study.Fitted != nil:
		f = in.newCrossFitter(g, folds, in.study.Fitted.Of(g))
	case slices.ContainsFunc(g.Controls, func(column int) bool { return in.study.Columns[column].Tier > 0 }):
		f = in.newCrossFitter(g, folds, nil)
	default:
		f = in.newClassical(g, folds)
	}
	in.fitters[g] = f
	return f
}

// classical fits the controls, if any, on the units themselves. Its interval is
// exact for normal data.
type classical struct {
	*inference
	group      *part.Group
	folds      []*stats.Moments
	regression *stats.Regression
}

func (in *inference) newClassical(g *part.Group, folds []*stats.Moments) classical {
	return classical{in, g, folds, stats.NewRegression(part.Merged(folds...), len(g.Controls))}
}

func (c classical) fit(e *part.Estimand, describe bool) fit {
	p := len(c.group.Outputs)
	f := fit{means: make([]float64, p), weights: make([]float64, p), df: c.regression.DF(), controlled: c.regression.Rank() > 0}
	for _, i := range e.Places() {
		f.means[i] = c.regression.Mean(i)
	}
	f.estimate = c.value(e, f.means, f.weights)
	f.stdError = c.regression.StdError(f.weights)
	b := c.regression.Coefficients(f.weights)
	f.coefficients = b
	f.squares = residualSquares(c.folds, f.weights, func(int) []float64 { return b })
	if describe {
		f.effects = c.effects(c.group.Controls, c.regression.Effects(f.weights), b)
	}
	return f
}

// residualSquares returns each fold's sum of squares, about the mean of all
// folds, of weights x outputs minus that fold's coefficients x controls.
func residualSquares(folds []*stats.Moments, weights []float64, coefficients func(fold int) []float64) []float64 {
	squares, means := make([]float64, len(folds)), make([]float64, len(folds))
	var v []float64
	var n, grand float64
	for k, m := range folds {
		if m.N() == 0 {
			continue
		}
		v = append(v[:0], weights...)
		for _, b := range coefficients(k) {
			v = append(v, -b)
		}
		for i, w := range v {
			means[k] += w * m.Mean(i)
		}
		if m.N() > 1 {
			squares[k] = max(0, m.Variance(v)) * float64(m.N()-1)
		}
		n += float64(m.N())
		grand += (means[k] - grand) * float64(m.N()) / n
	}
	for k, m := range folds {
		squares[k] += float64(m.N()) * square(means[k]-grand)
	}
	return squares
}

// effects describes the controls that have a coefficient.
func (in *inference) effects(controls []int, terms []stats.Effect, coefficients []float64) []ControlEffect {
	var all []ControlEffect
	for i, b := range coefficients {
		if b != 0 {
			all = append(all, ControlEffect{Name: in.study.ColumnName(controls[i]), Coefficient: b, AddedR2: terms[i].AddedR2, Pays: terms[i].Pays})
		}
	}
	return all
}
