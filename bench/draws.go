package main

import (
	"math"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// A law is a distribution with its moments, worked out apart from package dist.
type law struct {
	name           string
	dist           dist.Dist
	mean, variance float64
}

func laws() []law {
	integers := make([]float64, 1000)
	for i := range integers {
		integers[i] = float64(i)
	}
	positive := func(cut func(dist.Dist, float64, float64) dist.Dist) dist.Dist {
		return cut(dist.Normal(0, 1), 0, math.Inf(1))
	}
	return []law{
		{"uniform", dist.Uniform(0, 6), 3, 3},
		{"exponential", dist.Exponential(2), 2, 4},
		{"normal", dist.Normal(10, 2), 10, 4},
		{"lognormal", dist.Lognormal(10, 5), 10, 25},
		{"gamma, shape 0.5", dist.Gamma(0.5, 1), 1, 2},
		{"gamma, shape 2.5", dist.Gamma(2.5, 5), 5, 10},
		{"Erlang, 10 phases", dist.Erlang(10, 1), 1, 0.1},
		{"beta", dist.Beta(2, 3), 0.4, 0.04},
		{"PERT", dist.PERT(0, 3, 12), 4, 32.0 / 7},
		{"triangular", dist.Triangular(0, 3, 12), 5, 6.5},
		{"Weibull", dist.Weibull(1.5, 1), math.Gamma(5.0 / 3), math.Gamma(7.0/3) - math.Pow(math.Gamma(5.0/3), 2)},
		{"Pareto", dist.Pareto(6, 5), 6, 1.5},
		{"truncated normal", positive(dist.Truncate), math.Sqrt(2 / math.Pi), 1 - 2/math.Pi},
		{"clamped normal", positive(dist.Clamp), math.Sqrt(0.5 / math.Pi), 0.5 - 0.5/math.Pi},
		{"Bernoulli", dist.Bernoulli(0.3), 0.3, 0.21},
		{"binomial", dist.Binomial(100, 0.3), 30, 21},
		{"geometric", dist.Geometric(0.2), 4, 20},
		{"Poisson", dist.Poisson(30), 30, 30},
		{"discrete, 4 values", dist.Discrete([]float64{1, 2, 3, 4}, []float64{1, 2, 3, 4}), 3, 1},
		{"empirical, 1,000 values", dist.Empirical(integers), 499.5, 999_999.0 / 12},
	}
}

// draws is the problem of drawing from a stream, one call at a time.
func (l law) draws() problem {
	const n = 5000
	spec := model.Spec{
		Name:    "draws",
		Streams: []randstream.Spec{{Name: "x", Dist: l.dist}},
		Outputs: []model.Output{{Name: "mean"}, {Name: "mean_square"}},
		Run: func(r *model.Run) error {
			stream := r.Stream("x")
			var sum, squares float64
			for range n {
				x := stream.Next()
				sum += x
				squares += x * x
			}
			r.Set("mean", sum/n)
			r.Set("mean_square", squares/n)
			return nil
		},
	}
	return problem{spec, n, []truth{
		{metric: "mean", value: l.mean},
		{metric: "mean_square", value: l.variance + l.mean*l.mean},
	}}
}
