package output

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/desrun/desrun/internal/textutil"
)

func (s Study) text() string {
	var t Text
	title := s.Model
	if s.Summary != "" {
		title += ": " + s.Summary
	}
	head, verdict, inputs := []string{title, s.Design()}, s.Verdict(), s.Inputs
	if s.Forecast == nil {
		head, inputs = append(head, inputs...), nil
	}
	t.Paragraph(head...)
	if s.Partial {
		t.Paragraph("PARTIAL RESULT: the study was stopped early. The intervals hold for the runs made.")
	}
	tables, more := s.Tables()
	if f := s.Forecast; f != nil {
		t.Paragraph(f.Answer()...)
		own, cut := f.tables(s.Details)
		for _, table := range own {
			t.Table(table)
		}
		verdict, more = append(verdict, f.SamplingError(s.Level)...), more || cut
	}
	t.Paragraph(verdict...)
	for _, table := range tables {
		t.Table(table)
	}
	for _, extra := range s.Extras {
		t.Paragraph(extra.Lines...)
	}
	t.Paragraph(slices.Concat(inputs, s.Remarks())...)
	legend := "± is the half-width at " + Percent(s.Level) + ", for the estimate and not for single runs"
	if len(s.Plugins) > 0 && (s.Settings == nil || slices.ContainsFunc(tables, func(t Table) bool { return slices.Contains(t[0], "factor") })) {
		legend += "; factor is how many times smaller the variance is"
	}
	if more {
		legend += "; --details shows more"
	}
	closing := []string{legend + "."}
	for _, w := range s.Warnings {
		closing = append(closing, "warning: "+w)
	}
	t.Paragraph(closing...)
	return t.String()
}

// Remarks returns what the plugins found.
func (s Study) Remarks() []string {
	var lines []string
	for _, n := range s.Notes {
		lines = append(lines, n.Plugin+": "+n.Text)
	}
	if finite(s.EffectiveRuns) {
		lines = append(lines, fmt.Sprintf("The effective sample size is %s of %s runs.", About(s.EffectiveRuns), Count(s.Reps)))
	}
	return lines
}

// Text builds a terminal's output from blocks, with nothing in them that could steer it.
type Text struct{ b strings.Builder }

// Paragraph adds lines, if there are any, after a blank one.
func (t *Text) Paragraph(lines ...string) {
	if len(lines) > 0 && t.b.Len() > 0 {
		t.b.WriteByte('\n')
	}
	for _, line := range lines {
		t.b.WriteString(textutil.Printable(line) + "\n")
	}
}

// Table adds rows in aligned columns, after a blank line.
func (t *Text) Table(rows Table) {
	var aligned strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 3, ' ', 0)
	for _, row := range rows {
		for _, cell := range row {
			fmt.Fprint(w, textutil.Printable(cell), "\t")
		}
		fmt.Fprintln(w)
	}
	_ = w.Flush() // a strings.Builder cannot fail
	if t.b.Len() > 0 {
		t.b.WriteByte('\n')
	}
	for line := range strings.Lines(aligned.String()) {
		t.b.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
}

// String returns the text so far.
func (t *Text) String() string { return t.b.String() }
