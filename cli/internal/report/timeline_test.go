package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/stats"
)

func TestANightShiftIsDrawnOnBothItsDays(t *testing.T) {
	night := Span{22 * hour, 6 * hour}
	line := Timeline{
		Periods: []Period{{Day: "Mon"}, {Day: "Tue"}, {Day: "Wed"}},
		Shifts:  []Shift{{Day: "Mon", Name: "night", People: 2, Hours: night}, {Day: "Wed", Name: "night", People: 3, Hours: night}},
	}
	seen := func(day string) (all []string) {
		for _, b := range line.barsOn(day, 0, fullDay) {
			all = append(all, fmt.Sprint(b.label, b.starts))
		}
		return all
	}
	for day, want := range map[string][]string{
		"Mon": {"3 × night (Wed)[-7200]", "2 × night[79200]"}, "Tue": {"2 × night (Mon)[-7200]"}, "Wed": {"3 × night[79200]"},
	} {
		if got := seen(day); !slices.Equal(got, want) {
			t.Errorf("%s has %q, want %q", day, got, want)
		}
	}
	line.Periods = line.Periods[:1]
	if got := seen("Mon"); !slices.Equal(got, []string{"2 × night[-7200 79200]"}) {
		t.Errorf("a single day has %q", got)
	}
}

func TestClockTicksPassMidnight(t *testing.T) {
	var labels []string
	for _, tick := range clockTicks(22.5*hour, 26*hour, hour, 16) {
		labels = append(labels, tick.Label)
	}
	if want := []string{"23:00", "24:00", "01:00", "02:00"}; !slices.Equal(labels, want) {
		t.Errorf("got %q, want %q", labels, want)
	}
}

func TestRoundedNumbers(t *testing.T) {
	got := []string{Amount(1234.5), Amount(100), Amount(0.999), Calls(1659.7), Calls(2.34), Share(0.8076, 1), Seconds(Unknown().Estimate)}
	if want := []string{"1,234.5", "100", "1", "1,660", "2.3", "80.8%", "-"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestACentresDaysAreReadFromItsStudy(t *testing.T) {
	s := output.Study{Result: &experiment.Result{Scenarios: []string{"base"}, Level: 0.95}, Parameters: [][]output.Parameter{{
		{Name: "start", Value: "06:00"}, {Name: "period", Value: "43200"}, {Name: "calls.a", Value: "10,20,30"}, {Name: "calls.<b>", Value: "[10]"},
		{Name: "agents.x", Value: "1,2,3"}, {Name: "agents.y", Value: "[4]"},
	}}}
	for _, name := range []string{"Mon 06:00", "Mon 18:00", "Tue 06:00"} {
		s.Metrics = append(s.Metrics, model.Metric{Name: "service_level." + name, Doc: "share, by period"})
	}
	s.Estimates = []experiment.Estimate{{Kind: experiment.KindMean, Scenario: "base", Metric: "calls.Tue 06:00", Interval: stats.Interval{Estimate: 80}}}
	line, ok := readCentre(s).timeline()
	if !ok {
		t.Fatal("it was not taken for a call centre")
	}
	if p := line.Periods[2]; p.Day != "Tue" || p.Start != 6*hour || !slices.Equal(p.Calls, []float64{60, 20}) || p.Totals[0].Agents != 7 {
		t.Errorf("the last period is %+v", p)
	}
	var p Page
	if p.AddTimeline(line, 7); len(p.Figures) != 3 || !strings.Contains(string(p.Figures[1].SVG), "&lt;b&gt;") {
		t.Errorf("want a figure of all days and one of each, with the queue's name as text; got %d", len(p.Figures))
	}
}
