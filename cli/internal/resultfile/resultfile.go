// Package resultfile reads a table of results that any simulator made, and has
// package analysis estimate from its columns.
package resultfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/analysis"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
)

// Request says what to estimate. If it names no column but controls, it asks for
// the mean of every column that does more than label the rows.
type Request struct {
	analysis.Request
	DifferenceTexts []string // each as "A-B"
	RatioTexts      []string // each as "A/B"
}

// Analysis is the estimates with the data behind them.
type Analysis struct {
	output.Study
	// Values are the first metric's, row by row, for the first scenario. They are
	// nil if the rows carry weights.
	Values []float64
	// Series says that they are one long run, and Dropped how many were left out at its start.
	Series  bool
	Dropped int
	// Pair names the columns of the first difference, and Paired holds their values.
	Pair   [2]string
	Paired [2][]float64
}

// Analyze reads the table and makes the estimates.
func Analyze(src table.Source, req Request) (*Analysis, error) {
	read, err := newReader(src)
	if err != nil {
		return nil, err
	}
	d, err := req.load(read)
	if err != nil {
		return nil, err
	}
	if req.Block = d.block; req.Block > 0 && req.Series {
		return nil, fmt.Errorf("%s: its rows are separate runs, not one long run; leave out --batch-means", src.Label())
	}
	result, err := analysis.Run(req.Request, d.scenarios...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", src.Label(), err)
	}
	out, first := &Analysis{Series: req.Series, Dropped: result.Dropped}, d.scenarios[0]
	if first.Weights == nil {
		out.Values = first.Columns[result.Metric]
	}
	if len(req.Differences) > 0 {
		out.Pair = req.Differences[0]
		out.Paired = [2][]float64{first.Columns[out.Pair[0]], first.Columns[out.Pair[1]]}
	}
	for _, note := range result.Notes { // they are about the input, and no plugin's
		d.notes = append(d.notes, note.Text)
	}
	result.Notes = nil
	out.Study = output.Study{Result: result.Result, Summary: src.Label(), Method: req.method(result), Inputs: d.notes, Details: true}
	return out, nil
}

// load completes the request, and reads the columns that it uses.
func (r *Request) load(read reader) (_ *data, err error) {
	if r.Differences, err = splitAll(read, r.DifferenceTexts, "--difference", "-"); err != nil {
		return nil, err
	}
	if r.Ratios, err = splitAll(read, r.RatioTexts, "--ratio", "/"); err != nil {
		return nil, err
	}
	var controls, notes []string
	for _, c := range r.Controls {
		controls = append(controls, c.Column)
	}
	if len(r.Metrics)+len(r.Differences)+len(r.Ratios)+len(r.Quantiles) == 0 {
		if r.Metrics, notes, err = read.metrics(controls); err != nil {
			return nil, err
		}
	}
	d, err := read.columns(r.Columns())
	if err != nil {
		return nil, err
	}
	d.notes = append(d.notes, notes...)
	return d, nil
}

func splitAll(read reader, texts []string, flag, sign string) ([][2]string, error) {
	var pairs [][2]string
	for _, text := range texts {
		pair, err := split(read, text, sign)
		if err != nil {
			return nil, fmt.Errorf("%s %q: %w", flag, text, err)
		}
		pairs = append(pairs, pair)
	}
	return pairs, nil
}

// split cuts "A-B" in two. Headers may hold the sign too, so it looks for the one
// cut that leaves a column on each side.
func split(read reader, text, sign string) ([2]string, error) {
	const mostSigns = 9
	var cuts [][2]string
	parts := strings.SplitN(text, sign, mostSigns+1)
	for i := 1; i < len(parts); i++ {
		left, right := strings.TrimSpace(strings.Join(parts[:i], sign)), strings.TrimSpace(strings.Join(parts[i:], sign))
		if left != "" && right != "" {
			cuts = append(cuts, [2]string{left, right})
		}
	}
	if len(cuts) > 1 {
		cuts = slices.DeleteFunc(cuts, func(cut [2]string) bool {
			_, err := read.columns(cut[:])
			return err != nil
		})
	}
	switch len(cuts) {
	case 0:
		return [2]string{}, fmt.Errorf("write two columns of numbers with %s between them, such as new%sold", sign, sign)
	case 1:
		return cuts[0], nil
	}
	return [2]string{}, errors.New("it can be read in two ways; give the columns by number, or rename them with --column NAME=HEADER")
}

// method says in a line what the estimates rest on.
func (r *Request) method(result *analysis.Result) string {
	text := output.Count(result.Reps) + " rows, taken as independent runs"
	switch {
	case r.Block > 0:
		return output.Study{Result: result.Result}.Design()
	case r.Series:
		text = fmt.Sprintf("one long run, in %d batches of %s rows", result.Units, output.Count(result.Reps/result.Units))
	}
	if len(r.Controls) > 0 {
		text += ", " + textutil.Count(len(r.Controls), "control")
	}
	return text
}
