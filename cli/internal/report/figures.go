package report

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/stats"
)

// mostDots bounds the points of one chart, and so the size of the page.
const mostDots = 600

// A row is one line of a list of intervals.
type row struct {
	name string
	stats.Interval
	ink colour
}

// intervalChart draws intervals below one another, and a line at 0 if asked.
func intervalChart(axis string, rows []row, zero bool) template.HTML {
	c := newChart(axis, "")
	height := max(40, 96/float64(max(1, len(rows))))
	tip := 4 / height
	var names []string
	for i, r := range rows {
		y := float64(-i)
		names = append(names, r.name)
		c.line(plotter.XYs{{X: r.Low, Y: y}, {X: r.High, Y: y}}, r.ink)
		for _, end := range []float64{r.Low, r.High} {
			c.line(plotter.XYs{{X: end, Y: y - tip}, {X: end, Y: y + tip}}, r.ink)
		}
		c.dots(plotter.XYs{{X: r.Estimate, Y: y}}, r.ink.shade(1), 3)
		c.write(plotter.XY{X: r.Estimate, Y: y}, output.Value(r.Interval), text.XCenter, vg.Point{Y: 15})
	}
	if zero {
		c.rule(0, 0.4-float64(len(rows)), 0, 0.7)
	}
	loosen(&c.X, 0.15)
	c.rows(names, vg.Length(height))
	return c.svg()
}

// inShares makes an axis run from 0 to 100%.
func inShares(axis *plot.Axis) {
	axis.Min, axis.Max, axis.Tick.Marker = 0, 1, plot.TickerFunc(percentTicks)
}

// convergenceFigure draws the half-width against the runs, beside what plain runs would give.
func convergenceFigure(s output.Study, trail []stage, last stage, factor float64) figure {
	const fewestStages, projected = 3, 30
	if !(last.halfWidth > 0) || s.Units < 2*fewestStages {
		return figure{}
	}
	at := func(s stage) plotter.XY { return plotter.XY{X: math.Log10(s.runs), Y: math.Log10(s.halfWidth)} }
	var points plotter.XYs
	for _, s := range trail {
		if s.runs < 0.9*last.runs {
			points = append(points, at(s))
		}
	}
	points = finitePoints(append(points, at(last)))
	// byLaw returns the line through the last half-width times √factor that falls as 1/√runs.
	byLaw := func(from, factor float64) plotter.XYs {
		end := at(stage{last.runs, last.halfWidth * math.Sqrt(factor)})
		return plotter.XYs{{X: from, Y: end.Y + (end.X-from)/2}, end}
	}
	c := newChart("runs", "half-width")
	caption := fmt.Sprintf("The half-width of the %s interval of the answer, as the runs grew.", output.Percent(s.Level))
	if len(points) < fewestStages {
		points = byLaw(math.Log10(max(2*last.runs/float64(s.Units), last.runs/projected)), 1)
		caption = fmt.Sprintf("The half-width of the %s interval of the answer, projected back from the last dot by the square-root law.", output.Percent(s.Level))
		c.dots(points[1:], colour(0).shade(1), 3)
	} else {
		c.dots(points, colour(0).shade(1), 3)
	}
	c.line(points, 0)
	f := figure{ID: "convergence", Title: "Precision against runs"}
	if factor != 1 && factor > 0 {
		c.line(byLaw(points[0].X, factor), grey, 6, 4)
		f.Keys = []key{{"with variance reduction", 0}, {"plain, independent runs", grey}}
		caption += fmt.Sprintf(" The dashed line follows from the measured factor of %s.", output.About(factor))
	}
	if len(s.Extras) > 0 {
		caption += " It shows the error of the simulation alone."
	}
	loosen(&c.X, 0.03)
	loosen(&c.Y, 0.08)
	c.X.Tick.Marker, c.Y.Tick.Marker = plot.TickerFunc(logTicks), plot.TickerFunc(logTicks)
	f.Caption, f.SVG = caption, c.svg()
	return f
}

