package format1

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment/internal/part"
)

const auto = "auto"

// pluginChoices returns the study's plugins at their first version, once for each
// set of techniques that --auto could have added to them.
func (h *Header) pluginChoices(current *part.Study) [][]part.Plugin {
	given := slices.Clone(current.Plugins)
	for i := range given {
		given[i].Version = 1
	}
	at := slices.IndexFunc(given, func(p part.Plugin) bool { return p.Name == auto })
	if at < 0 {
		return [][]part.Plugin{given}
	}
	var all [][]part.Plugin
	for _, names := range autoChoices() {
		decision := struct { // as vr.Auto stores it
			Plugins []string `json:"plugins"`
			Points  int64    `json:"points"`
			Reps    int64    `json:"reps"`
		}{Plugins: names, Points: h.Block, Reps: min(h.Units*h.Block, h.Reps)}
		pairs := slices.Contains(names, "antithetic") || current.Plugin("antithetic") != nil
		if pairs {
			decision.Points /= 2
		}
		if slices.ContainsFunc(names, func(name string) bool { return current.Plugin(name) != nil }) ||
			pairs && h.Block%2 != 0 || slices.Contains(names, "rqmc") && decision.Points < 2 {
			continue
		}
		plugins := slices.Clone(given)
		plugins[at].Decision, _ = json.Marshal(decision) // which cannot fail
		for _, name := range names {
			plugins = append(plugins, part.Plugin{Name: name, Added: true, Version: 1})
		}
		all = append(all, plugins)
	}
	return all
}

// autoChoices lists what --auto could choose, with those that need a pilot last.
func autoChoices() (all [][]string) {
	for _, main := range []string{"", "cv", "rqmc", "rqmc cv", "acv", "cv acv", "rqmc acv", "rqmc cv acv", "is", "is rqmc"} {
		for _, coupling := range []string{"crn", ""} {
			all = append(all, strings.Fields(coupling+" "+main))
			if !strings.HasPrefix(main, "is") {
				all = append(all, strings.Fields(coupling+" "+main+" antithetic"))
			}
		}
	}
	return all
}

// costChoices returns the scenarios with today's costs, and then with others. The cost
// c gave --cv room for sqrt(c)/7 further controls, from 28 to 70.
func costChoices(s *part.Study) [][]part.Scenario {
	all := [][]part.Scenario{s.Scenarios}
	if s.Plugin("cv") == nil {
		return all
	}
	base := s.Scenarios[0].Cost
	costs := []float64{2 * base, base / 2}
	for room := 70.25; room > 27; room -= 0.5 {
		costs = append(costs, 49*room*room)
	}
	for _, cost := range costs {
		scenarios := slices.Clone(s.Scenarios)
		for i := range scenarios {
			if scenarios[i].Cost = cost; base > 0 {
				scenarios[i].Cost *= s.Scenarios[i].Cost / base
			}
		}
		all = append(all, scenarios)
	}
	return all
}
