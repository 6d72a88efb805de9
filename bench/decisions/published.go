package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// san is SimOpt's SAN-1, with the whole cost inside the model so that none of it is known exactly.
func san() problem {
	arcs := [][2]int{{1, 2}, {1, 3}, {2, 3}, {2, 4}, {2, 6}, {3, 6}, {4, 5}, {4, 7}, {5, 6}, {5, 8}, {6, 9}, {7, 8}, {8, 9}}
	cost := func(x []float64, draw func(arc int) float64) (total float64) {
		var reached [10]float64
		for i, arc := range arcs {
			reached[arc[1]] = max(reached[arc[1]], reached[arc[0]]+x[i]*draw(i))
			total += 1 / x[i]
		}
		return total + reached[9]
	}
	return problem{
		name: "SAN-1", ranges: ranges("x", 13, 0.01, 10), minimize: "y", runs: 10_000, optimum: 18.049, tolerance: 0.115,
		model: system{x: slices.Repeat([]float64{8}, 13), streams: streams(13, dist.Exponential(1), 1), run: func(x []float64, s *randstream.Set) float64 {
			return cost(x, func(arc int) float64 { return s.At(arc).Next() })
		}},
		truth: func(x []float64) (mean float64, _ bool) { // by Richtmyer's sequence, to about 0.001
			const points = 1 << 17
			primes := []float64{2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41}
			for k := range points {
				mean += cost(x, func(arc int) float64 {
					_, u := math.Modf(float64(k+1) * math.Sqrt(primes[arc]))
					return -math.Log(u)
				}) / points
			}
			return mean, true
		},
	}
}

// mm1 is SimOpt's MM1-1.
func mm1() problem {
	const rate, warmup, customers = 1.5, 50, 250
	return problem{
		name: "MM1-1", ranges: ranges("x", 1, 0.1, 10), minimize: "y + 0.1 * x.1^2", runs: 1000, optimum: 1.552762, tolerance: 0.0011,
		model: system{x: []float64{5}, streams: streams(2, dist.Exponential(1), customers), run: func(x []float64, s *randstream.Set) (mean float64) {
			sojourn := 0.0
			for i := range customers {
				if sojourn = max(0, sojourn-s.At(0).Next()/rate) + s.At(1).Next()/x[0]; i >= warmup {
					mean += sojourn / (customers - warmup)
				}
			}
			return mean
		}},
		truth: func(x []float64) (mean float64, _ bool) { // by the chain of the number present just after an arrival
			present, arrives := make([]float64, customers+2), rate/(rate+x[0])
			present[1] = 1
			for i := range customers {
				next, above := make([]float64, len(present)), 0.0
				for n := customers; n >= 1; n-- {
					if i >= warmup {
						mean += present[n] * float64(n) / x[0] / (customers - warmup)
					}
					above += present[n]
					next[n+1], above = above*arrives, above*(1-arrives)
				}
				next[1], present = above, next
			}
			return mean + 0.1*x[0]*x[0], true
		},
	}
}

// facilities is SimOpt's FACSIZE-1.
func facilities() problem {
	a := math.Sqrt(2000) // the Cholesky factor of the covariance is a, b c, d e f
	b, d := 1500/a, 500/a
	c := math.Sqrt(2000 - b*b)
	e := (750 - b*d) / c
	f := math.Sqrt(2000 - d*d - e*e)
	within := func(x ...float64) (chance float64) { // that each demand is from 0 to its x
		const steps = 150
		between := func(mean, sd, top float64) (from, width float64) {
			from = distuv.UnitNormal.CDF(-mean / sd)
			return from, distuv.UnitNormal.CDF((top-mean)/sd) - from
		}
		from1, width1 := between(100, a, x[0])
		for i := range steps {
			z1 := distuv.UnitNormal.Quantile(from1 + width1*(float64(i)+0.5)/steps)
			from2, width2 := between(100+b*z1, c, x[1])
			for j := range steps {
				z2 := distuv.UnitNormal.Quantile(from2 + width2*(float64(j)+0.5)/steps)
				_, width3 := between(100+d*z1+e*z2, f, x[2])
				chance += width1 * width2 * width3 / steps / steps
			}
		}
		return chance
	}
	return problem{
		name: "FACSIZE-1", ranges: ranges("x", 3, 0, 400), minimize: "sum(x)", subjectTo: []string{"y <= 0.05"}, runs: 10_000, optimum: 577.08, tolerance: 0.02 * 577.08,
		model: system{x: []float64{300, 300, 300}, streams: streams(3, dist.Normal(0, 1), 0), kind: model.Indicator, run: func(x []float64, s *randstream.Set) float64 {
			for {
				z1, z2, z3 := s.At(0).Next(), s.At(1).Next(), s.At(2).Next()
				switch d1, d2, d3 := 100+a*z1, 100+b*z1+c*z2, 100+d*z1+e*z2+f*z3; {
				case min(d1, d2, d3) < 0:
				case d1 > x[0] || d2 > x[1] || d3 > x[2]:
					return 1
				default:
					return 0
				}
			}
		}},
		truth: func(x []float64) (float64, bool) {
			return x[0] + x[1] + x[2], 1-within(x...)/within(1e4, 1e4, 1e4) <= 0.05
		},
	}
}

