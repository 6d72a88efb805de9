package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

const heading = `| workload | per | ns | release, ns | release ÷ now | SimPy, ns | SimPy ÷ now | also |
| --- | --- | ---: | ---: | ---: | ---: | ---: | --- |
`

// A session is what the workloads are measured with.
type session struct {
	size
	today, release *tree // nil if there is none to build from
	simPy          simPy
}

// printTable measures the workloads, and prints each row as soon as it is known.
// A workload that fails does not stop the others.
func (s session) printTable(ctx context.Context, w io.Writer, rows []workload) error {
	fmt.Fprintf(w, "%s. %s. %s.\nOne core unless a row says otherwise; best of %d", machine(), s.release, s.simPy, s.repeats)
	if s.size == full {
		fmt.Fprint(w, ", or of 3 for SimPy and the longest workloads. Memory is measured once.")
	} else {
		fmt.Fprint(w, ". The work is cut short, so the figures are rough.")
	}
	fmt.Fprint(w, "\n\n", heading)
	var failures []error
	for _, row := range rows {
		if row.cores > runtime.NumCPU() {
			printRemark(w, row, fmt.Sprintf("needs %d cores", row.cores))
			continue
		}
		r, err := s.read(ctx, row)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", row.name, err))
			printRemark(w, row, "**failed**")
			continue
		}
		row.print(w, r)
	}
	return errors.Join(failures...)
}

func (s session) read(ctx context.Context, w workload) (reading, error) {
	release := s.release.job(w.name, s.size)
	if c := w.command; c != nil {
		w.job, w.baseline, release = s.today.run(c), s.today.run(c.baseline), s.release.run(c)
	}
	costs, err := best(ctx, min(cmp.Or(w.repeats, s.repeats), s.repeats), w.job, w.baseline, release)
	if err != nil {
		return reading{}, err
	}
	theirs, err := best(ctx, min(3, s.repeats), s.simPy.job(w.peer))
	if err != nil {
		return reading{}, fmt.Errorf("SimPy: %w", err)
	}
	return reading{job: costs[0], baseline: costs[1], release: costs[2], peer: theirs[0]}, nil
}

func (w workload) print(out io.Writer, r reading) {
	cells := []string{w.name, w.per, number(r.job.each())}
	for _, other := range []cost{r.release, r.peer} {
		if other.count == 0 {
			cells = append(cells, "", "")
		} else {
			cells = append(cells, number(other.each()), number(other.each()/r.job.each()))
		}
	}
	var also []string
	for _, f := range w.figures {
		also = append(also, number(f.of(r))+f.unit)
	}
	fmt.Fprintf(out, "| %s | %s |\n", strings.Join(cells, " | "), strings.Join(also, "; "))
}

func printRemark(out io.Writer, w workload, remark string) {
	fmt.Fprintf(out, "| %s | %s | | | | | | %s |\n", w.name, w.per, remark)
}

// number gives x to three digits.
func number(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	if math.Abs(x) >= 1000 && !math.IsInf(x, 0) {
		return whole(int64(x))
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// whole gives n with its thousands marked.
func whole[N int | int64](n N) string { return message.NewPrinter(language.English).Sprintf("%d", n) }
