package main

import (
	"context"
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/sensitivity"
)

// An ishigami is a study of Ishigami's function, whose indices are known.
type ishigami struct {
	name  string
	study sensitivity.Study
}

func ishigamis() []ishigami {
	f := func(a, b, c float64) float64 { return math.Sin(a)*(1+0.1*c*c*c*c) + 7*math.Sin(b)*math.Sin(b) }
	ofParameters := func(noise float64) sensitivity.Study {
		// The noise depends on the parameters, so that common random numbers do not cancel it.
		p := noisy(problem{model: system{x: make([]float64, 3)}}, 1, func([]float64) float64 { return 0 })
		m := p.model
		m.run = func(x []float64, s *randstream.Set) float64 { return f(x[0], x[1], x[2]) + noise*p.model.run(x, s) }
		return sensitivity.Study{Model: m, Ranges: ranges("x", 3, -math.Pi, math.Pi)}
	}
	ofStreams := system{streams: streams(3, dist.Uniform(-math.Pi, math.Pi), 1), run: func(_ []float64, s *randstream.Set) float64 {
		return f(s.At(0).Next(), s.At(1).Next(), s.At(2).Next())
	}}
	return []ishigami{{"in streams", sensitivity.Study{Model: ofStreams}}, {"in parameters", ofParameters(0)}, {"in parameters, with noise of sd 4", ofParameters(4)}}
}

// run returns the share of all intervals that cover, the least share for one index, and the mean half-width.
func (c ishigami) run(ctx context.Context, seeds int, samples int64) (covered, least, halfWidth float64, err error) {
	truths := []float64{0.313905, 0.557589, 0.442411, 0.442411, 0, 0.243684} // first order and total effect, input by input
	shares, all := make([]float64, len(truths)), float64(seeds*len(truths))
	for seed := range seeds {
		c.study.Seed, c.study.Samples, c.study.Workers = uint64(seed+1), samples, 1
		r, err := sensitivity.Run(ctx, c.study)
		if err != nil {
			return 0, 0, 0, err
		}
		for i, truth := range truths {
			v := r.Indices[i/2].FirstOrder
			if i%2 == 1 {
				v = r.Indices[i/2].TotalEffect
			}
			if halfWidth += v.HalfWidth() / all; v.Contains(truth) {
				covered, shares[i] = covered+1/all, shares[i]+1/float64(seeds)
			}
		}
	}
	return covered, slices.Min(shares), halfWidth, nil
}
