// Package inputvariance writes how much of each estimate's variance comes from the data.
package inputvariance

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/desrun/desrun/uncertainty"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
)

// Extra returns the breakdown of a widened result, as text and JSON.
func Extra(result *experiment.Result, b uncertainty.Breakdown) (output.Extra, error) {
	doc := document{Resamples: b.Resamples, Runs: b.Runs, Observations: b.Observations}
	var aims []split
	for i, e := range result.Estimates {
		doc.Estimates = append(doc.Estimates, newSplit(e, b.Variances[i]))
		if slices.ContainsFunc(result.Aims, func(aim experiment.Estimate) bool {
			return aim.Kind == e.Kind && aim.Scenario == e.Scenario && aim.Metric == e.Metric && aim.Param == e.Param && aim.Q == e.Q && aim.Delta == e.Delta
		}) {
			aims = append(aims, doc.Estimates[i])
		}
	}
	text, err := json.Marshal(doc)
	return output.Extra{Key: "input_uncertainty", JSON: text, Lines: doc.lines(aims, len(result.Scenarios) > 1)}, err
}

type document struct {
	Resamples    int     `json:"resamples"`
	Runs         int64   `json:"runs"`
	Observations int     `json:"observations"`
	Estimates    []split `json:"estimates"` // in the order of the study's own
}

// A split divides one estimate's variance between the runs and the data.
type split struct {
	Kind       experiment.Kind `json:"kind"`
	Scenario   string          `json:"scenario"`
	Metric     string          `json:"metric"`
	Simulation output.Number   `json:"simulation_variance"`
	Input      output.Number   `json:"input_variance"`
	Share      output.Number   `json:"input_share"`
	Helps      *string         `json:"more"`
}

// Beyond these shares of the variance, only one remedy is worth its cost.
const mostlyData, mostlyRuns = 0.8, 0.2

func newSplit(e experiment.Estimate, v uncertainty.Variance) split {
	share := v.Input / (v.Input + v.Simulation)
	p := split{
		Kind: e.Kind, Scenario: e.Scenario, Metric: e.Metric,
		Simulation: output.Number(v.Simulation), Input: output.Number(v.Input), Share: output.Number(share),
	}
	switch {
	case share >= mostlyData:
		p.Helps = new("data")
	case share <= mostlyRuns:
		p.Helps = new("runs")
	case !math.IsNaN(share):
		p.Helps = new("both")
	}
	return p
}

func (d document) lines(aims []split, compared bool) []string {
	const mostAims = 3
	lines := []string{fmt.Sprintf("The intervals include input uncertainty, from %d resamples of the data and %s more runs.", d.Resamples, output.Count(d.Runs))}
	advised := ""
	for _, p := range aims[:min(len(aims), mostAims)] {
		if p.Helps == nil {
			continue
		}
		name := p.Metric
		if compared {
			name = "the change in " + name + " with " + p.Scenario
		} else if p.Kind == experiment.KindGradient {
			name = "the gradient of " + name
		}
		data, runs := math.Sqrt(float64(p.Input)), math.Sqrt(float64(p.Simulation))
		if advised == *p.Helps { // the same advice moves to the end
			lines = lines[:len(lines)-1]
		}
		advised = *p.Helps
		lines = append(lines, fmt.Sprintf("For %s, %.1f%% of the variance comes from the data (standard error %s) and %.1f%% from the runs (%s).",
			name, 100*p.Share, output.Rounded(data, data), 100-100*p.Share, output.Rounded(runs, runs)), advice(advised))
	}
	return lines
}

func advice(more string) string {
	switch more {
	case "data":
		return "More data would help, and more runs hardly: four times the observations would about halve the interval."
	case "runs":
		return "More runs would help, and more data hardly: four times the runs would about halve the interval."
	}
	return "Both more data and more runs would help: halving the interval takes four times as much of each."
}
