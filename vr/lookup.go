package vr

import (
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/suggest"
	"github.com/desrun/desrun/model"
)

// selectStreams returns the set of the plan's streams that the patterns name. A
// pattern is a name, or a prefix followed by "*".
func selectStreams(plan *experiment.Plan, patterns []string) (map[string]bool, error) {
	var names []string
	for _, s := range plan.Streams() {
		names = append(names, s.Name)
	}
	selected := map[string]bool{}
	for _, pattern := range patterns {
		if slices.Contains(names, pattern) {
			selected[pattern] = true
			continue
		}
		prefix, wild := strings.CutSuffix(pattern, "*")
		found := false
		for _, name := range names {
			if wild && strings.HasPrefix(name, prefix) {
				selected[name], found = true, true
			}
		}
		if !found {
			return nil, fmt.Errorf("unknown stream %q%s", pattern, suggest.Hint(pattern, names))
		}
	}
	return selected, nil
}

// metricOf returns a model's metric with the positions of its outputs.
func metricOf(spec model.Spec, name string) (model.Metric, []int, error) {
	i, err := spec.Metric(name)
	if err != nil {
		return model.Metric{}, nil, err
	}
	metric := spec.Metrics[i]
	outputs, err := outputPositions(spec, metric.Of)
	return metric, outputs, err
}

func outputPositions(spec model.Spec, outputs []string) (positions []int, err error) {
	positions = make([]int, len(outputs))
	for k, name := range outputs {
		if positions[k], err = spec.Output(name); err != nil {
			return nil, err
		}
	}
	return positions, nil
}

// setting describes a list among a plugin's settings, whatever its order.
func setting(name string, list []string) string {
	if len(list) == 0 {
		return ""
	}
	return name + "=" + strings.Join(slices.Sorted(slices.Values(list)), ",") + " "
}
