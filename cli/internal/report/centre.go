package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/stats"
)

// Amount writes calls, hours or a cost with separators, and to two decimals at most.
func Amount(x float64) string {
	if !(x >= 0 && x < 1e15) {
		return output.About(x)
	}
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', 2, 64), ".")
	n, _ := strconv.ParseInt(whole, 10, 64)
	return strings.TrimSuffix(output.Count(n)+"."+strings.TrimRight(fraction, "0"), ".")
}

// Calls writes an expected number of calls, with a decimal only if they are few.
func Calls(x float64) string {
	if x < 10 {
		return Amount(math.Round(10*x) / 10)
	}
	return Amount(math.Round(x))
}

// Share writes a share as a percentage with so many decimals.
func Share(x float64, decimals int) string {
	if !finite(x) {
		return "-"
	}
	return strconv.FormatFloat(100*max(x, 0), 'f', decimals, 64) + "%"
}

// Seconds writes a wait.
func Seconds(x float64) string {
	if !finite(x) {
		return "-"
	}
	return Calls(max(x, 0)) + " s"
}

// A centre reads a call centre's study, which it knows by the names of its parameters and metrics.
type centre struct {
	output.Study
	periods   []string
	estimates map[[2]string]stats.Interval // by scenario and metric
}

// arrangeCentre leads with the day of a call centre, if that is what the study is of.
func (p *Page) arrangeCentre(s output.Study) {
	const mostPeriods = 1500
	c := readCentre(s)
	if len(c.periods) < 2 || len(c.periods) > mostPeriods || len(s.Parameters) < len(s.Scenarios) {
		return
	}
	t, ok := c.timeline()
	if !ok {
		return
	}
	others := slices.DeleteFunc(p.Figures, func(f figure) bool { return strings.HasPrefix(f.ID, "series-") && !c.isAimByPeriod(f) })
	p.Figures = nil
	p.AddTimeline(t, 7)
	p.Figures, p.Details = append(p.Figures, others...), c.periodSections(t)
	if len(s.Scenarios) > 1 {
		p.Lead = []Section{{Title: "In round numbers", Tables: []output.Table{c.comparison(t)}, Caption: "These are means of the runs, with sampling error: the intervals under Estimates tell which differences are clear."}}
		return
	}
	p.Tiles = c.tiles(t, 0)
	if level := c.of(0, "service_level"); s.Metric == "service_level" && finite(level.Estimate) {
		p.Answer = slices.Insert(slices.Clone(p.Answer), 0, fmt.Sprintf("About %s of calls are %s.", Share(level.Estimate, 1), c.inTime()))
	}
}

// isAimByPeriod reports whether a figure breaks down the study's metric, where the timeline does not.
func (c centre) isAimByPeriod(f figure) bool {
	return c.Metric != "service_level" && f.Title == c.Metric+" by period"
}

func readCentre(s output.Study) centre {
	c := centre{Study: s, estimates: map[[2]string]stats.Interval{}}
	for _, m := range s.Metrics {
		if name, ok := strings.CutPrefix(m.Name, "service_level."); ok && strings.Contains(m.Doc, "by period") {
			c.periods = append(c.periods, name)
		}
	}
	for _, e := range s.Estimates {
		if e.Kind == experiment.KindMean && c.periods != nil {
			c.estimates[[2]string{e.Scenario, e.Metric}] = e.Interval
		}
	}
	return c
}

// Unknown returns an interval of NaNs.
func Unknown() stats.Interval {
	nan := math.NaN()
	return stats.Interval{Estimate: nan, Low: nan, High: nan}
}

func (c centre) of(scenario int, metric string) stats.Interval {
	if v, ok := c.estimates[[2]string{c.Scenarios[scenario], metric}]; ok {
		return v
	}
	return Unknown()
}

func (c centre) parameter(scenario int, name string) string {
	if scenario >= len(c.Parameters) {
		return ""
	}
	for _, p := range c.Parameters[scenario] {
		if p.Name == name {
			return p.Value
		}
	}
	return ""
}

