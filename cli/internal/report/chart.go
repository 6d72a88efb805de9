package report

import (
	"fmt"
	"html/template"
	"image/color"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A figure is a chart with its words. One without SVG is left out of the page.
type figure struct {
	ID, Title, Caption string
	Keys               []key
	SVG                template.HTML
	Wide               bool // it spans the page
}

// A key names a colour. Keys are set in HTML, where long names can wrap.
type key struct {
	Name   string
	Colour colour
}

// A colour is a place in the palette, which the style sheet repeats as .c0 to .c6.
type colour int

const (
	mostColours        = 6 // for scenarios
	grey        colour = 6
)

func (c colour) shade(opacity float64) color.Color {
	rgb := [...]uint32{0x0b6bb0, 0xd55e00, 0x00875f, 0xa8508c, 0xb08900, 0x3aa0d8, 0x7b8594}[c]
	return color.NRGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: uint8(255 * opacity)}
}

// A chart is narrow enough for its letters to be read on a phone.
const (
	chartWidth, chartHeight = 440, 250
	fontSize                = 12.5
	mostLabel               = 24 // characters, beside an axis
)

// A chart is a plot in the report's style, which skips what is not finite.
type chart struct {
	*plot.Plot
	width, height vg.Length
	grid          *plotter.Grid
	drawn         bool
}

func newChart(xLabel, yLabel string) *chart {
	c := &chart{Plot: plot.New(), width: chartWidth, height: chartHeight, grid: plotter.NewGrid()}
	c.BackgroundColor = nil
	c.X.Label.Text, c.Y.Label.Text = shorten(xLabel, 2*mostLabel), shorten(yLabel, 3*mostLabel/2)
	for _, axis := range []*plot.Axis{&c.X, &c.Y} {
		axis.Label.TextStyle, axis.Tick.Label = lettered(axis.Label.TextStyle), lettered(axis.Tick.Label)
		axis.Label.Padding, axis.Padding, axis.Width = 6, 0, 0
		axis.Tick.Length, axis.Tick.Width, axis.Tick.Marker = 4, 0, plot.TickerFunc(roundTicks)
	}
	c.grid.Vertical.Color, c.grid.Horizontal.Color = grey.shade(0.22), grey.shade(0.22)
	c.grid.Vertical.Width, c.grid.Horizontal.Width = 0.7, 0.7
	c.Add(c.grid)
	return c
}

func lettered(style text.Style) text.Style {
	style.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize}
	style.Color = color.NRGBA{R: 0x3c, G: 0x46, B: 0x54, A: 0xff}
	return style
}

// finite is also false for a number so large that a range of them could overflow.
func finite(x float64) bool { return math.Abs(x) < 1e300 }

func finitePoints(points plotter.XYs) plotter.XYs {
	return slices.DeleteFunc(slices.Clone(points), func(p plotter.XY) bool { return !finite(p.X) || !finite(p.Y) })
}

func (c *chart) add(p plot.Plotter, points plotter.XYs) {
	if len(points) > 0 {
		c.Add(p)
		c.drawn = true
	}
}

func (c *chart) line(points plotter.XYs, ink colour, dashes ...vg.Length) {
	points = finitePoints(points)
	c.add(&plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: ink.shade(1), Width: 2, Dashes: dashes}}, points)
}

// rule draws a thin dashed line to compare the data with.
func (c *chart) rule(x1, y1, x2, y2 float64) {
	if points := finitePoints(plotter.XYs{{X: x1, Y: y1}, {X: x2, Y: y2}}); len(points) == 2 {
		c.Add(&plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: color.Gray{Y: 0x40}, Width: 1, Dashes: []vg.Length{4, 3}}})
	}
}

func (c *chart) dots(points plotter.XYs, ink color.Color, radius vg.Length) {
	points = finitePoints(points)
	c.add(&plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: ink, Radius: radius, Shape: draw.CircleGlyph{}}}, points)
}

func (c *chart) area(outline plotter.XYs, ink color.Color) {
	outline = finitePoints(outline)
	c.add(&plotter.Polygon{XYs: []plotter.XYs{outline}, Color: ink}, outline)
}

func (c *chart) box(x1, y1, x2, y2 float64, ink color.Color) {
	c.area(plotter.XYs{{X: x1, Y: y1}, {X: x2, Y: y1}, {X: x2, Y: y2}, {X: x1, Y: y2}}, ink)
}

// write sets words by a point, aligned as given and moved by the offset.
func (c *chart) write(at plotter.XY, words string, align text.XAlignment, offset vg.Point) {
	if finite(at.X) && finite(at.Y) {
		style := lettered(text.Style{XAlign: align, YAlign: text.YCenter, Handler: c.TextHandler})
		c.Add(&plotter.Labels{XYs: plotter.XYs{at}, Labels: []string{words}, TextStyle: []text.Style{style}, Offset: offset})
	}
}

// rows makes the chart a list from the top down, with row i at y = -i.
func (c *chart) rows(names []string, rowHeight vg.Length) {
	ticks := make(plot.ConstantTicks, len(names))
	for i, name := range names {
		ticks[i] = plot.Tick{Value: float64(-i), Label: shorten(name, mostLabel) + " "}
	}
	c.Y.Tick.Marker, c.Y.Min, c.Y.Max, c.grid.Horizontal.Color = ticks, 0.4-float64(len(names)), 0.7, nil
	c.height = 44 + rowHeight*vg.Length(len(names))
}

// loosen adds a margin to an axis, and gives one to a single value.
func loosen(axis *plot.Axis, share float64) {
	const digits = 1e-9 // a narrower range has no round ticks
	margin := share * (axis.Max - axis.Min)
	if size := math.Abs(axis.Max); margin <= digits*size || margin < 1e-300 {
		if margin = size / 10; margin < 1e-300 {
			margin = 1
		}
	}
	axis.Min, axis.Max = axis.Min-margin, axis.Max+margin
}

// svg draws the chart, or returns nothing if it has no data.
func (c *chart) svg() template.HTML {
	if !c.drawn {
		return ""
	}
	loosen(&c.X, 0.01)
	loosen(&c.Y, 0.01)
	return render(c.width, c.height, c.Draw)
}

// render returns what paint draws on a canvas of that size.
func render(width, height vg.Length, paint func(draw.Canvas)) template.HTML {
	canvas := vgsvg.New(width, height)
	paint(draw.Crop(draw.New(canvas), 2, -6, 2, -4))
	var b strings.Builder
	_, _ = canvas.WriteTo(&b) // a strings.Builder cannot fail
	_, body, _ := strings.Cut(b.String(), "<g ")
	// The page's policy forbids style attributes. Quotes in text are escaped, so only real ones match.
	body = regexp.MustCompile(`style="[^"]*"`).ReplaceAllStringFunc(body, presentation)
	return template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %g %g"><g %s`, float64(width), float64(height), body))
}

// presentation turns a style attribute into presentation attributes, leaving the typeface to the page.
func presentation(style string) string {
	var attributes []string
	for declaration := range strings.SplitSeq(strings.Trim(strings.TrimPrefix(style, "style="), `"`), ";") {
		name, value, ok := strings.Cut(declaration, ":")
		if ok && (name == "font-size" || !strings.HasPrefix(name, "font-")) {
			attributes = append(attributes, name+`="`+value+`"`)
		}
	}
	return strings.Join(attributes, " ")
}
