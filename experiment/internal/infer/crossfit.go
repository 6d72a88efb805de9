package infer

import (
	"math"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/stats"
)

// A tier of candidates is tried only with this many units for each control up to
// its end. It is taken only if it cuts the squared residuals of unseen units by
// a small share plus the worth of a few units, which luck alone seldom does.
const (
	unitsPerControl = 5
	tierGain        = 0.003
	tierGainUnits   = 2
)

// A control whose sample mean is this many standard errors from 0 is left out. It
// would shift all residuals alike, which no comparison between them could show.
const strayLimit = 5

// crossFitter corrects each fold with coefficients fitted on other units: those
// of the other folds, or of a pilot. The residuals then show what the fit is worth
// on unseen units, which makes them fit to judge both the tiers and the variance.
type crossFitter struct {
	*inference
	group    *part.Group
	folds    []*stats.Moments
	all      *stats.Moments
	training *training
	piloted  bool
}

// newCrossFitter trains on the pilot's folds, or on the study's own if pilot is nil.
func (in *inference) newCrossFitter(g *part.Group, folds, pilot []*stats.Moments) *crossFitter {
	if pilot != nil {
		return &crossFitter{in, g, folds, part.Merged(folds...), in.newTraining(g, pilot), true}
	}
	t := in.newTraining(g, folds)
	return &crossFitter{in, g, folds, t.all, t, false}
}

func (c *crossFitter) fit(e *part.Estimand, describe bool) fit {
	p, n, t := len(c.group.Outputs), float64(c.all.N()), c.training
	f := fit{means: outputMeans(t.all, p), weights: make([]float64, p), df: n - 1}
	c.value(e, f.means, f.weights)
	shares := t.shares(f.weights)
	f.means = outputMeans(c.all, p)
	for _, i := range e.Places() {
		f.means[i] -= c.correction(i, shares)
	}
	f.estimate, f.controlled = c.value(e, f.means, f.weights), len(shares) > 0
	f.coefficients = t.whole.Shrunk(nil, f.weights, shares)

	f.squares = c.squares(f.weights, shares)
	allowance := c.allowance(f.weights, shares, sum(f.squares))
	f.marginDominates = allowance > sum(f.squares)
	for k, m := range c.folds {
		f.squares[k] += allowance * float64(m.N()) / n
	}
	f.stdError = math.Sqrt(sum(f.squares)/(n-1)/n + c.fitVariance(f.weights, shares))
	if t.whole.StdError(f.weights) == 0 && f.stdError < 1e-6*c.spread(f.weights) {
		f.stdError = 0 // only rounding is left
	}
	if describe {
		f.effects = c.effects(c.group.Controls, t.whole.Effects(f.weights), f.coefficients)
	}
	return f
}

func outputMeans(m *stats.Moments, outputs int) []float64 {
	means := make([]float64, outputs)
	for i := range means {
		means[i] = m.Mean(i)
	}
	return means
}

// regression returns the one that corrects a fold.
func (c *crossFitter) regression(fold int) *stats.Regression {
	if c.piloted {
		return c.training.whole
	}
	return c.training.without[fold]
}

func (c *crossFitter) squares(weights, shares []float64) []float64 {
	return shrunkSquares(c.folds, c.regression, weights, shares)
}

// correction returns what the controls take from an output's mean.
func (c *crossFitter) correction(output int, shares []float64) float64 {
	only := make([]float64, len(c.group.Outputs))
	only[output] = 1
	var b []float64
	var total float64
	for k, m := range c.folds {
		if m.N() > 0 {
			b = c.regression(k).Shrunk(b, only, shares)
			total += float64(float64(m.N()) * c.atMeans(b[:len(shares)], m))
		}
	}
	return total / float64(c.all.N())
}

// atMeans returns the coefficients times the controls' means in m.
func (c *crossFitter) atMeans(coefficients []float64, m *stats.Moments) (total float64) {
	for i, b := range coefficients {
		total += float64(b * m.Mean(len(c.group.Outputs)+i))
	}
	return total
}

// allowance returns what to add to the squared residuals for a region of the draws
// that no unit has met, where a fit may fail however well it suits the rest. It
// counts one more unit, on which candidates explain nothing, and declared controls
// give only the square root of their usual factor.
func (c *crossFitter) allowance(weights, shares []float64, squares float64) float64 {
	if c.training.fixed || len(shares) == 0 {
		return 0
	}
	plain := sum(c.squares(weights, nil))
	declared := sum(c.squares(weights, shares[:min(len(shares), c.training.declared)]))
	return max(0, math.Sqrt(plain)*math.Sqrt(declared)-squares) / float64(c.all.N())
}