// pairFigure draws one sample against another, with the line on which they are equal.
func pairFigure(xName, yName string, x, y []float64) figure {
	const fewestValues = 3 // two give a few dots on top of one another
	var points plotter.XYs
	for i := range min(len(x), len(y)) {
		points = append(points, plotter.XY{X: x[i], Y: y[i]})
	}
	points = finitePoints(points)
	x, y = make([]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		x[i], y[i] = p.X, p.Y
	}
	if len(slices.Compact(slices.Sorted(slices.Values(x)))) < fewestValues {
		return figure{}
	}
	c := newChart(xName, yName)
	c.dots(thin(points, mostDots), colour(0).shade(0.4), 2)
	low, high := min(c.X.Min, c.Y.Min), max(c.X.Max, c.Y.Max)
	c.rule(low, low, high, high)
	caption := "On the dashed line the two are equal."
	if r := stat.Correlation(x, y, nil); finite(r) {
		caption += fmt.Sprintf(" Their correlation is %.3f; the nearer to 1, the sharper the comparison.", r)
	}
	return figure{ID: "pairs", Caption: caption, SVG: c.svg()}
}

// thin returns at most so many evenly spaced points, with the first and the last.
func thin(points plotter.XYs, most int) plotter.XYs {
	if len(points) <= most {
		return points
	}
	kept := make(plotter.XYs, most)
	for i := range kept {
		kept[i] = points[int(float64(i)*float64(len(points)-1)/float64(most-1))]
	}
	return kept
}

// ranked returns the finite values in order as X, with their shares of the weight as Y. Nil weights are equal.
func ranked(values, weights []float64) plotter.XYs {
	points := make(plotter.XYs, len(values))
	for i, x := range values {
		if points[i] = (plotter.XY{X: x, Y: 1}); weights != nil {
			points[i].Y = weights[i]
		}
	}
	points = finitePoints(points)
	slices.SortFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	var total float64
	for _, p := range points {
		total += p.Y
	}
	for i := range points {
		points[i].Y /= total
	}
	return finitePoints(points)
}

// cumulative returns the distribution function of a weighted sample, as far as it visibly rises.
func cumulative(values, weights []float64) plotter.XYs {
	const step, end = 0.002, 0.9995
	var curve plotter.XYs
	var below float64
	for _, p := range ranked(values, weights) {
		if curve == nil {
			curve = plotter.XYs{{X: p.X}}
		}
		last := curve[len(curve)-1]
		if below+p.Y < min(last.Y+step, end) && (below < 1-10*step || below+p.Y < last.Y+step/10) {
			below += p.Y
			continue
		}
		if p.Y > step { // a visible step, not a slope
			curve = append(curve, plotter.XY{X: p.X, Y: below})
		}
		if below += p.Y; below >= end {
			return append(curve, plotter.XY{X: p.X, Y: below})
		}
		curve = append(curve, plotter.XY{X: p.X, Y: below})
	}
	return curve
}

// bins is a histogram: the share of a sample in each interval of one width.
type bins struct {
	*chart
	start, width float64
	shares       []float64
}

// histogram draws a weighted sample. The last half percent at each end is left out
// if it would squeeze the rest.
func histogram(axis string, values, weights []float64) bins {
	const far = 0.005
	b, points := bins{chart: newChart(axis, "share")}, ranked(values, weights)
	if len(points) == 0 || points[0].X == points[len(points)-1].X {
		return b
	}
	low, high := points[0].X, points[len(points)-1].X
	cut := int(far * float64(len(points)))
	if from, to := points[cut].X, points[len(points)-1-cut].X; to > from {
		low, high = max(low, from-(to-from)/4), min(high, to+(to-from)/4)
	}
	b.width = roundStep((high - low) / min(50, 4*math.Cbrt(float64(len(points)))))
	if !slices.ContainsFunc(points, func(p plotter.XY) bool { return p.X != math.Trunc(p.X) }) {
		b.width = max(b.width, 1)
	}
	if !(b.width > 1e-12*max(-low, high, 1e-280)) {
		return b
	}
	b.start = math.Floor(low/b.width) * b.width
	b.shares = make([]float64, int((high-b.start)/b.width+1e-9)+1)
	for _, p := range points {
		if i := (p.X-b.start)/b.width + 1e-9; i >= 0 && i < float64(len(b.shares)) {
			b.shares[int(i)] += p.Y
		}
	}
	for i, share := range b.shares {
		if x := b.start + float64(i)*b.width; share > 0 {
			b.box(x+0.04*b.width, 0, x+0.96*b.width, share, colour(0).shade(0.35))
		}
	}
	b.Y.Tick.Marker = plot.TickerFunc(percentTicks)
	return b
}
