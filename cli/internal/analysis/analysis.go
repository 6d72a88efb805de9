// Package analysis estimates from a table of results that any simulator made.
//
// Every table is first reduced to independent units: a row, a batch of rows of one
// long run, or a unit of our own samples file. So controls, differences, ratios and
// quantiles work alike on all three.
package analysis

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
	"github.com/desrun/desrun/stats"
)

// Request says what to estimate. If it names no column but controls, it asks for
// the mean of every column that does more than label the rows.
type Request struct {
	Metrics     []string
	Differences []string // each as "A-B"
	Ratios      []string // each as "A/B"
	Quantiles   []experiment.Quantile
	Controls    []Control
	Variance    Variance
	// Batches, unless 0, says that the rows are one long run, to be cut into as many batches.
	Batches int
	Level   float64
}

// Control is a column of known mean.
type Control struct {
	Column string
	Mean   float64
}

// Variance says whether and how to estimate the metrics' variances.
type Variance int

// The jackknife holds for any distribution; chi-squared is exact for the normal alone.
const (
	NoVariance Variance = iota
	Jackknife
	ChiSquared
)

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

// Run reads the table and makes the estimates.
func Run(src table.Source, req Request) (*Analysis, error) {
	if !(req.Level > 0 && req.Level < 1) {
		return nil, fmt.Errorf("level %v is not between 0 and 1; for 95%% give 0.95", req.Level)
	}
	read, err := newReader(src)
	if err != nil {
		return nil, err
	}
	a := &analyst{Request: req}
	if err := a.load(read); err != nil {
		return nil, err
	}
	out := &Analysis{Series: req.Batches != 0}
	if a.weights == nil {
		out.Values = a.columns[a.Metrics[0]][0]
	}
	if len(a.differences) > 0 {
		out.Pair = a.differences[0]
		out.Paired = [2][]float64{a.columns[out.Pair[0]][0], a.columns[out.Pair[1]][0]}
	}
	if out.Series {
		out.Dropped, err = a.batch()
	}
	if err == nil {
		err = a.estimate()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", src.Label(), err)
	}
	out.Study = output.Study{Result: a.result, Summary: src.Label(), Method: a.method(), Inputs: a.notes, Details: true}
	return out, nil
}

// An analyst carries out one request.
type analyst struct {
	Request
	*data
	differences, ratios [][2]string
	result              *experiment.Result
	doubts              doubts
}

// load reads the columns, and completes Metrics with all those that the request uses.
func (a *analyst) load(read reader) (err error) {
	if a.differences, err = splitAll(read, a.Differences, "--difference", "-"); err != nil {
		return err
	}
	if a.ratios, err = splitAll(read, a.Ratios, "--ratio", "/"); err != nil {
		return err
	}
	names := slices.Clone(a.Metrics)
	for _, pair := range slices.Concat(a.differences, a.ratios) {
		names = append(names, pair[:]...)
	}
	for _, q := range a.Quantiles {
		if !(q.Q > 0 && q.Q < 1) {
			return fmt.Errorf("quantile %v of %s is not between 0 and 1", q.Q, q.Metric)
		}
		names = append(names, q.Metric)
	}
	var controls, notes []string
	for _, c := range a.Controls {
		controls = append(controls, c.Column)
	}
	if len(names) == 0 {
		if names, notes, err = read.metrics(controls); err != nil {
			return err
		}
	}
	a.Metrics = distinct(names)
	if a.data, err = read.columns(distinct(slices.Concat(a.Metrics, controls))); err != nil {
		return err
	}
	a.notes = append(a.notes, notes...)
	return nil
}

func distinct(names []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		again := seen[name]
		seen[name] = true
		return again
	})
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

// batch drops the warm-up of one long run and makes its batches the units. It
// returns the number of rows dropped.
func (a *analyst) batch() (int, error) {
	const fewestRows, fewestPerBatch = 50, 2
	rows := a.runs()
	switch {
	case a.own:
		return 0, errors.New("its rows are separate runs, not one long run; leave out --batch-means")
	case a.Batches < 2:
		return 0, errors.New("batch means need at least 2 batches; 20 is usual")
	case rows < fewestRows:
		return 0, fmt.Errorf("batch means need at least %d rows, and there are %d", fewestRows, rows)
	}
	warmup := 0
	for _, name := range a.Metrics {
		drop, settled, err := stats.Warmup(a.columns[name][0])
		if err != nil {
			return 0, err
		}
		if warmup = max(warmup, drop); !settled {
			a.doubts.add(doubtDrift, name)
		} else if drop > rows/4 {
			a.doubts.add(doubtWarmup, name)
		}
	}
	if a.block = (rows - warmup) / a.Batches; a.block < fewestPerBatch {
		return 0, fmt.Errorf("the %d rows after the warm-up are too few for %d batches; give fewer, or a longer run", rows-warmup, a.Batches)
	}
	dropped := rows - a.block*a.Batches
	for _, column := range a.columns {
		column[0] = column[0][dropped:]
	}
	a.notef("dropped %s as warm-up, by MSER-5", textutil.Count(warmup, "row"))
	if dropped > warmup {
		a.notef("dropped the next %d too, to make equal batches", dropped-warmup)
	}
	return dropped, nil
}

// method says in a line what the estimates rest on.
func (a *analyst) method() string {
	text := output.Count(int64(a.runs())) + " rows, taken as independent runs"
	switch {
	case a.own:
		return output.Study{Result: a.result}.Design()
	case a.Batches > 0:
		text = fmt.Sprintf("one long run, in %d batches of %s rows", a.Batches, output.Count(int64(a.block)))
	}
	if len(a.Controls) > 0 {
		text += ", " + textutil.Count(len(a.Controls), "control")
	}
	return text
}
