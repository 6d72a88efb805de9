package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
)

// Page returns the report of the recorded study.
func (r *Record) Page(s output.Study) Page {
	p := studyPage(s)
	p.methods = methods(s)
	convergence := convergenceFigure(s, r.trail, r.last, r.factor)
	if s.Forecast != nil {
		p.arrangeForecast(s, []figure{scenarioFigure(s), r.pairedFigure(s), convergence})
		p.Figures = append(p.Figures, r.insideFigures(s)...)
		return p
	}
	intervals, own := []figure{scenarioFigure(s), differenceFigure(s)}, slices.Concat([]figure{r.levelFigure(s)}, seriesFigures(s), r.insideFigures(s))
	if len(s.Scenarios) == 1 { // one interval adds little to the answer
		p.Figures = slices.Concat(own, []figure{r.runsFigure(s), convergence}, intervals)
	} else {
		p.Figures = slices.Concat(intervals, own, []figure{r.pairedFigure(s), convergence})
	}
	p.arrangeCentre(s)
	p.Figures = slices.Insert(p.Figures, 0, tornadoFigure(s))
	return p
}

// StoredPage returns the report of a study whose runs were made elsewhere.
func StoredPage(s output.Study) Page {
	r := &Record{scenarios: []kept{newKept(model.Spec{}, "")}}
	_ = r.AddResult(&s) // which never fails
	return r.Page(s)
}

// studyPage returns all but the figures.
func studyPage(s output.Study) Page {
	p := Page{
		Title: s.Model, Subtitle: s.Summary, Method: s.Design(), Answer: s.Verdict(), Warnings: s.Warnings,
		Notes: slices.Concat(s.Inputs, s.Remarks()), Parameters: parameters(s),
		Legend: "± is the half-width of the " + output.Percent(s.Level) + " confidence interval: the error of the estimate, not the range of single runs.",
	}
	if len(p.Answer) == 0 {
		s.Aims = s.Aims[:min(len(s.Aims), 3)]
		p.Answer = s.Verdict()
	}
	for _, extra := range s.Extras {
		p.Findings = append(p.Findings, extra.Lines...)
	}
	if s.Partial {
		p.Warnings = slices.Concat([]string{"This is a partial result: the study was stopped early."}, p.Warnings)
	}
	var more bool
	if p.Tables, more = s.Tables(); more {
		s.Details = true
		all, _ := s.Tables()
		p.MoreTables = slices.DeleteFunc(all, func(t output.Table) bool {
			return slices.ContainsFunc(p.Tables, func(shown output.Table) bool { return slices.EqualFunc(t, shown, slices.Equal) })
		})
	}
	if slices.ContainsFunc(p.Tables, func(t output.Table) bool { return slices.Contains(t[0], "factor") }) {
		p.Legend += " The factor is how many times smaller the variance is than with plain, independent runs."
	}
	for _, m := range s.Metrics {
		if m.Doc != "" && !m.Detail && len(p.Glossary) < mostRows {
			p.Glossary = append(p.Glossary, [2]string{m.Name, m.Doc})
		}
	}
	return p
}

// parameters lists the base's parameters, and beside them what each scenario changes.
// The members of a series, such as every activity's duration, appear only if changed.
func parameters(s output.Study) output.Table {
	if len(s.Parameters) == 0 || len(s.Parameters[0]) == 0 {
		return nil
	}
	rows := output.Table{append([]string{"parameter"}, s.Scenarios[:min(len(s.Parameters), mostColours)]...)}
	if len(s.Scenarios) == 1 {
		rows[0][1] = "value"
	}
	for i, base := range s.Parameters[0] {
		row, changed := []string{base.Name, base.Value}, false
		for _, own := range s.Parameters[1 : len(rows[0])-1] {
			cell := "same"
			if i < len(own) && own[i].Name == base.Name && own[i].Value != base.Value {
				cell, changed = own[i].Value, true
			}
			row = append(row, cell)
		}
		if changed || !strings.Contains(base.Name, ".") {
			rows = append(rows, row)
		}
	}
	return rows
}

// withUnit returns a metric's name for an axis.
func withUnit(s output.Study, metric string) string {
	if unit := s.MetricNamed(metric).Unit; unit != "" {
		return metric + " (" + unit + ")"
	}
	return metric
}

func scenarioKeys(s output.Study) []key {
	var keys []key
	for i, name := range s.Scenarios[:min(len(s.Scenarios), mostColours)] {
		keys = append(keys, key{name, colour(i)})
	}
	if len(keys) < 2 {
		return nil
	}
	return keys
}

func scenarioColour(i int) colour { return min(colour(i), grey) }

