package report

import (
	"fmt"
	"html/template"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/desrun/desrun/cli/internal/output"
)

const (
	panelWidth = 920
	keyHeight  = 20
	wider      = 1.14 // a reader's typeface may be, than the one that is measured
	headroom   = 1.2  // for a number above the highest step
	mostLayers = 2 * mostColours
	mostShifts = 60
)

// A panel is one of several charts on a time axis. Each has keys of its own, so they are drawn with it.
type panel struct {
	*chart
	title string
	keys  []swatch
}

type swatch struct {
	name   string
	ink    color.Color
	height vg.Length
	dashes []vg.Length
}

func newPanel(title string, axis timeAxis, height vg.Length) panel {
	p := panel{chart: newChart("", ""), title: title}
	p.height, p.X.Tick.Marker, p.X.Padding, p.Y.Padding = height, axis.ticks, 6, 5
	if axis.days != nil {
		p.grid.Vertical.Color = nil
	}
	return p
}

// finish fixes the range, which what was drawn may have widened.
func (p panel) finish(axis timeAxis, low, high float64) panel {
	for _, x := range axis.days {
		p.Add(&plotter.Line{XYs: plotter.XYs{{X: x, Y: low}, {X: x, Y: high}}, LineStyle: draw.LineStyle{Color: grey.shade(0.8), Width: 0.7}})
	}
	p.X.Min, p.X.Max = axis.ends()
	p.Y.Min, p.Y.Max = low, high
	return p
}

func (t Timeline) dayPanels(day []Period, s scale) []panel {
	if len(day) == 0 {
		return nil
	}
	axis := clockAxis(day)
	from, to := axis.ends()
	panels := t.panels(day, axis, s)
	if bars := t.barsOn(day[0].Day, from, to); bars != nil {
		panels = append(panels, shiftPanel(bars, axis))
	}
	return panels
}

func (t Timeline) panels(periods []Period, axis timeAxis, s scale) []panel {
	if len(periods) == 0 {
		return nil
	}
	agents := newPanel("Agents on duty", axis, 135)
	t.drawCounts(&agents, periods, axis, s.agents, t.Groups, func(p Period) []float64 { return p.Agents }, func(t Total) float64 { return t.Agents })
	panels := []panel{agents.finish(axis, 0, headroom*max(s.agents, 1))}
	if t.Queues == nil {
		return panels
	}
	calls := newPanel("Calls in each "+lengthName(periods[0].Length), axis, 115)
	t.drawCounts(&calls, periods, axis, s.calls, t.Queues, func(p Period) []float64 { return p.Calls }, func(t Total) float64 { return t.Calls })
	return []panel{calls.finish(axis, 0, headroom*max(s.calls, 1)), panels[0], t.levelPanel(periods, axis, s.level)}
}

func lengthName(seconds float64) string {
	switch {
	case seconds == hour:
		return "hour"
	case seconds > hour:
		return fmt.Sprintf("%.4g hours", seconds/hour)
	case seconds > 60:
		return fmt.Sprintf("%.4g minutes", seconds/60)
	}
	return fmt.Sprintf("%.4g seconds", seconds)
}

func (t Timeline) ink(line int) colour {
	if t.scenarios || line == 0 {
		return colour(line)
	}
	return []colour{grey, 3}[(line-1)%2]
}

// steps returns the outline of a value that is constant in each period.
func steps(axis timeAxis, values []float64) (points plotter.XYs) {
	for i, y := range values {
		if i > 0 && y == values[i-1] {
			points[len(points)-1].X = axis.edges[i+1]
		} else {
			points = append(points, plotter.XY{X: axis.edges[i], Y: y}, plotter.XY{X: axis.edges[i+1], Y: y})
		}
	}
	return points
}