// lists returns the members of a list parameter, as in "agents.sellers", with their values in each period. A parameter
// without members is the only one. It returns nothing if a value does not fit the periods.
func (c centre) lists(scenario int, name string) (members []string, byPeriod [][]float64) {
	var texts []string
	for _, p := range c.Parameters[scenario] {
		if member, ok := strings.CutPrefix(p.Name, name+"."); ok {
			members, texts = append(members, member), append(texts, p.Value)
		}
	}
	if members == nil {
		members, texts = []string{name}, []string{c.parameter(scenario, name)}
	}
	byPeriod = make([][]float64, len(c.periods))
	for _, text := range texts {
		words := strings.Split(strings.Trim(text, "[]"), ",")
		for i := range byPeriod {
			x, err := strconv.ParseFloat(words[min(i, len(words)-1)], 64)
			if err != nil || len(words) > 1 && len(words) != len(byPeriod) {
				return nil, nil
			}
			byPeriod[i] = append(byPeriod[i], x)
		}
	}
	return members, byPeriod
}

func sum(values []float64) (total float64) {
	for _, x := range values {
		total += x
	}
	return total
}

func (c centre) timeline() (t Timeline, ok bool) {
	t = Timeline{Lines: c.Scenarios[:min(len(c.Scenarios), mostColours)], Level: c.Level, scenarios: true}
	start, length, ok := c.grid()
	var expected, agents [][]float64
	t.Queues, expected = c.lists(0, "calls")
	if t.Groups, agents = c.lists(0, "agents"); !ok || expected == nil || agents == nil {
		return t, false
	}
	for i, name := range c.periods {
		p := Period{Start: start + float64(i)*length, Length: length, Calls: expected[i], Agents: agents[i]}
		if space := strings.LastIndex(name, " "); space >= 0 {
			p.Day, p.Start = name[:space], p.Start-fullDay*math.Floor(float64(i)*length/fullDay)
		}
		if offered, all := c.of(0, "calls."+name).Estimate, sum(p.Calls); finite(offered) && all > 0 {
			for q := range p.Calls { // what was offered includes the day's busyness, and retries
				p.Calls[q] *= offered / all
			}
		}
		t.Periods = append(t.Periods, p)
	}
	for line := range t.Lines {
		_, own := c.lists(line, "agents")
		aligned := c.same(line, "period", "start")
		sameCalls := line == 0 || aligned && c.same(line, "calls", "busyness", "retry") && slices.Contains([]string{"", "0"}, c.parameter(0, "retry"))
		for i, name := range c.periods {
			total := Total{math.NaN(), math.NaN(), Unknown()}
			if aligned && own != nil {
				total = Total{c.of(line, "calls."+name).Estimate, sum(own[i]), c.of(line, "service_level."+name)}
			}
			if sameCalls { // sampling error is not drawn as a change
				total.Calls = sum(t.Periods[i].Calls)
			}
			t.Periods[i].Totals = append(t.Periods[i].Totals, total)
		}
	}
	return t, true
}

// same reports whether a scenario has the base's values for these parameters and their members.
func (c centre) same(scenario int, names ...string) bool {
	return !slices.ContainsFunc(c.Parameters[scenario], func(p output.Parameter) bool {
		series, _, _ := strings.Cut(p.Name, ".")
		return slices.Contains(names, series) && p.Value != c.parameter(0, p.Name)
	})
}

// grid returns when the base's first period starts, and the length of each.
func (c centre) grid() (start, length float64, ok bool) {
	var h, m, s float64
	fields, _ := fmt.Sscanf(c.parameter(0, "start"), "%f:%f:%f", &h, &m, &s)
	length, _ = strconv.ParseFloat(c.parameter(0, "period"), 64)
	return h*hour + m*60 + s, length, fields >= 2 && length > 0
}