// scenarioRows returns the estimates of that kind of the study's metric.
func scenarioRows(s output.Study, kind experiment.Kind) []row {
	var rows []row
	for _, e := range s.Estimates {
		if e.Kind == kind && e.Metric == s.Metric {
			rows = append(rows, row{e.Scenario, e.Interval, scenarioColour(slices.Index(s.Scenarios, e.Scenario))})
		}
	}
	return rows
}

func scenarioFigure(s output.Study) figure {
	f := figure{
		ID: "scenarios", Title: s.Metric + " by scenario", Caption: intervalCaption(s),
		SVG: intervalChart(withUnit(s, s.Metric), scenarioRows(s, experiment.KindMean), false),
	}
	if len(s.Scenarios) == 1 {
		f.Title = "The estimate of " + s.Metric
	}
	if doc := s.MetricNamed(s.Metric).Doc; doc != "" {
		f.Caption = sentence(doc) + " " + f.Caption
	}
	return f
}

func differenceFigure(s output.Study) figure {
	return figure{
		ID: "differences", Title: "Change from " + s.Scenarios[0], Caption: differenceCaption(s),
		SVG: intervalChart("change in "+withUnit(s, s.Metric), scenarioRows(s, experiment.KindDifference), true),
	}
}

func intervalCaption(s output.Study) string {
	return fmt.Sprintf("Each bar is a %s confidence interval of the average, not the range of single runs.", output.Percent(s.Level))
}

func differenceCaption(s output.Study) string {
	return fmt.Sprintf("A difference is clear if its %s interval stays on one side of the dashed line.", output.Percent(s.Level))
}

// sentence makes one of a phrase.
func sentence(phrase string) string {
	runes := []rune(phrase)
	if len(runes) == 0 {
		return ""
	}
	return strings.ToUpper(string(runes[0])) + strings.TrimSuffix(string(runes[1:]), ".") + "."
}

// pairedFigure needs runs, and scenarios whose draws are related.
func (r *Record) pairedFigure(s output.Study) figure {
	if len(r.scenarios) < 2 || !slices.Contains(s.Plugins, "crn") && !slices.Contains(s.Plugins, "concordant") {
		return figure{}
	}
	x, y := r.scenarios[0].values[aimField], r.scenarios[1].values[aimField]
	f := pairFigure(s.Scenarios[0], s.Scenarios[1], x, y)
	f.Title = s.Metric + " in pairs of runs"
	f.Caption = "Each dot is one set of random numbers, run in both scenarios. " + f.Caption
	if slices.Contains(s.Plugins, "is") {
		f.Caption += " Importance sampling makes rare runs look common here."
	}
	return f
}

// runsFigure shows how single runs vary, unless another figure does.
func (r *Record) runsFigure(s output.Study) figure {
	k := r.scenarios[0]
	if k.event != nil {
		return figure{}
	}
	return figure{
		ID: "runs", Title: s.Metric + " in single runs", SVG: histogram(withUnit(s, s.Metric), k.values[aimField], k.weights).svg(),
		Caption: fmt.Sprintf("How %s runs varied. One run may land far outside the interval, which is for the average of many.", output.Count(int64(len(k.weights)))),
	}
}

// levelFigure is the S-curve of an output that another says to exceed a level.
func (r *Record) levelFigure(s output.Study) figure {
	base := r.scenarios[0]
	if base.event == nil || len(base.weights) == 0 {
		return figure{}
	}
	name := base.event.Exceeds
	c := newChart(withUnit(s, name), "chance")
	var levels []float64
	for i, k := range r.scenarios {
		if k.event != nil && k.event.Exceeds == name {
			c.line(cumulative(k.values[levelField], k.weights), colour(i))
			levels = append(levels, k.event.Level)
		}
	}
	low, high := c.X.Min, c.X.Max
	for i, level := range levels {
		// A level far from every run would flatten the curve.
		if !slices.Contains(levels[:i], level) && level > low-2*(high-low) && level < high+2*(high-low) {
			c.rule(level, 0, level, 1)
			c.write(plotter.XY{X: level, Y: 0.04 + 0.08*float64(i)}, fmt.Sprintf("%.6g", level), text.XLeft, vg.Point{X: 4})
		}
	}
	caption := fmt.Sprintf("Drawn from %s runs.", output.Count(int64(len(base.weights))))
	if e, ok := s.Find(experiment.KindMean, s.Scenarios[0], base.event.Name); ok {
		meaning := cmp.Or(s.MetricNamed(e.Metric).Doc, "probability of "+e.Metric)
		if len(s.Scenarios) > 1 {
			meaning = "for " + e.Scenario + ", the " + meaning
		}
		caption += " " + sentence(fmt.Sprintf("%s (over %.6g): %s", meaning, base.event.Level, output.Value(e.Interval)))
	}
	inShares(&c.Y)
	return figure{ID: "s-curve", Title: "The chance that " + name + " stays within a limit", Keys: scenarioKeys(s), SVG: c.svg(), Caption: caption}
}
