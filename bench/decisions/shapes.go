package main

import (
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// noisy returns the problem of minimising f plus noise that common random numbers do not cancel.
func noisy(p problem, sd float64, f func(x []float64) float64) problem {
	p.minimize, p.model.streams = "y", streams(1, nil, 1)
	p.truth = func(x []float64) (float64, bool) { return f(x), true }
	normal := dist.Normal(0, sd)
	p.model.run = func(x []float64, s *randstream.Set) float64 {
		u := s.At(0).Next()
		for i, value := range x {
			u = math.Abs(math.Mod(u*1009+value*math.Sqrt(float64(1e6+i)), 1))
		}
		return f(x) + normal.Quantile(min(max(u, 1e-9), 1-1e-9))
	}
	return p
}

// shapes are problems of the kinds that trouble a search.
func shapes() []problem {
	square := func(x float64) float64 { return x * x }
	return []problem{
		noisy(problem{name: "curved valley", model: system{x: []float64{-1.2, 1}}, ranges: ranges("x", 2, -2, 2), runs: 10_000, tolerance: 0.1},
			0.1, func(x []float64) float64 { return 100*square(x[1]-x[0]*x[0]) + square(1-x[0]) }),
		noisy(problem{name: "step", model: system{x: []float64{1, 1}}, ranges: ranges("x", 2, 0, 10), runs: 5000, optimum: 1, tolerance: 0.2},
			0.5, func(x []float64) float64 { return square(x[0]-7) + square(x[1]-4) + 10*min(1, math.Floor(x[0]/6)) }),
		noisy(problem{name: "two minima", model: system{x: []float64{2, 2}}, ranges: ranges("x", 2, 0, 10), runs: 5000, tolerance: 0.1},
			0.5, func(x []float64) float64 { return min(square(x[0]-2)+square(x[1]-2)+3, square(x[0]-8)+square(x[1]-7)) }),
		noisy(problem{
			name: "refused half", model: system{x: []float64{1, 2}, refuses: func(x []float64) bool { return x[0]+x[1] > 10 }},
			ranges: ranges("x", 2, 0, 10), runs: 5000, optimum: 2, tolerance: 0.2,
		}, 0.5, func(x []float64) float64 { return square(x[0]-8) + square(x[1]-4) }),
		noisy(problem{
			name: "mixed", model: system{x: []float64{0, 0, 0}, n: []int{1, 1, 1}}, ranges: append(ranges("x", 3, -10, 10), ranges("n", 3, 0, 30)...),
			runs: 10_000, optimum: 0.12, tolerance: 0.1,
		}, 1, func(x []float64) (y float64) {
			for i := range 3 {
				y += square(x[i]-x[i+3]/4) + square(x[i+3]-7.2-5*float64(i))
			}
			return y
		}),
		newsvendors(), staff(),
	}
}

// newsvendors orders 50 products, whose demands are exponential with means from 1 to 6. One left over costs 1, and one short 3.
func newsvendors() problem {
	const products = 50
	mean := func(i int) float64 { return 1 + float64(i%6) }
	p := problem{
		name: "50 newsvendors", ranges: ranges("x", products, 0, 20), minimize: "y", runs: 50_000,
		model: system{x: slices.Repeat([]float64{10}, products), streams: streams(products, dist.Exponential(1), 1), run: func(x []float64, s *randstream.Set) (cost float64) {
			for i, order := range x {
				left := order - mean(i)*s.At(i).Next()
				cost += max(left, -3*left)
			}
			return cost
		}},
		truth: func(x []float64) (cost float64, _ bool) {
			for i, order := range x {
				cost += order - mean(i) + 4*mean(i)*math.Exp(-order/mean(i))
			}
			return cost, true
		},
	}
	for i := range products {
		p.optimum += mean(i) * math.Log(4)
	}
	p.tolerance = p.optimum / 100
	return p
}

// staff seeks the fewest people at six desks, whose Poisson demands are served but for 3 in all on average.
func staff() problem {
	const desks, allowed = 6, 3
	var specs []randstream.Spec
	for i, s := range streams(desks, nil, 1) {
		s.Dist = dist.Poisson(float64(5 + 4*i))
		specs = append(specs, s)
	}
	p := problem{
		name: "staff", ranges: ranges("n", desks, 0, 50), minimize: "sum(n)", subjectTo: []string{"y <= 3"}, runs: 10_000, tolerance: 2,
		model: system{n: slices.Repeat([]int{40}, desks), streams: specs, kind: model.Count, run: func(x []float64, s *randstream.Set) (unserved float64) {
			for i, people := range x {
				unserved += max(0, s.At(i).Next()-people)
			}
			return unserved
		}},
		truth: func(x []float64) (total float64, _ bool) {
			unserved := 0.0
			for i, people := range x {
				for total += people; people < 100; people++ {
					unserved += dist.Survival(specs[i].Dist, people)
				}
			}
			return total, unserved <= allowed
		},
	}
	x := make([]float64, desks) // adding each person where they serve most is exact, since each desk's gains fall
	for feasible := false; !feasible; p.optimum, feasible = p.truth(x) {
		best := 0
		for i := range x {
			if dist.Survival(specs[i].Dist, x[i]) > dist.Survival(specs[best].Dist, x[best]) {
				best = i
			}
		}
		x[best]++
	}
	return p
}
