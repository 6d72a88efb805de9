// Package fitting fits the usual families to a file of observations, and writes the outcome.
package fitting

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/cli/internal/input"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/cli/internal/shell"
	"github.com/desrun/desrun/dist/fit"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/stats"
)

// Result is the fits to one sample.
type Result struct {
	fit.Ranking
	File     string
	Values   []float64
	Censored int      // how many of them
	Inputs   []string // how the file was understood
}

// Run reads a sample and fits every family to it. Unless kind is unknown, it overrules what the file shows.
func Run(src table.Source, kind fit.Kind) (*Result, error) {
	read, err := table.ReadSample(src)
	if err != nil {
		return nil, err
	}
	sample := input.Observed(read)
	sample.Kind = cmp.Or(kind, sample.Kind)
	r := &Result{File: src.Label(), Values: read.Values, Inputs: read.Notes}
	if r.Ranking, err = sample.All(); err != nil {
		return nil, fmt.Errorf("%s: %w", r.File, err)
	}
	for _, censored := range read.Censored {
		if censored {
			r.Censored++
		}
	}
	switch whole := !slices.ContainsFunc(r.Values, func(x float64) bool { return x < 0 || x != math.Trunc(x) }); {
	case kind == fit.Counts && r.Kind != kind:
		return nil, fmt.Errorf("%s: counts must be whole numbers from 0 to 1e9, and not censored; leave out --as counts", r.File)
	case kind == fit.Unknown && r.Kind == fit.Counts:
		r.Inputs = append(r.Inputs, "took the whole numbers as counts; if they are rounded measurements, add --as continuous")
	case kind == fit.Unknown && whole && r.Censored == 0:
		r.Inputs = append(r.Inputs, "took the whole numbers as rounded measurements; if they are counts, add --as counts")
	}
	r.Warnings = slices.Concat(read.Warnings, r.Warnings)
	if stats.Correlated(r.Values) && !slices.IsSorted(r.Values) {
		r.Warnings = append(r.Warnings, "each value is correlated with the next; unless the file was only sorted, independent draws will not behave like these data")
	}
	return r, nil
}

// Sample describes the observations in a line.
func (r *Result) Sample() string {
	text := fmt.Sprintf("%s values from %.6g to %.6g", output.Count(int64(len(r.Values))), slices.Min(r.Values), slices.Max(r.Values))
	if r.Censored > 0 {
		return fmt.Sprintf("%s, of which %s are censored", text, output.Count(int64(r.Censored)))
	}
	mean, sd := stat.MeanStdDev(r.Values, nil)
	return fmt.Sprintf("%s, mean %.6g, standard deviation %.6g", text, mean, sd)
}

// Verdict names the fit to simulate with.
func (r *Result) Verdict() []string {
	lines := []string{fmt.Sprintf("The best fit is %s.", r.Best.Dist)}
	switch first := r.Fits[0]; {
	case first.Family == r.Best.Family:
	case first.Dist.Quantile(0) < 0 && slices.Min(r.Values) >= 0:
		lines = append(lines, fmt.Sprintf("The %s has a lower AIC, but it can be negative and the data are not.", first.Family))
	default:
		lines = append(lines, fmt.Sprintf("The %s has a lower AIC, but by too little to rule out every value beyond the data.", first.Family))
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
	for i := 0; i < len(r.Skipped); i++ {
		families, verb := r.Skipped[i].Family, "was"
		for ; i+1 < len(r.Skipped) && r.Skipped[i+1].Reason == r.Skipped[i].Reason; i++ {
			families, verb = families+", "+r.Skipped[i+1].Family, "were"
		}
		lines = append(lines, fmt.Sprintf("%s %s not fitted: %s", families, verb, r.Skipped[i].Reason))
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
	Censored int        `json:"censored"`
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
		Format: jsonFormat, File: r.File, N: len(r.Values), Censored: r.Censored, Best: r.Best.Family,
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
