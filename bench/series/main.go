// Series repeats analyses with known answers over many seeds, and prints a Markdown
// table of how often their 95% intervals held the truth, warned, or missed silently.
// The cases are columns of results, one long run, rare events in queues, and input uncertainty.
//
//	go run ./bench/series -cases 'series/'
//	go run ./bench/series -cases 'rare/.*50th' -seeds 1000
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/experiment"
)

// A studyCase is an analysis whose answer is known.
type studyCase struct {
	name  string
	truth func() float64
	// run returns a result whose first estimate is of the truth.
	run func(ctx context.Context, seed uint64) (*experiment.Result, error)
}

func cases() []studyCase {
	return slices.Concat(columnCases(), seriesCases(), rareCases(), inputCases())
}

func known(x float64) func() float64 { return func() float64 { return x } }

func main() {
	pattern := flag.String("cases", "", "a regular `expression` that chooses the cases by name (default: all)")
	seeds := flag.Int("seeds", 500, "analyses in each row")
	flag.Parse()
	if err := printTable(context.Background(), os.Stdout, *pattern, *seeds); err != nil {
		fmt.Fprintln(os.Stderr, "series:", err)
		os.Exit(1)
	}
}

func printTable(ctx context.Context, w io.Writer, pattern string, seeds int) error {
	chosen, err := regexp.Compile(pattern)
	if err != nil {
		return err
	}
	all := slices.DeleteFunc(cases(), func(c studyCase) bool { return !chosen.MatchString(c.name) })
	if len(all) == 0 || seeds < 2 {
		return fmt.Errorf("%d cases match and there are %d seeds; give a pattern such as series/, and at least 2 seeds", len(all), seeds)
	}
	fmt.Fprintln(w, "| case | covers, % | warns, % | silent misses, % | bias | median half-width | factor claimed; observed |")
	fmt.Fprintln(w, "| --- | --- | --- | --- | --- | --- | --- |")
	for _, c := range all {
		s, err := c.repeat(ctx, seeds)
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		fmt.Fprintf(w, "| %s | %.1f | %.1f | %.1f | %.2g | %.3g | %s |\n", c.name, 100*s.covered, 100*s.warned, 100*s.silent, s.bias, s.halfWidth, s.factors)
	}
	return nil
}

type summary struct {
	covered, warned, silent float64 // shares of the seeds
	bias, halfWidth         float64
	factors                 string // for a probability under importance sampling
}

func (c studyCase) repeat(ctx context.Context, seeds int) (s summary, err error) {
	results := make([]*experiment.Result, seeds)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range results {
		group.Go(func() (err error) {
			results[i], err = c.run(ctx, uint64(i+1))
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return s, err
	}
	truth, share := c.truth(), 1/float64(seeds)
	var estimates, widths, factors []float64
	for _, r := range results {
		e := r.Estimates[0]
		estimates, widths, factors = append(estimates, e.Estimate), append(widths, e.HalfWidth()), append(factors, e.VRF)
		if len(r.Warnings) > 0 {
			s.warned += share
		}
		if e.Contains(truth) {
			s.covered += share
		} else if len(r.Warnings) == 0 {
			s.silent += share
		}
	}
	mean, variance := stat.MeanVariance(estimates, nil)
	s.bias, s.halfWidth = mean-truth, median(widths)
	if r := results[0]; !math.IsNaN(r.EffectiveRuns) {
		s.factors = fmt.Sprintf("%.0f; %.0f", median(factors), truth*(1-truth)/float64(r.Reps)/variance)
	}
	return s, nil
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
