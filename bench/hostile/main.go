// Hostile repeats studies of ordinary models that are hard on intervals, and prints a
// Markdown table of how often an interval missed the truth with no warning.
//
//	go run ./bench/hostile
//	go run ./bench/hostile -cases 'rework*' -seeds 2000
//	go run ./bench/hostile -cases 'generated*' -models 40 -cells
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/experiment/coverage"
)

// A cell is one study with a known truth. Cells of one row are shown together, by their worst.
type cell struct {
	row, name string
	study     experiment.Study
	target    coverage.Target
}

type options struct {
	pattern       string
	seeds, models int
	cells         bool
}

func main() {
	var o options
	flag.StringVar(&o.pattern, "cases", "*", "the `names` of the rows; * matches anything")
	flag.IntVar(&o.seeds, "seeds", 500, "studies in each cell")
	flag.IntVar(&o.models, "models", 12, "models to generate")
	flag.BoolVar(&o.cells, "cells", false, "show each generated model in a row of its own")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := o.run(ctx, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "hostile:", err)
		os.Exit(1)
	}
}

func (c cell) observe(ctx context.Context, seeds int) (coverage.Observed, error) {
	c.target.PlainVariance = 1 // which saves the plain studies; no factor is shown
	reports, err := coverage.Run(ctx, c.study, seeds, c.target)
	if err != nil {
		return coverage.Observed{}, fmt.Errorf("%s %s: %w", c.row, c.name, err)
	}
	return reports[0].Observed, nil
}

// summary is the worst and the mean of a row's cells.
type summary struct {
	cells                                                          float64
	coverage, leastCoverage, warned, silent, mostSilent, halfWidth float64
}

func (s *summary) add(o coverage.Observed) {
	if s.cells++; s.cells == 1 {
		s.leastCoverage = 1
	}
	s.coverage, s.leastCoverage = s.coverage+o.Coverage.Estimate, min(s.leastCoverage, o.Coverage.Estimate)
	s.silent, s.mostSilent = s.silent+o.SilentMisses.Estimate, max(s.mostSilent, o.SilentMisses.Estimate)
	s.warned, s.halfWidth = s.warned+o.Warned, o.HalfWidth
}

func (s *summary) row(name string) string {
	if s.cells == 1 {
		return fmt.Sprintf("| %s | %.1f | %.1f | %.1f | %.3g |\n", name, 100*s.coverage, 100*s.warned, 100*s.silent, s.halfWidth)
	}
	return fmt.Sprintf("| %s | %.1f (least %.1f) | %.1f | %.1f (most %.1f) | - |\n",
		name, 100*s.coverage/s.cells, 100*s.leastCoverage, 100*s.warned/s.cells, 100*s.silent/s.cells, 100*s.mostSilent)
}

// run prints each row as soon as it is known.
func (o options) run(ctx context.Context, w io.Writer) error {
	fmt.Fprint(w, "| study | covered, % | warned, % | silent misses, % | half-width |\n| --- | ---: | ---: | ---: | ---: |\n")
	cells, s := append(listed(), generated(o.models)...), summary{}
	for i, c := range cells {
		if ok, err := path.Match(o.pattern, strings.ReplaceAll(c.row, "/", " ")); err != nil {
			return fmt.Errorf("-cases %q: %w", o.pattern, err)
		} else if !ok {
			continue
		}
		observed, err := c.observe(ctx, o.seeds)
		if err != nil {
			return err
		}
		name := c.row
		if o.cells && c.name != "" {
			name += ": " + c.name
		}
		if s.add(observed); o.cells || i+1 == len(cells) || cells[i+1].row != c.row {
			fmt.Fprint(w, s.row(name))
			s = summary{}
		}
	}
	return nil
}
