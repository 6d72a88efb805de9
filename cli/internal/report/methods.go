package report

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/desrun/desrun/cli/internal/decision"
	"github.com/desrun/desrun/cli/internal/output"
)

// methods returns what a study tells of the STRESS-DES checklist (Monks and others, 2019), by its items.
// An item may have several rows.
func methods(s output.Study) output.Table {
	var outputs []string
	for _, m := range s.Metrics {
		if !m.Detail {
			outputs = append(outputs, withUnit(s, m.Name))
		}
	}
	warmup := "The runner left nothing out; any warm-up is the model's own, among its parameters."
	length := "Set by the model and its parameters."
	if s.Warmup > 0 {
		warmup = fmt.Sprintf("Everything before simulated time %g was left out.", s.Warmup)
	}
	if s.Length > 0 {
		length = fmt.Sprintf("Each run ended at simulated time %g.", s.Length)
	}
	if s.Settings != nil && slices.Contains(s.Command, "--steady") {
		warmup, length = "For the steady state, pilots chose a warm-up for each setting.", "Pilots chose it for each setting."
	}
	return output.Table{
		{"1.2 Model outputs", strings.Join(outputs, ", ") + ". The study aims at " + s.Metric + "."},
		{"3.1 Data sources", cmp.Or(strings.Join(s.Inputs, " "), "No input file was reported.")},
		{"3.3 Input parameters", "As listed under Parameters, with their distributions."},
		{"4.1 Initialisation", "Every run starts from the model's initial state. " + warmup},
		{"4.2 Run length", length},
		{"4.3 Estimation approach", sentence(s.Design())},
		{"4.3 Estimation approach", output.Percent(s.Level) + " confidence intervals from independent replications, or independent sets of them. " +
			"A ratio is one of means, with its interval by the delta method."},
		{"5.2 Random sampling", fmt.Sprintf("The Philox counter-based generator with seed %d, and a named stream for each input. Every variate is made by inversion.", s.Seed)},
		{"5.3 Model execution", "Runs are shared among cores; the result does not depend on how many."},
	}
}

func searchMethod(o decision.Outcome) (rows output.Table) {
	if o.Optimum == nil {
		return output.Table{{"1.3 Experimentation aims", fmt.Sprintf("A sweep of %d settings.", len(o.Points))}}
	}
	aim := "Minimise " + o.Objective()
	if o.Problem.Maximize != "" {
		aim = "Maximise " + o.Objective()
	}
	if len(o.Problem.SubjectTo) > 0 {
		aim += ", subject to " + strings.Join(o.Problem.SubjectTo, " and ")
	}
	how := "The setting with the best estimate was chosen"
	switch {
	case o.Points == nil:
		how = "A trust-region search on quadratic regression surfaces chose the setting"
	case o.Indifference > 0:
		how = fmt.Sprintf("Kim and Nelson's fully sequential procedure, with updated variances and an indifference zone of %v, chose the setting", o.Indifference)
	}
	if o.ConfirmRuns > 0 {
		how += "; its interval is from independent runs made afterwards"
	}
	return output.Table{{"1.3 Experimentation aims", aim + "."}, {"1.3 Experimentation aims", how + "."}}
}

// Methods returns the page's methods with the software and the machine, or nil if it has none.
func (p Page) Methods() output.Table {
	if p.methods == nil {
		return nil
	}
	rows := append(slices.Clone(p.methods),
		[]string{"5.1 Software", p.Program + " " + p.Version + ", built on desrun."},
		[]string{"5.4 System specification", fmt.Sprintf("This page was made on %s/%s with %d logical processors.", runtime.GOOS, runtime.GOARCH, runtime.NumCPU())})
	slices.SortStableFunc(rows, func(a, b []string) int { return cmp.Compare(a[0], b[0]) })
	return slices.Insert(rows, 0, []string{"item", "this study"})
}
