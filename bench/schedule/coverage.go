package main

import (
	"context"
	"fmt"
	"io"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/models/network"
	"github.com/desrun/desrun/vr"
)

// chain returns three activities in a row with n like risks on the second, and its mean makespan.
func chain(n int, p float64, size dist.Dist, percent bool) (m network.Model, mean float64) {
	d := dist.Triangular(10, 20, 36)
	m.Activities = []network.Activity{
		{ID: "a", Duration: d}, {ID: "b", Duration: d, Predecessors: network.After("a")}, {ID: "c", Duration: d, Predecessors: network.After("b")},
	}
	second := d.Mean()
	for i := range n {
		m.Risks = append(m.Risks, network.Risk{
			ID: fmt.Sprint(i), Probability: p, Impacts: []network.Impact{{Activities: []string{"b"}, Size: size, Percent: percent}},
		})
		if percent {
			second *= 1 + p*size.Mean()/100
		} else {
			second += p * size.Mean()
		}
	}
	return m, 2*d.Mean() + second
}

func measureCoverage(ctx context.Context, seeds, runs int, out io.Writer) error {
	fmt.Fprintln(out, "| risks | plain | `--cv` | `--rqmc` | `--auto` |\n| --- | --- | --- | --- | --- |")
	for _, c := range []struct {
		n       int
		p       float64
		size    dist.Dist
		percent bool
	}{
		{1, 0.001, dist.Constant(60), false},
		{1, 0.002, dist.Triangular(20, 60, 200), false},
		{1, 0.03, dist.PERT(50, 100, 400), true},
		{4, 0.005, dist.Lognormal(50, 40), false},
		{1, 0.0625, dist.Constant(60), false},
	} {
		m, mean := chain(c.n, c.p, c.size, c.percent)
		fmt.Fprintf(out, "| %d of chance %g, adding %s%s |", c.n, c.p, c.size, map[bool]string{true: "%"}[c.percent])
		for _, plugins := range [][]experiment.Plugin{nil, {vr.Controls{}}, {vr.RQMC{}}, {vr.Auto{}}} {
			held := 0
			for seed := range uint64(seeds) {
				result, err := experiment.Run(ctx, experiment.Study{Model: m, Reps: int64(runs), Seed: seed, Workers: 1, Plugins: plugins})
				if err != nil {
					return err
				}
				if e := result.Aims[0]; e.Low <= mean && mean <= e.High {
					held++
				}
			}
			fmt.Fprintf(out, " %.1f |", 100*float64(held)/float64(seeds))
		}
		fmt.Fprintln(out)
	}
	return nil
}
