// Package fitting fits the usual families to a file of observations, and writes the outcome.
package fitting

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/cli/internal/shell"
	"github.com/desrun/desrun/dist/fit"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/stats"
)

// Result is the fits to one sample.
type Result struct {
	fit.Ranking
	Best     fit.Fit // the one that fit(FILE) takes
	File     string
	Values   []float64
	Inputs   []string // how the file was understood
	Warnings []string
}

// Run reads a sample and fits every family to it.
func Run(src table.Source) (*Result, error) {
	sample, err := table.ReadSample(src)
	if err != nil {
		return nil, err
	}
	r := &Result{File: src.Label(), Values: sample.Values, Inputs: sample.Notes}
	if r.Ranking, err = fit.All(r.Values); err == nil {
		r.Best, err = fit.Best(r.Values)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.File, err)
	}
	r.Warnings = r.warnings()
	return r, nil
}

func (r *Result) warnings() (warnings []string) {
	// Kolmogorov's 5% point is for a distribution given beforehand, and so is lenient to a fitted one.
	const few, kolmogorov = 30, 1.358
	n := len(r.Values)
	if n < few {
		warnings = append(warnings, fmt.Sprintf("only %d values: they say little about the family, and less about its tail", n))
	}
	if r.Best.KS*math.Sqrt(float64(n)) > kolmogorov {
		warnings = append(warnings, fmt.Sprintf("even the best fit is further from the data than chance explains (KS %.3f), "+
			"perhaps because they are rounded or mixed; consider empirical(%s)", r.Best.KS, r.File))
	}
	if stats.Correlated(r.Values) && !slices.IsSorted(r.Values) {
		warnings = append(warnings, "each value is correlated with the next; unless the file was only sorted, independent draws will not behave like these data")
	}
	return warnings
}

// Sample describes the observations in a line.
func (r *Result) Sample() string {
	mean, sd := stat.MeanStdDev(r.Values, nil)
	return fmt.Sprintf("%s values from %.6g to %.6g, mean %.6g, standard deviation %.6g",
		output.Count(int64(len(r.Values))), slices.Min(r.Values), slices.Max(r.Values), mean, sd)
}

// Verdict names the fit to simulate with.
func (r *Result) Verdict() []string {
	lines := []string{fmt.Sprintf("The best fit is %s.", r.Best.Dist)}
	switch first := r.Fits[0]; {
	case first.Family == r.Best.Family:
	case first.Dist.Quantile(0) < 0 && slices.Min(r.Values) >= 0:
		lines = append(lines, fmt.Sprintf("The %s has a lower AIC, but it can be negative and the data are not.", first.Family))
	default:
		lines = append(lines, fmt.Sprintf("The %s has a lower AIC, but by too little to rule out every larger value.", first.Family))
	}
	return append(lines, "To simulate with it: --set "+shell.Join("PARAM="+r.Best.Dist.String()))
}

// Table returns the fits by rising AIC.
func (r *Result) Table() output.Table {
	rows := output.Table{{"spec", "AIC", "above lowest", "KS", "AD"}}
	for _, f := range r.Fits {
		rows = append(rows, []string{
			f.Dist.String(), fmt.Sprintf("%.1f", f.AIC), fmt.Sprintf("%.1f", f.AIC-r.Fits[0].AIC), fmt.Sprintf("%.4f", f.KS), fmt.Sprintf("%.2f", f.AD),
		})
	}
	return rows
}

// Legend explains the table.
const Legend = "Lower is better for AIC, KS (Kolmogorov-Smirnov) and AD (Anderson-Darling); under 2 of AIC means little."

// Omissions says why any family is not in the table.
func (r *Result) Omissions() []string {
	var lines []string
	for _, s := range r.Skipped {
		lines = append(lines, fmt.Sprintf("%s was not fitted: %s", s.Family, s.Reason))
	}
	return lines
}

// Write writes the result in one of [output.Formats].
func (r *Result) Write(w io.Writer, format string) error {
	switch format {
	case "json":
		return output.WriteJSON(w, r.document())
	case "csv":
		return r.writeCSV(w)
	}
	var t output.Text
	t.Paragraph(append([]string{"fit: " + r.File, r.Sample()}, r.Inputs...)...)
	t.Paragraph(r.Verdict()...)
	t.Table(r.Table())
	closing := append(r.Omissions(), Legend)
	for _, warning := range r.Warnings {
		closing = append(closing, "warning: "+warning)
	}
	t.Paragraph(closing...)
	_, err := io.WriteString(w, t.String())
	return err
}

func (r *Result) writeCSV(w io.Writer) error {
	rows := [][]string{{"family", "spec", "log_likelihood", "aic", "ks", "ad", "best"}}
	for _, f := range r.Fits {
		row := []string{f.Family, f.Dist.String()}
		for _, x := range []float64{f.LogLikelihood, f.AIC, f.KS, f.AD} {
			row = append(row, output.Number(x).String())
		}
		rows = append(rows, append(row, strconv.FormatBool(f.Family == r.Best.Family)))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// jsonFormat is the version of the JSON. Fields may be added without raising it.
const jsonFormat = 1

type document struct {
	Format   int        `json:"format"`
	File     string     `json:"file"`
	N        int        `json:"n"`
	Mean     float64    `json:"mean"`
	SD       float64    `json:"sd"`
	Best     string     `json:"best"`
	Inputs   []string   `json:"inputs"`
	Warnings []string   `json:"warnings"`
	Fits     []jsonFit  `json:"fits"`
	Skipped  []jsonSkip `json:"skipped"`
}

type jsonFit struct {
	Family        string             `json:"family"`
	Params        map[string]float64 `json:"params"`
	Spec          string             `json:"spec"`
	LogLikelihood float64            `json:"log_likelihood"`
	AIC           float64            `json:"aic"`
	KS            float64            `json:"ks"`
	AD            float64            `json:"ad"`
}

type jsonSkip struct {
	Family string `json:"family"`
	Reason string `json:"reason"`
}

func (r *Result) document() document {
	doc := document{
		Format: jsonFormat, File: r.File, N: len(r.Values), Best: r.Best.Family,
		Inputs: append([]string{}, r.Inputs...), Warnings: append([]string{}, r.Warnings...), Skipped: []jsonSkip{},
	}
	doc.Mean, doc.SD = stat.MeanStdDev(r.Values, nil)
	for _, f := range r.Fits {
		doc.Fits = append(doc.Fits, jsonFit{f.Family, f.Params, f.Dist.String(), f.LogLikelihood, f.AIC, f.KS, f.AD})
	}
	for _, s := range r.Skipped {
		doc.Skipped = append(doc.Skipped, jsonSkip(s))
	}
	return doc
}
