package format1

import (
	"iter"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/experiment/internal/plan"
	"github.com/desrun/desrun/model"
)

// series are some names, each of which stands for itself and for any "name.member".
type series []string

func (s series) has(name string) bool {
	name, _, _ = strings.Cut(name, ".")
	return slices.Contains(s, name)
}

// additions yields the series of the names that may have been added since a part was
// written, the likeliest first: none, any one, the last few, and any two or three.
func additions(names []string) iter.Seq[series] {
	var all series
	seen := map[string]bool{}
	for _, name := range slices.Backward(names) {
		if name, _, _ = strings.Cut(name, "."); !seen[name] {
			all, seen[name] = append(all, name), true
		}
	}
	return func(yield func(series) bool) {
		more := yield(nil) && subsets(all, nil, 1, yield)
		for n := 2; more && n <= len(all); n++ {
			more = yield(all[:n])
		}
		_ = more && subsets(all, nil, 2, yield) && subsets(all, nil, 3, yield)
	}
}

// subsets yields chosen with every n more of from, and reports whether to go on.
func subsets(from, chosen series, n int, yield func(series) bool) bool {
	if n == 0 {
		return yield(chosen)
	}
	for i, name := range from {
		if !subsets(from[i+1:], append(slices.Clip(chosen), name), n-1, yield) {
			return false
		}
	}
	return true
}

// namesOf returns those of a model's metrics, and of the outputs that no metric uses.
func namesOf(spec model.Spec) (names []string) {
	used := map[string]bool{}
	for _, m := range spec.Metrics {
		names = append(names, m.Name)
		for _, output := range m.Of {
			used[output] = true
		}
	}
	for _, o := range spec.Outputs {
		if !used[o.Name] {
			names = append(names, o.Name)
		}
	}
	return names
}

// without returns the plan as it was before some metrics and outputs were added, to be
// laid out but not run. An output is new too if only new metrics use it.
func without(p *plan.Plan, added series) (older *plan.Plan, isNew func(output string) bool) {
	old, used := map[string]bool{}, map[string]bool{}
	for _, m := range p.Scenarios[0].Spec.Metrics {
		for _, output := range m.Of {
			old[output], used[output] = old[output] || !added.has(m.Name), true
		}
	}
	isNew = func(output string) bool { return !old[output] && (used[output] || added.has(output)) }
	keep := func(columns []part.Column, prefix string) []part.Column {
		return slices.DeleteFunc(slices.Clone(columns), func(c part.Column) bool { return c.Tier == 0 && isNew(strings.TrimPrefix(c.Name, prefix)) })
	}
	older = new(*p)
	older.Scenarios = nil
	for _, s := range p.Scenarios {
		scenario := *s
		scenario.Spec.Metrics = slices.DeleteFunc(slices.Clone(s.Spec.Metrics), func(m model.Metric) bool { return added.has(m.Name) })
		scenario.Spec.Outputs = slices.DeleteFunc(slices.Clone(s.Spec.Outputs), func(o model.Output) bool { return isNew(o.Name) })
		scenario.Controls, scenario.Companions = nil, nil
		for _, set := range s.Controls {
			scenario.Controls = append(scenario.Controls, &plan.ControlSet{Columns: keep(set.Columns, "")})
		}
		for _, c := range s.Companions {
			scenario.Companions = append(scenario.Companions, &plan.Companion{Columns: keep(c.Columns, c.Name+" ")})
		}
		older.Scenarios = append(older.Scenarios, &scenario)
	}
	return older, isNew
}
