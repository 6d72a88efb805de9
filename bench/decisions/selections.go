package main

import (
	"context"
	"math"
	"strconv"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/models/callcenter"
	"github.com/desrun/desrun/optimize"
	"github.com/desrun/desrun/randstream"
)

// A selection is a list of settings whose best is known.
type selection struct {
	name         string
	problem      optimize.Problem
	settings     []string
	best         string
	indifference float64
}

func sweep(param string, from, to int) (settings []string) {
	for value := from; value <= to; value++ {
		settings = append(settings, param+"="+strconv.Itoa(value))
	}
	return settings
}

// slippage has ten independent normal systems, of which one is better by just the indifference.
func slippage() selection {
	lead := 1 / math.Sqrt(20)
	m := system{n: []int{0}, streams: streams(10, dist.Normal(0, 1), 1), run: func(x []float64, s *randstream.Set) float64 {
		if x[0] == 6 {
			return s.At(6).Next() + lead
		}
		return s.At(int(x[0])).Next()
	}}
	return selection{"slippage", optimize.Problem{Study: experiment.Study{Model: m}, Maximize: "y"}, sweep("n", 0, 9), "n=6", lead}
}

// agents chooses one number of agents for the call centre's whole day. The ninth adds 0.044 to the service level, and the tenth 0.025.
func agents(name string, independent bool) selection {
	p := optimize.Problem{Study: experiment.Study{Model: callcenter.Default()}, Maximize: "service_level - 0.034 * agents", Independent: independent}
	return selection{name, p, sweep("agents", 5, 12), "agents=9", 0.005}
}

// run returns the share of right choices, and the mean runs.
func (s selection) run(ctx context.Context, seeds int) (right, runs float64, err error) {
	s.problem.Study.Workers, s.problem.Study.Reps = 1, 10
	for seed := range seeds {
		s.problem.Study.Seed = uint64(seed + 1)
		r, err := optimize.Select(ctx, s.problem, s.settings, s.indifference)
		if err != nil {
			return 0, 0, err
		}
		if runs += float64(r.SearchRuns); r.Optimum.Setting == s.best {
			right++
		}
	}
	return right / float64(seeds), runs / float64(seeds), nil
}
