package infer

import (
	"math"
	"slices"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/stats"
)

// isPlain reports whether no technique touched the estimand.
func (in *inference) isPlain(e *part.Estimand, f fit) bool {
	p := in.study
	if p.Block > 1 || p.Weighted || f.controlled || f.adjusted || p.CostFactor(e.Scenarios()...) > 1 {
		return false
	}
	scenarios := e.Scenarios()
	return len(scenarios) == 1 || !slices.ContainsFunc(scenarios, func(i int) bool {
		return len(p.Scenarios[i].Couplings) > 0 || p.Scenarios[i].Shadow
	})
}

// setFactor sets the variance-reduction factor with its interval, and returns the variance
// that one plain run of each scenario would give.
func (in *inference) setFactor(f *finding) (perRun float64) {
	if in.isPlain(f.of, f.fit) {
		f.VRF, f.VRFLow, f.VRFHigh = 1, 1, 1
		return square(f.fit.stdError) * float64(in.part.End)
	}
	plain, units := in.plainSquares(f.of, f.fit), float64(in.part.End)
	if perRun = sum(plain) / units; in.study.Block == 1 {
		perRun *= units / (units - 1) // the mean was estimated from as many runs
	}
	f.VRF, f.VRFLow, f.VRFHigh = in.factor(f.of, f.fit, plain, perRun)
	return perRun
}

// factor's two variances come from the same units, so its interval is a jackknife over the folds.
func (in *inference) factor(e *part.Estimand, f fit, plain []float64, perRun float64) (vrf, low, high float64) {
	const fewestFolds = 8
	p, nan := in.study, math.NaN()
	work := float64(float64(in.part.Runs())*p.CostFactor(e.Scenarios()...)) + p.ChargedWork()
	vrf = perRun / work / square(f.stdError)
	if !(vrf > 0) || math.IsInf(vrf, 0) {
		return nan, nan, nan
	}
	var folds []*stats.Moments
	for k, m := range in.tally.Of(in.group(e)) {
		if m.N() > 0 {
			folds = append(folds, stats.NewMoments(2))
			folds[len(folds)-1].Add([]float64{plain[k], f.squares[k]})
		}
	}
	if len(folds) < fewestFolds {
		return vrf, nan, nan
	}
	v, err := stats.JackknifeLog(folds, func(m *stats.Moments) float64 { return m.Mean(0) / m.Mean(1) }, p.Level)
	if err != nil {
		return vrf, nan, nan
	}
	return vrf, vrf * v.Low / v.Estimate, vrf * v.High / v.Estimate
}

// plainSquares returns each fold's units times the variance that one plain,
// independent run of each scenario would give the estimand.
func (in *inference) plainSquares(e *part.Estimand, f fit) []float64 {
	g, folds := in.group(e), in.tally.Of(in.group(e))
	squares := make([]float64, len(folds))
	if p := in.study; p.Block == 1 && !p.Weighted {
		for _, scenario := range e.Scenarios() {
			own := slices.Clone(f.weights)
			for i, column := range g.Outputs {
				if p.Columns[column].Scenario != scenario {
					own[i] = 0
				}
			}
			for k, s := range residualSquares(folds, own, func(int) []float64 { return nil }) {
				squares[k] += s
			}
		}
		return squares
	}
	in.study.EachPair(e, func(i, j int) {
		products := in.tally.Of(in.study.ProductGroup(g.Outputs[i], g.Outputs[j]))
		if len(products) > len(folds) {
			products = []*stats.Moments{part.Merged(products...)}
		}
		for k, m := range folds {
			if a, b := f.means[i], f.means[j]; m.N() > 0 {
				covariance := products[k].Mean(0) - a*m.Mean(j) - b*m.Mean(i) + a*b
				squares[k] += float64(m.N()) * f.weights[i] * f.weights[j] * covariance
			}
		}
	})
	return squares
}

// effectiveRuns returns (sum w)^2 / sum w^2 over the base's runs.
func (in *inference) effectiveRuns() float64 {
	m := part.Merged(in.tally.Of(&in.study.Groups[0])...)
	return float64(m.N()) * float64(in.study.Block) * square(1+m.Mean(0)) / m.Mean(1)
}
