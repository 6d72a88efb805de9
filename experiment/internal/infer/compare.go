package infer

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/stats"
)

// Ranking lists the scenarios that could be at either extreme.
type Ranking struct {
	Highest, Lowest []string
}

func (in *inference) rank(findings []finding) *Ranking {
	pairs := map[[2]int]finding{}
	for _, f := range findings {
		if f.of.Rivals != nil {
			pairs[*f.of.Rivals] = f
		}
	}
	if len(pairs) == 0 {
		return nil
	}
	scenarios := in.study.Names()
	contenders := func(sign float64) []string {
		best, err := stats.CouldBeBest(len(scenarios), func(a, b int, level float64) stats.Interval {
			pair := pairs[[2]int{max(a, b), min(a, b)}]
			v := in.atLevel(pair, level)
			if pair.unsure {
				v.Low, v.High = math.Inf(-1), math.Inf(1)
			}
			if (a < b) != (sign < 0) {
				v.Estimate, v.Low, v.High = -v.Estimate, -v.High, -v.Low
			}
			return v
		}, in.study.Level)
		if err != nil {
			return scenarios // none is ruled out
		}
		names := make([]string, len(best))
		for i, scenario := range best {
			names[i] = scenarios[scenario]
		}
		return names
	}
	return &Ranking{Highest: contenders(1), Lowest: contenders(-1)}
}

// Order is the fitted power of the step in the variance of a finite difference.
type Order struct {
	Scenario, Metric, Param string
	Order                   float64
}

func (in *inference) orders(estimates []Estimate) []Order {
	type logs struct{ steps, variances []float64 }
	var all []Order
	points := map[Order]logs{}
	for _, e := range estimates {
		if e.Delta == 0 || !(e.StdError > 0) {
			continue
		}
		key := Order{Scenario: in.study.Scenarios[e.Scenario].Name, Metric: e.Metric, Param: e.Param}
		l := points[key]
		points[key] = logs{append(l.steps, math.Log(e.Delta)), append(l.variances, 2*math.Log(e.StdError*e.Delta))}
		if len(l.steps) == 1 {
			all = append(all, key)
		}
	}
	for i, key := range all {
		_, all[i].Order = stat.LinearRegression(points[key].steps, points[key].variances, nil, false)
	}
	return all
}