// inventory is Koenig and Law's. A run is 30 periods after 100 others.
func inventory() problem {
	const warmup, periods = 100, 30
	demand := dist.Poisson(25)
	holding := func(stock float64) float64 { return max(stock, -5*stock) }
	return problem{
		name: "inventory", ranges: []model.Range{{Param: "n.1", Low: 20, High: 80}, {Param: "n.2", Low: 40, High: 100}},
		minimize: "y", runs: 10_000, optimum: 111.1265, tolerance: 0.2,
		model: system{
			n: []int{60, 90}, streams: streams(1, demand, warmup+periods), refuses: func(x []float64) bool { return x[0] > x[1] },
			run: func(x []float64, s *randstream.Set) (mean float64) {
				stock := x[1]
				for t := range warmup + periods {
					cost := 0.0
					if stock < x[0] {
						cost, stock = 32+3*(x[1]-stock), x[1]
					}
					if stock -= s.At(0).Next(); t >= warmup {
						mean += (cost + holding(stock)) / periods
					}
				}
				return mean
			},
		},
		truth: func(x []float64) (float64, bool) { // the cost of a cycle over its length
			visits := make([]float64, int(x[1]-x[0])+1) // by the demand since the order
			visits[0] = 1
			cost, length := 32.0, 0.0
			for used, v := range visits {
				for k := 1; k < 100; k++ {
					chance := v * (demand.CDF(float64(k)) - demand.CDF(float64(k-1)))
					if cost += chance * (3*float64(k) + holding(x[1]-float64(used+k))); used+k < len(visits) {
						visits[used+k] += chance
					}
				}
				length += v
			}
			return cost / length, true
		},
	}
}

// flowLine is Pichitlamken and Nelson's. A run is 500 jobs after 100 others, whose mean is a
// little off the steady state that scores it, so its intervals often do not cover that.
func flowLine() problem {
	const warmup, jobs = 100, 600
	return problem{
		name: "flow line", ranges: ranges("n", 5, 1, 20), minimize: "-y", subjectTo: []string{"n.1 + n.2 + n.3 <= 20", "n.4 + n.5 == 20"},
		runs: 10_000, optimum: -5.77612, tolerance: 0.1,
		model: system{n: []int{2, 2, 2, 10, 10}, streams: streams(3, dist.Exponential(1), jobs), run: func(x []float64, s *randstream.Set) float64 {
			const past = 20
			var left [3][past + jobs]float64 // when each job leaves each station
			for j := past; j < past+jobs; j++ {
				left[0][j] = max(left[0][j-1]+s.At(0).Next()/x[0], left[1][j-int(x[3])])
				left[1][j] = max(max(left[1][j-1], left[0][j])+s.At(1).Next()/x[1], left[2][j-int(x[4])])
				left[2][j] = max(left[2][j-1], left[1][j]) + s.At(2).Next()/x[2]
			}
			return (jobs - warmup) / (left[2][past+jobs-1] - left[2][past+warmup-1])
		}},
		truth: func(x []float64) (float64, bool) { return -throughput(x), x[0]+x[1]+x[2] <= 20 && x[3]+x[4] == 20 },
	}
}

// throughput iterates the flow line's Markov chain. Its state is the jobs that have finished
// station 1 but not 2, and 2 but not 3, each with the one that may be blocked.
func throughput(x []float64) (rate float64) {
	var chances [22][22]float64
	chances[0][0] = 1
	b2, b3, total := int(x[3]), int(x[4]), x[0]+x[1]+x[2]
	for range 4000 {
		var next [22][22]float64
		rate = 0
		for i := range b2 + 2 {
			for j := range b3 + 2 {
				move := func(can bool, speed float64, di, dj int) {
					if !can {
						di, dj = 0, 0
					}
					next[i+di][j+dj] += chances[i][j] * speed / total
				}
				move(i < b2 || i == b2 && j <= b3, x[0], 1, 0)
				move(i > 0 && j <= b3, x[1], -1, 1)
				if move(j > 0, x[2], 0, -1); j > 0 {
					rate += chances[i][j] * x[2]
				}
			}
		}
		chances = next
	}
	return rate
}
