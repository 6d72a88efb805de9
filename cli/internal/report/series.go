package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/stats"
)

// A series is the detail metrics named "name.member".
type series struct {
	name    string
	members []member
}

type member struct {
	name, doc string
	values    []stats.Interval // by scenario
}

// seriesFigures draws the first few series, that of the study's metric first. A series
// that breaks down a metric of the same name keeps its order, as periods do; any
// other is ranked, as the criticality of activities is.
func seriesFigures(s output.Study) []figure {
	const most = 2
	all := findSeries(s)
	if i := slices.IndexFunc(all, func(one *series) bool { return one.name == s.Metric }); i > 0 {
		all[0], all[i] = all[i], all[0]
	}
	var figures []figure
	for i, one := range all[:min(len(all), most)] {
		draw := one.ranking
		if len(s.MetricNamed(one.name).Of) > 0 {
			draw = one.profile
		}
		f := draw(s)
		f.ID, f.Keys = fmt.Sprint("series-", i+1), scenarioKeys(s)
		figures = append(figures, f)
	}
	return figures
}

func findSeries(s output.Study) []*series {
	scenarios, nan := s.Scenarios[:min(len(s.Scenarios), mostColours)], math.NaN()
	var all []*series
	byName, values := map[string]*series{}, map[string][]stats.Interval{}
	for _, m := range s.Metrics {
		name, own, dotted := strings.Cut(m.Name, ".")
		if !m.Detail || !dotted {
			continue
		}
		if byName[name] == nil {
			byName[name] = &series{name: name}
			all = append(all, byName[name])
		}
		values[m.Name] = slices.Repeat([]stats.Interval{{Estimate: nan, Low: nan, High: nan}}, len(scenarios))
		byName[name].members = append(byName[name].members, member{own, m.Doc, values[m.Name]})
	}
	for _, e := range s.Estimates {
		if i := slices.Index(scenarios, e.Scenario); i >= 0 && e.Kind == experiment.KindMean && values[e.Metric] != nil {
			values[e.Metric][i] = e.Interval
		}
	}
	return all
}

// profile draws the members in order, with a band for their intervals.
func (one *series) profile(s output.Study) figure {
	const lettersAcross, fewMembers = 48, 30
	c := newChart("", withUnit(s, one.name))
	for scenario := range one.members[0].values {
		ink := colour(scenario)
		var line, low, high plotter.XYs
		flush := func() { // a member without a value, such as a period without calls, leaves a gap
			slices.Reverse(high)
			c.area(slices.Concat(thin(low, mostDots), thin(high, mostDots)), ink.shade(0.18))
			c.line(thin(line, mostDots), ink)
			if len(one.members) <= fewMembers || len(line) == 1 {
				c.dots(line, ink.shade(1), 2.5)
			}
			line, low, high = nil, nil, nil
		}
		for i, m := range one.members {
			x, v := float64(i), m.values[scenario]
			if !finite(v.Estimate) {
				flush()
				continue
			}
			line, low, high = append(line, plotter.XY{X: x, Y: v.Estimate}), append(low, plotter.XY{X: x, Y: v.Low}), append(high, plotter.XY{X: x, Y: v.High})
		}
		flush()
	}
	longest := 0
	for _, m := range one.members {
		longest = max(longest, len([]rune(shorten(m.name, mostLabel/2))))
	}
	var ticks plot.ConstantTicks
	for i, stride := 0, 1+(len(one.members)-1)*(longest+2)/lettersAcross; i < len(one.members); i += stride {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(one.members[i].name, mostLabel/2)})
	}
	c.X.Tick.Marker, c.X.Min, c.X.Max = ticks, -0.3, float64(len(one.members))-0.7
	loosen(&c.Y, 0.08)
	return figure{
		Title: one.name + " by period", SVG: c.svg(),
		Caption: strings.TrimSpace(fmt.Sprintf("%s The band is the %s interval.", sentence(one.members[0].doc), output.Percent(s.Level))),
	}
}

// ranking draws the members with the highest values as bars.
func (one *series) ranking(s output.Study) figure {
	const most = 15
	height := func(m member) (h float64) {
		for _, v := range m.values {
			if v.Estimate > h {
				h = v.Estimate
			}
		}
		return h
	}
	members := slices.Clone(one.members)
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(height(b), height(a)) })
	tied := len(slices.DeleteFunc(slices.Clone(members), func(m member) bool { return height(m) < height(members[0]) }))
	members = members[:min(len(members), most)]
	meaning, names := distinguish(members)
	c, bars := newChart(one.name, ""), float64(len(members[0].values))
	for i, m := range members {
		for scenario, v := range m.values {
			top := 0.4 - float64(i) - 0.8*float64(scenario)/bars
			middle := top - 0.4/bars
			if finite(v.Estimate) {
				c.box(0, top, v.Estimate, top-0.8/bars, colour(scenario).shade(0.55))
				c.line(plotter.XYs{{X: v.Low, Y: middle}, {X: v.High, Y: middle}}, colour(scenario))
			}
			if bars == 1 {
				c.write(plotter.XY{X: v.High, Y: middle}, output.Rounded(v.Estimate, height(members[0])/5), text.XLeft, vg.Point{X: 4, Y: 1})
			}
		}
	}
	c.rows(names, vg.Length(max(10+6*bars, min(40, 200/float64(len(members))))))
	caption := fmt.Sprintf("%s Thin lines are %s intervals.", sentence(meaning), output.Percent(s.Level))
	if len(one.members) > most {
		caption += fmt.Sprintf(" These are the highest %d of %s.", most, output.Count(int64(len(one.members))))
	}
	if tied > most {
		caption += fmt.Sprintf(" In all, %s share the highest value.", output.Count(int64(tied)))
	}
	return figure{Title: one.name + ", ranked", SVG: c.svg(), Caption: strings.TrimSpace(caption)}
}

// distinguish returns the words that the members' docs share, and those that tell each
// apart. Where the docs do not, the members go by their own names.
func distinguish(members []member) (shared string, names []string) {
	first := strings.Fields(members[0].doc)
	before, after := len(first), len(first)
	for _, m := range members {
		words := strings.Fields(m.doc)
		for before = min(before, len(words)); !slices.Equal(words[:before], first[:before]); {
			before--
		}
		for after = min(after, len(words)); !slices.Equal(words[len(words)-after:], first[len(first)-after:]); {
			after--
		}
	}
	if before > 1 && before < len(first) && first[before] == members[0].name { // as in "activity 7"
		before--
	}
	for _, m := range members {
		name := m.name
		if words := strings.Fields(m.doc); before+after < len(words) && before+after > 0 {
			name = strings.ReplaceAll(strings.Join(words[before:len(words)-after], " "), `"`, "")
		}
		names = append(names, name)
	}
	switch {
	case before == len(first):
		return members[0].doc, names
	case before+after == 0 || before+after > len(first):
		return "", names
	}
	return strings.Join(slices.Concat(first[:before], []string{"each"}, first[len(first)-after:]), " "), names
}
