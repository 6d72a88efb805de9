package report

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/desrun/desrun/cli/internal/decision"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/optimize"
)

// DecisionPage returns the report of a sweep, selection or search.
func DecisionPage(s output.Study, o decision.Outcome) Page {
	p := studyPage(s)
	p.methods = append(methods(s), searchMethod(o)...)
	if o.Points == nil {
		p.Figures = append([]figure{pathFigure(o)}, sliceFigures(s, o)...)
		return p
	}
	p.Parameters = output.Table{{"parameter", "value"}}
	for _, param := range s.Parameters[0] {
		if slices.ContainsFunc(s.Varied, func(name string) bool { return name == param.Name || strings.HasPrefix(name, param.Name+".") }) {
			param.Value = "varied, from " + param.Value
		}
		p.Parameters = append(p.Parameters, []string{param.Name, param.Value})
	}
	p.Figures = sweepFigures(s, o)
	return p
}

func pathFigure(o decision.Outcome) figure {
	c := newChart("runs", "objective")
	var path plotter.XYs
	for _, p := range o.Path {
		path = append(path, plotter.XY{X: float64(p.Runs), Y: p.Objective.Estimate})
	}
	c.line(path, 0)
	c.dots(path, colour(0).shade(1), 2)
	c.rule(0, o.Optimum.Objective.Estimate, float64(o.SearchRuns), o.Optimum.Objective.Estimate)
	return figure{
		ID: "path", Title: "The path of the search", SVG: c.svg(),
		Caption: "Each dot is the objective where a round ended, from that round's few runs, so it is rough. The dashed line is the final estimate.",
	}
}

func sliceFigures(s output.Study, o decision.Outcome) (figures []figure) {
	for i, slice := range o.Slices {
		if len(slice.Points) < 2 { // the constraints leave it no room
			continue
		}
		c, x := newChart(slice.Param, "objective"), func(p optimize.Point) float64 { return parse(decision.Value(p, slice.Param)) }
		c.curve(slice.Points, x, objectiveOf, 0)
		c.mark(x(*o.Optimum))
		figures = append(figures, figure{
			ID: fmt.Sprint("slice-", i+1), Title: "The objective along " + slice.Param, SVG: c.svg(),
			Caption: "The other parameters are at their best, and the dashed line is at this one's. " + bandCaption(s, o),
		})
	}
	return figures
}

// mark draws a line across the chart at x.
func (c *chart) mark(x float64) {
	if c.drawn {
		c.rule(x, c.Y.Min, x, c.Y.Max)
	}
}

// tornadoFigure shows the inputs with the greatest total effect, if the study has indices.
func tornadoFigure(s output.Study) figure {
	const most, height = 15, 30
	c := newChart("share of the variance", "")
	var names []string
	rows := map[string]float64{}
	for _, e := range s.Estimates { // which are in order of total effect
		if e.Kind != output.KindFirstOrder && e.Kind != output.KindTotalEffect || !finite(e.Estimate) {
			continue
		}
		if _, ok := rows[e.Param]; !ok && len(names) == most {
			break
		} else if !ok {
			rows[e.Param], names = float64(-len(names)), append(names, e.Param)
		}
		y, ink := rows[e.Param]-0.19, colour(1)
		if e.Kind == output.KindTotalEffect {
			y, ink = rows[e.Param]+0.19, 0
			c.write(plotter.XY{X: e.High, Y: y}, fmt.Sprintf("%.0f%%", 100*e.Estimate), text.XLeft, vg.Point{X: 4})
		}
		if e.Low > 0 {
			c.box(0, y-0.17, e.Estimate, y+0.17, ink.shade(0.45))
		}
		c.line(plotter.XYs{{X: e.Low, Y: y}, {X: e.High, Y: y}}, ink)
	}
	c.X.Min, c.X.Max, c.X.Tick.Marker = 0, c.X.Max*1.12, plot.TickerFunc(percentTicks)
	c.rows(names, max(height, 120/vg.Length(max(1, len(names)))))
	return figure{
		ID: "tornado", Title: "What carries the variance of " + s.Metric, SVG: c.svg(), Keys: []key{{"total effect", 0}, {"first order", 1}},
		Caption: "First order is what an input explains alone; the total effect adds its interactions. Lines are " + output.Percent(s.Level) +
			" intervals, and an index that may be 0 has no bar.",
	}
}