// fitVariance returns the jackknife variance of the correction as the
// coefficients vary. Folds train one another, so their residuals are correlated;
// this covers that, and grows when the controls' sample means lie far from 0.
func (c *crossFitter) fitVariance(weights, shares []float64) float64 {
	if c.piloted || len(shares) == 0 {
		return 0
	}
	var b []float64
	corrections := stats.NewMoments(1)
	for k, m := range c.folds {
		if m.N() > 0 {
			b = c.regression(k).Shrunk(b, weights, shares)
			corrections.Add([]float64{c.atMeans(b[:len(shares)], c.all)})
		}
	}
	k := float64(corrections.N())
	return corrections.Cov(0, 0) * (k - 1) * (k - 1) / k
}

// spread returns the standard error that the combination would have if nothing cancelled.
func (c *crossFitter) spread(weights []float64) float64 {
	var total float64
	for i, w := range weights {
		total += float64(math.Abs(w) * math.Sqrt(c.all.Cov(i, i)/float64(c.all.N())))
	}
	return total
}

// training holds the regressions on some folds, and chooses how far to trust them.
type training struct {
	folds    []*stats.Moments
	all      *stats.Moments
	whole    *stats.Regression
	without  []*stats.Regression // each fold
	declared int                 // controls of tier 0
	ends     []int               // of the tiers that the units allow
	fixed    bool                // there are no candidates, so nothing is chosen
}

func (in *inference) newTraining(g *part.Group, folds []*stats.Moments) *training {
	t := &training{folds: folds}
	var units int64
	for _, m := range folds {
		units += m.N()
	}
	q := 0
	for i, column := range g.Controls {
		c := in.study.Columns[column]
		if c.Tier == 0 {
			t.declared++
		}
		endsTier := i+1 == len(g.Controls) || in.study.Columns[g.Controls[i+1]].Tier != c.Tier
		if endsTier && (c.Tier == 0 || int64(i+1)*unitsPerControl <= units) {
			q = i + 1
			t.ends = append(t.ends, q)
		}
	}
	t.fixed = t.declared == len(g.Controls)

	// All folds but one are those before it and those after it.
	dim := len(g.Outputs) + q
	after := make([]*stats.Moments, len(folds)+1)
	after[len(folds)] = stats.NewMoments(dim)
	for k, m := range slices.Backward(folds) {
		after[k] = m.Head(dim)
		after[k].Merge(after[k+1])
	}
	t.all, t.whole = after[0], stats.NewGuardedRegression(after[0], q, strayLimit)
	before := stats.NewMoments(dim)
	for k, m := range folds {
		after[k+1].Merge(before)
		t.without = append(t.without, stats.NewGuardedRegression(after[k+1], q, strayLimit))
		before.Merge(m.Head(dim))
	}
	return t
}

// shares returns how much to keep of each control's part in the fit, up to the
// last that is kept. Tier by tier, it moves the fit so far towards the full one on
// all controls up to that tier as leaves the least variance on unseen units.
func (t *training) shares(weights []float64) []float64 {
	if t.fixed {
		return slices.Repeat([]float64{1}, t.declared)
	}
	squares := func(shares []float64) float64 {
		return sum(shrunkSquares(t.folds, func(k int) *stats.Regression { return t.without[k] }, weights, shares))
	}
	var shares []float64
	least, gain := squares(nil), tierGain+tierGainUnits/float64(t.all.N())
	for _, end := range t.ends {
		step, left := lowestPoint(least, func(step float64) float64 { return squares(towardsAll(shares, end, step)) })
		if left < least*(1-gain) {
			shares, least = towardsAll(shares, end, step), left
		}
	}
	return shares
}

// towardsAll returns the first n shares, each moved a step of the way to 1.
func towardsAll(shares []float64, n int, step float64) []float64 {
	moved := make([]float64, n)
	copy(moved, shares)
	for i, share := range moved {
		moved[i] = 1 - float64((1-step)*(1-share))
	}
	return moved
}

// lowestPoint returns where from 0 to 1 a parabola is least, and its value there.
func lowestPoint(atZero float64, parabola func(float64) float64) (x, value float64) {
	atHalf, atOne := parabola(0.5), parabola(1)
	curve := 2 * (atOne - 2*atHalf + atZero)
	slope := atOne - atZero - curve
	if x = -slope / (2 * curve); !(curve > 0 && x > 0) {
		return 0, atZero
	}
	if x > 1-1e-6 { // so that a perfect control leaves exactly nothing
		return 1, atOne
	}
	return x, atZero + float64(x*slope/2)
}

// shrunkSquares returns each fold's squared residuals under its regression.
func shrunkSquares(folds []*stats.Moments, regression func(fold int) *stats.Regression, weights, shares []float64) []float64 {
	var b []float64
	return residualSquares(folds, weights, func(fold int) []float64 {
		b = regression(fold).Shrunk(b, weights, shares)
		return b[:len(shares)]
	})
}

func sum(values []float64) float64 {
	var total float64
	for _, v := range values {
		total += v
	}
	return total
}