// drawCounts stacks the parts, and draws the other lines over them where they differ.
func (t Timeline) drawCounts(p *panel, periods []Period, axis timeAxis, most float64, names []string, parts func(Period) []float64, total func(Total) float64) {
	top := make([]float64, len(periods))
	for layer, name := range names[:min(len(names), mostLayers)] {
		below, last := steps(axis, top), layer+1
		if last == mostLayers && len(names) > last {
			name, last = fmt.Sprint(len(names)-layer, " others"), len(names)
		}
		for i, period := range periods {
			for _, n := range parts(period)[layer:last] {
				top[i] += n
			}
		}
		ink := colour(layer % mostColours).shade([]float64{0.45, 0.2}[layer/mostColours])
		if len(names) == 1 {
			ink, name = colour(0).shade(0.3), t.Lines[0]
		}
		slices.Reverse(below)
		p.area(append(steps(axis, top), below...), ink)
		p.keys = append(p.keys, swatch{name, ink, 10, nil})
	}
	for line := 1; line < len(t.Lines); line++ {
		values, differs := make([]float64, len(periods)), false
		for i, period := range periods {
			values[i] = total(period.Totals[line])
			differs = differs || math.Abs(values[i]-top[i]) > 1e-9*top[i]
		}
		if differs {
			p.line(steps(axis, values), t.ink(line))
			p.keys = append(p.keys, swatch{t.Lines[line], t.ink(line).shade(1), 2, nil})
		}
	}
	// A total at the foot of a stack would read as its lowest part, and one on a step may be crossed by a line.
	place := func(float64) float64 { return 0 }
	if len(names) > 1 {
		place = func(total float64) float64 { return total }
	}
	onTop := len(names) > 1 && len(p.keys) > min(len(names), mostLayers)
	if onTop {
		place = func(float64) float64 { return most }
	}
	if len(p.keys) == 1 {
		p.keys = nil
	}
	p.Y.Tick.Marker = plot.TickerFunc(countTicks)
	if axis.days == nil && p.writeTotals(axis, top, place) && onTop {
		p.title += " (totals on top)"
	}
}

// writeTotals writes each step's number just above the height that place gives it, unless most steps are too narrow.
func (p panel) writeTotals(axis timeAxis, values []float64, place func(float64) float64) (written bool) {
	const lettersAcross = 100
	from, to := axis.ends()
	var at plotter.XYs
	var numbers []string
	var covered float64
	for step := range slices.Chunk(steps(axis, values), 2) {
		if number, width := Amount(math.Round(step[0].Y)), step[1].X-step[0].X; width/(to-from)*lettersAcross >= float64(len(number))+0.3 {
			point := plotter.XY{X: step[0].X + width/2, Y: place(step[0].Y)}
			at, numbers, covered = append(at, point), append(numbers, number), covered+width
		}
	}
	if covered < 0.7*(to-from) {
		return false
	}
	for i, number := range numbers {
		p.write(at[i], number, text.XCenter, vg.Point{Y: 9})
	}
	return true
}

// countTicks marks a few whole numbers from 0.
func countTicks(_, high float64) (ticks []plot.Tick) {
	for x, step := 0.0, max(1, roundStep(high/4)); x <= high; x += step {
		ticks = append(ticks, plot.Tick{Value: x, Label: Amount(x)})
	}
	return ticks
}

func (t Timeline) levelPanel(periods []Period, axis timeAxis, lowest float64) panel {
	const fewPeriods = 50
	p := newPanel("Service level", axis, 135)
	for line := len(t.Lines) - 1; line >= 0; line-- { // the first is on top
		var middle, low, high plotter.XYs
		ink, known := t.ink(line), false
		flush := func() {
			if slices.Reverse(high); line == 0 || t.scenarios {
				p.area(slices.Concat(low, high), ink.shade(0.18))
			}
			if p.line(middle, ink); len(periods) <= fewPeriods || len(middle) == 1 {
				p.dots(middle, ink.shade(1), 2.5)
			}
			middle, low, high = nil, nil, nil
		}
		for i, period := range periods {
			x, v := (axis.edges[i]+axis.edges[i+1])/2, period.Totals[line].ServiceLevel
			if !finite(v.Estimate) || i > 0 && period.Day != periods[i-1].Day {
				flush()
			}
			if finite(v.Estimate) {
				middle, low, high = append(middle, plotter.XY{X: x, Y: v.Estimate}), append(low, plotter.XY{X: x, Y: v.Low}), append(high, plotter.XY{X: x, Y: v.High})
				known = true
			}
		}
		if flush(); known && len(t.Lines) > 1 {
			p.keys = slices.Insert(p.keys, 0, swatch{t.Lines[line], ink.shade(1), 2, nil})
		}
	}
	from, to := axis.ends()
	for i, target := range []float64{t.Target, t.PeriodTarget} {
		if target > 0 {
			p.rule(from, target, to, target)
			p.keys = append(p.keys, swatch{name: []string{"day's target ", "period target "}[i] + output.Percent(target), ink: color.Gray{Y: 0x40}, height: 1, dashes: []vg.Length{4, 3}})
		}
	}
	low := max(0, math.Floor(10*lowest-0.1)/10)
	p.Y.Tick.Marker = plot.TickerFunc(func(low, _ float64) []plot.Tick { return percentTicks(low-1e-9, 1) })
	return p.finish(axis, low, 1+(1-low)/25)
}