// markClock puts times of day on an axis of simulated time, if the study is of one day of a call centre.
func markClock(axis *plot.Axis, s output.Study) {
	c := readCentre(s)
	start, length, ok := c.grid()
	span := length * float64(len(c.periods))
	lead, err := strconv.ParseFloat(c.parameter(0, "lead_in"), 64)
	leadUnknown := err != nil && (span >= fullDay || c.parameter(0, "opening") == "repeat")
	if !ok || span < hour || span > fullDay || leadUnknown {
		return
	}
	for scenario := range c.Parameters {
		if !c.same(scenario, "start", "period", "lead_in", "opening") {
			return
		}
	}
	start -= length * math.Ceil(lead/length)
	axis.Label.Text, axis.Tick.Marker = "time of day", plot.TickerFunc(func(low, high float64) []plot.Tick {
		ticks := clockTicks(start+low, start+high, 0, 7)
		for i := range ticks {
			ticks[i].Value -= start
		}
		return ticks
	})
}

func (c centre) inTime() string {
	threshold := c.parameter(0, "threshold")
	for scenario := range c.Scenarios {
		for _, p := range c.Parameters[scenario] {
			if series, _, _ := strings.Cut(p.Name, "."); series == "threshold" && p.Value != threshold && (p.Value != "0" || p.Name == series) {
				return "answered in time"
			}
		}
	}
	return "answered within " + threshold + " s"
}

func (c centre) tiles(t Timeline, scenario int) []Tile {
	var hours float64
	weakest, lowest := "-", math.Inf(1)
	for i, p := range t.Periods {
		total := p.Totals[scenario]
		if hours += total.Agents * p.Length / hour; total.ServiceLevel.Estimate < lowest {
			lowest = total.ServiceLevel.Estimate
			weakest = Share(lowest, 0) + " at " + c.periods[i]
		}
	}
	of := func(metric string) float64 { return c.of(scenario, metric).Estimate }
	return []Tile{
		{Calls(of("calls")), "calls"},
		{Amount(hours), "agent-hours"},
		{shareWithError(c.of(scenario, "service_level")), c.inTime()},
		{Share(of("abandon_rate"), 1), "abandoned"},
		{Seconds(of("asa")), "speed of answer"},
		{Share(of("occupancy"), 0), "occupancy"},
		{weakest, "lowest service level"},
	}
}

// shareWithError gives the longer side of the interval, unless it rounds to nothing.
func shareWithError(v stats.Interval) string {
	half := max(v.High-v.Estimate, v.Estimate-v.Low)
	if !finite(half) || half < 0.0005 {
		return Share(v.Estimate, 1)
	}
	return strings.TrimSuffix(Share(v.Estimate, 1), "%") + " ± " + Share(half, 1)
}

func (c centre) comparison(t Timeline) output.Table {
	rows := output.Table{{""}}
	for scenario, name := range t.Lines {
		row := []string{name}
		for _, tile := range c.tiles(t, scenario) {
			if row = append(row, tile.Value); scenario == 0 {
				rows[0] = append(rows[0], tile.Label)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// periodSections lists the base's open periods, a day at a time.
func (c centre) periodSections(t Timeline) (sections []Section) {
	for i, p := range t.Periods {
		if p.isClosed() {
			continue
		}
		title := strings.TrimSpace(p.Day + " by period")
		if len(c.Scenarios) > 1 {
			title += ", for " + c.Scenarios[0]
		}
		if title = strings.TrimSuffix(sentence(title), "."); sections == nil || sections[len(sections)-1].Title != title {
			header := []string{"start", "calls", "agents", "service level", "abandoned", "mean wait"}
			sections = append(sections, Section{Title: title, Tables: []output.Table{{header}}, Folded: true})
		}
		of := func(metric string) float64 { return c.of(0, metric+"."+c.periods[i]).Estimate }
		rows := &sections[len(sections)-1].Tables[0]
		*rows = append(*rows, []string{
			strings.TrimPrefix(c.periods[i], p.Day+" "), Calls(of("calls")), Amount(sum(p.Agents)),
			Share(of("service_level"), 0), Share(of("abandon_rate"), 1), Seconds(of("mean_wait")),
		})
	}
	return sections
}
