package uncertainty

import (
	"fmt"
	"math"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
)

// An account says how much of each estimate's variance is due to the data.
type account struct {
	Resamples    int    `json:"resamples"`
	Runs         int64  `json:"runs"`
	Observations int    `json:"observations"`
	Estimates    []part `json:"estimates"` // in the order of the study's own

	aims []part
}

type part struct {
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

func (a *account) add(was experiment.Estimate, s spread, aim bool) {
	simulation := was.StdError * was.StdError
	share := s.variance / (s.variance + simulation)
	p := part{
		Kind: was.Kind, Scenario: was.Scenario, Metric: was.Metric,
		Simulation: output.Number(simulation), Input: output.Number(s.variance), Share: output.Number(share),
	}
	switch {
	case share >= mostlyData:
		p.Helps = new("data")
	case share <= mostlyRuns:
		p.Helps = new("runs")
	case !math.IsNaN(share):
		p.Helps = new("both")
	}
	if a.Estimates = append(a.Estimates, p); aim {
		a.aims = append(a.aims, p)
	}
}

func (a *account) lines(compared bool) []string {
	const mostAims = 3
	lines := []string{fmt.Sprintf("The intervals include input uncertainty, from %d resamples of the data and %s more runs.", a.Resamples, output.Count(a.Runs))}
	advised := ""
	for _, p := range a.aims[:min(len(a.aims), mostAims)] {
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
