package infer

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/experiment/internal/part"
)

// allowForRisks counts the effects of rare values at their chances. Plain sampling
// keeps its own estimate, the mean of its runs, and only widens its interval.
func (in *inference) allowForRisks(f *finding) {
	if !f.of.Adjusted {
		return
	}
	variance := in.riskVariance(f.of, f.fit.weights)
	if variance == 0 {
		return // no risk moves it
	}
	adjusted := in.fitOf(in.adjustedVersion(f.of))
	seen := adjusted.stdError
	adjusted.stdError = math.Sqrt(seen*seen + variance)
	share := seen / adjusted.stdError
	for i := range adjusted.skews {
		adjusted.skews[i] *= share * share * share
	}
	v := in.interval(adjusted, in.study.Level)
	if len(in.study.Plugins) == 0 {
		// What is skewed or heavy about the runs is now allowed for, unless the adjusted ones are so too.
		f.Interval, f.fit.skews, f.covered = union(f.Interval, v), adjusted.skews, true
		return
	}
	adjusted.means, adjusted.weights, adjusted.adjusted = f.fit.means, f.fit.weights, true
	f.fit, f.Interval, f.covered = adjusted, v, true
}

// adjustedVersion returns the estimand made of the adjusted columns.
func (in *inference) adjustedVersion(e *part.Estimand) *part.Estimand {
	version := *e
	version.Terms = slices.Clone(e.Terms)
	for i, t := range e.Terms {
		version.Terms[i].At = nil
		for _, column := range t.Columns {
			position, _ := in.study.AdjustmentOf(column)
			version.Terms[i].At = append(version.Terms[i].At, slices.Index(in.group(e).Outputs, in.study.Adjustments[position].To))
		}
	}
	return &version
}

// effectsOf returns a risk's effect on the estimand in each forced run.
func (in *inference) effectsOf(r *part.Risk, e *part.Estimand, weights []float64) []float64 {
	effects := make([]float64, len(r.Probes))
	for _, place := range e.Places() {
		position, _ := in.study.AdjustmentOf(in.group(e).Outputs[place])
		for k, probe := range r.Probes {
			effects[k] += float64(weights[place] * probe[position])
		}
	}
	return effects
}

// riskVariance returns what the runs cannot show of an adjusted estimate's variance: how
// a risk's effect varies, while few runs have met it. The forced runs tell that, with
// a share of the effect added in case they all happen to agree.
func (in *inference) riskVariance(e *part.Estimand, weights []float64) (variance float64) {
	const mostEvents = 2 // beyond which the runs show it themselves
	runs := float64(in.part.Runs())
	for i := range in.study.Risks {
		r := &in.study.Risks[i]
		if effects := in.effectsOf(r, e, weights); len(effects) > 0 {
			mean, spread := stat.PopMeanVariance(effects, nil)
			spread += mean * mean / float64(4*len(effects))
			variance += spread * min(square(r.Rate()*runs), mostEvents) * max(1, in.study.MaxWeight) / (runs * runs)
		}
	}
	return variance
}

// streamsOf names the streams of the risks that few runs are expected to have met, and that pass a test.
func (in *inference) streamsOf(test func(*part.Risk) bool) (names []string) {
	for i := range in.study.Risks {
		r := &in.study.Risks[i]
		if r.Rate()*float64(in.part.Runs()) < fewEvents && test(r) && len(names) <= 100 && !slices.Contains(names, r.Stream) {
			names = append(names, r.Stream)
		}
	}
	return names
}

// seldomMet names the streams whose rare values move a scenario's metric.
func (in *inference) seldomMet(metric string, scenario int) []string {
	columns := in.study.Sampled[in.study.SampledAt(metric)].Terms[scenario].Columns
	return in.streamsOf(func(r *part.Risk) bool {
		return len(r.Effect) > 0 && slices.ContainsFunc(columns, func(column int) bool {
			position, ok := in.study.AdjustmentOf(column)
			return ok && r.Effect[position] != 0
		})
	})
}

func (in *inference) riskWarnings() []string {
	if len(in.unmeasured) == 0 {
		return nil
	}
	why := "there are too many to try"
	for _, r := range in.study.Risks {
		if r.Failure != "" && r.Stream == in.unmeasured[0] {
			why = "a run with one of them failed (" + r.Failure + ")"
		}
	}
	return []string{fmt.Sprintf("the intervals leave out what the rare values of stream %s may do: few runs meet them, and %s", someOf(in.unmeasured), why)}
}

// RiskNotes says what was done about a study's risks, in that many forced runs.
func RiskNotes(s *part.Study, runs int64) []part.Note {
	var names []string
	for _, r := range s.Risks {
		if slices.ContainsFunc(r.Effect, func(x float64) bool { return x != 0 }) && !slices.Contains(names, r.Stream) {
			names = append(names, r.Stream)
		}
	}
	if len(names) == 0 {
		return nil
	}
	done := "the estimates count them at their exact chances"
	if len(s.Plugins) == 0 {
		done = "the intervals allow for how seldom the runs met them"
	}
	return []part.Note{{Plugin: "rare values", Text: fmt.Sprintf("%d more runs tried those of stream %s; %s", runs, someOf(names), done)}}
}