func shiftPanel(bars []shiftBar, axis timeAxis) panel {
	const lettersAcross = 105
	p := newPanel("People on each shift", axis, 0)
	if len(bars) > mostShifts {
		p.title, bars = fmt.Sprintf("People on the first %d of %d shifts", mostShifts, len(bars)), bars[:mostShifts]
	}
	from, to := axis.ends()
	var labels []string
	for i, b := range bars {
		y := float64(-i)
		box := func(start, end float64, ink color.Color) {
			if start, end = max(start, from), min(end, to); start < end {
				p.box(start, y-0.4, end, y+0.4, ink)
			}
		}
		for _, at := range b.starts {
			start, end := b.Hours.after(at)
			box(start, end, colour(0).shade(0.45))
			worked := min(end, to)
			for _, pause := range b.Breaks {
				begins, ends := pause.after(start)
				if box(begins, ends, color.NRGBA{R: 0xff, G: 0xff, B: 0xff, A: 0xc8}); ends > from {
					worked = min(worked, begins)
				}
			}
			if hours := clock(b.Hours.Start) + "–" + clock(b.Hours.End); (worked-max(start, from))/(to-from)*lettersAcross > float64(len(hours)) {
				p.write(plotter.XY{X: max(start, from), Y: y}, hours, text.XLeft, vg.Point{X: 5, Y: 1})
			}
		}
		labels = append(labels, b.label)
	}
	p.rows(labels, 20)
	p.height, p.Y.Padding = p.height-12, 18 // it has no axis label
	return p.finish(axis, p.Y.Min, p.Y.Max)
}

// heading returns the height of the title and keys, and draws them at the top of the canvas if there is one.
func (p panel) heading(c *draw.Canvas) vg.Length {
	style := lettered(text.Style{YAlign: text.YCenter, Handler: p.TextHandler})
	title := style
	title.Font.Size, title.Color = 14, color.Black
	x, y := wider*title.Width(p.title)+16, vg.Length(keyHeight/2)
	if c != nil {
		c.FillText(title, vg.Point{X: c.Min.X, Y: c.Max.Y - y}, p.title)
	}
	for _, k := range p.keys {
		const mark = 22
		name := shorten(k.name, 2*mostLabel)
		width := mark + wider*style.Width(name) + 12
		if x+width > panelWidth {
			x, y = 0, y+keyHeight
		}
		if c != nil {
			at := vg.Point{X: c.Min.X + x, Y: c.Max.Y - y}
			c.StrokeLine2(draw.LineStyle{Color: k.ink, Width: k.height, Dashes: k.dashes}, at.X, at.Y-1, at.X+18, at.Y-1)
			c.FillText(style, at.Add(vg.Point{X: mark}), name)
		}
		x += width
	}
	return y + keyHeight/2 + 4
}

// stackPanels draws panels below one another, with their time axes in line.
func stackPanels(panels []panel) template.HTML {
	const gap = 10
	if len(panels) == 0 {
		return ""
	}
	var height vg.Length
	for _, p := range panels {
		height += p.heading(nil) + p.height + gap
	}
	return render(panelWidth, height, func(c draw.Canvas) {
		var areas []draw.Canvas
		left, right := c.Min.X, c.Max.X
		for _, p := range panels {
			c.Max.Y -= p.heading(&c)
			area := c
			area.Min.Y = c.Max.Y - p.height
			data := p.DataCanvas(area)
			areas, left, right = append(areas, area), max(left, data.Min.X), min(right, data.Max.X)
			c.Max.Y = area.Min.Y - gap
		}
		for i, p := range panels {
			data := p.DataCanvas(areas[i])
			p.Draw(draw.Crop(areas[i], left-data.Min.X, right-data.Max.X, 0, 0))
		}
	})
}
