package vr

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/stats"
)

// Concordant is [CRN] with the coupling chosen by a pilot. It finds the direction
// in which the study's metric moves with each stream in each scenario, mirrors
// the streams on which a scenario clearly opposes the base, and shares the rest.
// For outputs that are monotone in every draw, the covariance is then at least 0.
type Concordant struct {
	// Pilot is the number of runs of each scenario; 0 means 500.
	Pilot int
}

// Name implements [experiment.Plugin].
func (Concordant) Name() string { return "concordant" }

// Stage implements [experiment.Plugin].
func (Concordant) Stage() experiment.Stage { return experiment.CoupleStage }

// Apply implements [experiment.Plugin].
func (c Concordant) Apply(ctx context.Context, plan *experiment.Plan) error {
	scenarios := plan.Scenarios()[:1+len(plan.Study().Versus)]
	switch {
	case plan.Uses(CRN{}.Name()):
		return errors.New("crn chooses the coupling too; use one of the two")
	case len(scenarios) == 1:
		return errOneScenario
	case c.Pilot == 0:
		c.Pilot = 500
	}
	mirrored, err := experiment.Decide(plan, func() (map[int][]string, error) { return c.streamsToMirror(ctx, plan, scenarios) })
	for i, s := range scenarios {
		for _, stream := range s.Spec.Streams {
			plan.Couple(i, stream.Name, experiment.Shared)
		}
		for _, stream := range mirrored[i] {
			plan.Couple(i, stream, experiment.Mirrored)
		}
	}
	return err
}

// streamsToMirror runs the pilot, and returns the streams on which each scenario opposes the base.
func (c Concordant) streamsToMirror(ctx context.Context, plan *experiment.Plan, scenarios []experiment.Scenario) (map[int][]string, error) {
	mirrored := map[int][]string{}
	var inBase map[string]float64
	for i, s := range scenarios {
		signs, err := directions(ctx, plan, s, c.Pilot)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			inBase = signs
		}
		for _, stream := range s.Spec.Streams {
			if signs[stream.Name]*inBase[stream.Name] < 0 {
				mirrored[i] = append(mirrored[i], stream.Name)
			}
		}
		text := describeDirections(plan.Study().Metric, s, signs)
		if len(mirrored[i]) > 0 {
			text += "; so it takes --crn --mirror " + strings.Join(mirrored[i], ",")
		} else if i > 0 {
			text += "; so it shares every stream (--crn)"
		}
		plan.Note(text, signs)
	}
	return mirrored, nil
}

// directions returns, for each stream on which the metric clearly depends, 1 if
// it rises with the stream's uniforms and -1 if it falls.
func directions(ctx context.Context, plan *experiment.Plan, s experiment.Scenario, runs int) (map[string]float64, error) {
	metric, outputs, err := metricOf(s.Spec, plan.Study().Metric)
	if err != nil {
		return nil, err
	}
	k := len(outputs)
	moments, row := make([]*stats.Moments, len(s.Spec.Streams)), make([]float64, k+1)
	for i := range moments {
		moments[i] = stats.NewMoments(k + 1)
	}
	err = plan.Pilot(ctx, experiment.Pilot{Label: "directions", Model: s.Spec, Runs: runs, Visit: func(run *model.Run) {
		for i, output := range outputs {
			row[i] = run.Outputs()[output]
		}
		for i, m := range moments {
			row[k] = centredSum(run.Streams().At(i))
			m.Add(row)
		}
	}})
	signs := map[string]float64{}
	if err != nil || len(moments) == 0 {
		return signs, err
	}
	for i := range k {
		row[i] = moments[0].Mean(i)
	}
	weights := metric.Gradient(row[:k])
	critical := stats.StudentCritical(float64(runs-2), stats.Simultaneous(0.99, len(moments)))
	for i, m := range moments {
		var covariance float64
		for j, w := range weights {
			covariance += w * m.Cov(j, k)
		}
		rho := covariance / math.Sqrt(m.Variance(weights)*m.Cov(k, k))
		if rho*rho*float64(runs-2) > critical*critical*(1-rho*rho) {
			signs[s.Spec.Streams[i].Name] = math.Copysign(1, rho)
		}
	}
	return signs, nil
}

// centredSum returns the sum of u - 1/2 over the first draws that a run used.
func centredSum(s *randstream.Stream) float64 {
	const mostDraws = 1 << 16
	var sum float64
	for at := 0; at < min(s.Used(), mostDraws); {
		uniforms, _ := s.History(at)
		for _, u := range uniforms {
			sum += u - 0.5
		}
		at += len(uniforms)
	}
	return sum
}

func describeDirections(metric string, s experiment.Scenario, signs map[string]float64) string {
	const mostNamed = 8
	var parts []string
	for _, way := range []struct {
		verb string
		sign float64
	}{{"rises", 1}, {"falls", -1}} {
		var names []string
		for _, stream := range s.Spec.Streams {
			if signs[stream.Name] == way.sign {
				names = append(names, stream.Name)
			}
		}
		if len(names) > mostNamed {
			names = []string{fmt.Sprint(len(names), " streams")}
		}
		if len(names) > 0 {
			parts = append(parts, way.verb+" with "+strings.Join(names, ", "))
		}
	}
	if len(parts) == 0 {
		parts = []string{"moves clearly with no stream"}
	}
	return fmt.Sprintf("in %s, %s %s", s.Name, metric, strings.Join(parts, " and "))
}
