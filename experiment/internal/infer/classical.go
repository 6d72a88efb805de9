package infer

import (
	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/stats"
)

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
