package main

import (
	"fmt"
	"math"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/experiment/coverage"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
	"github.com/desrun/desrun/models/network"
	"github.com/desrun/desrun/models/option"
	"github.com/desrun/desrun/models/queue"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/vr"
)

// function returns the model whose output y is f of one draw from each law. A nil law is a plain uniform.
func function(f func(x []float64) float64, laws ...dist.Dist) model.Spec {
	spec := model.Spec{Name: "function", Outputs: []model.Output{{Name: "y"}}}
	for i, law := range laws {
		spec.Streams = append(spec.Streams, randstream.Spec{Name: fmt.Sprint("x", i), Dist: law, Draws: 1})
	}
	spec.Run = func(r *model.Run) error {
		var buffer [8]float64
		x := buffer[:len(laws)]
		for i := range x {
			x[i] = r.Streams().At(i).Next()
		}
		r.Outputs()[0] = f(x)
		return nil
	}
	return spec
}

func sum(x []float64) (total float64) {
	for _, v := range x {
		total += v
	}
	return total
}

func indicator(event bool) float64 {
	if event {
		return 1
	}
	return 0
}

func risk(chance, size float64) dist.Dist {
	return dist.Discrete([]float64{0, size}, []float64{1 - chance, chance})
}

// lognormal has log mean 0.
func lognormal(sigma float64) dist.Dist {
	mean := math.Exp(sigma * sigma / 2)
	return dist.Lognormal(mean, mean*math.Sqrt(math.Expm1(sigma*sigma)))
}

// A design is plugins with a stopping rule.
type design struct {
	name      string
	reps      int64
	precision float64 // absolute
	plugins   []experiment.Plugin
}

func with(name string, reps int64, plugins ...experiment.Plugin) design {
	return design{name: name, reps: reps, plugins: plugins}
}

func (d design) until(halfWidth float64) design {
	d.precision = halfWidth
	return d
}

func cellsOf(row string, study experiment.Study, target coverage.Target, designs ...design) (cells []cell) {
	for _, d := range designs {
		study.Reps, study.Plugins, study.Precision.HalfWidth = d.reps, d.plugins, d.precision
		name := fmt.Sprintf("%s, %s, %d runs", row, d.name, d.reps)
		if d.precision > 0 {
			name = fmt.Sprintf("%s, %s, to ±%v", row, d.name, d.precision)
		}
		cells = append(cells, cell{row: name, study: study, target: target})
	}
	return cells
}

// listed returns cases that are known to be hard, and then some healthy ones.
func listed() (all []cell) {
	crn, cv, rqmc, lhs, auto := vr.CRN{}, vr.Controls{}, vr.RQMC{}, vr.LHS{}, vr.Auto{}
	add := func(row string, m model.Model, truth float64, designs ...design) {
		all = append(all, cellsOf(row, experiment.Study{Model: m}, coverage.Target{Truth: truth}, designs...)...)
	}
	task := dist.Triangular(10, 20, 36)
	add("tasks and a risk", function(sum, task, task, task, task, task, risk(0.001, 60)), 110.06,
		with("plain", 1000), with("cv", 1000, cv), with("rqmc", 1000, rqmc), with("auto", 1000, auto), with("auto", 0, auto).until(0.1))
	add("tasks and an undeclared risk", function(func(x []float64) float64 { return sum(x[1:]) + 60*indicator(x[0] < 0.001) }, nil, task, task, task, task, task), 110.06,
		with("cv", 1000, cv), with("rqmc", 1000, rqmc))
	add("a risk that dominates", function(sum, dist.Exponential(1), risk(0.0005, 5000)), 3.5, with("plain", 1000), with("plain", 0).until(3))
	add("a risk on a side path", function(func(x []float64) float64 { return max(x[0], x[1]+x[2]) }, dist.Uniform(0, 100), dist.Constant(0), risk(0.002, 80)), 50+0.002*32,
		with("cv", 1000, cv), with("rqmc", 1024, rqmc))
	add("a risk for each of 100 items", items(), 100+100*2e-5*500, with("plain", 300), with("cv", 300, cv))

	cost := func(scale, chance float64) model.Model {
		return function(func(x []float64) float64 { return scale*x[0] + 1000*x[1] }, dist.Gamma(4, 1), dist.Bernoulli(chance))
	}
	all = append(all, cellsOf("a rarer risk at a higher cost", experiment.Study{Model: cost(100, 0.001), Versus: []model.Model{cost(99.5, 0.002)}},
		coverage.Target{Truth: 0.5}, with("crn", 1000, crn), with("crn cv", 1000, crn, cv), with("crn", 0, crn).until(0.1))...)

	pert := dist.PERT(10, 20, 36)
	add("rework of chance 0.002", function(sum, pert, pert, pert, risk(0.002, 60)), 63.12, with("rqmc", 10_000, rqmc))
	add("rework of chance 0.03", function(sum, pert, pert, pert, risk(0.03, 60)), 64.8, with("lhs", 10_000, lhs))
	add("a threshold that the sets agree on", function(func(x []float64) float64 { return x[0] + 5*indicator(x[1] > 0.2505) }, task, nil), 22+5*0.7495,
		with("rqmc", 1024, rqmc), with("lhs", 2048, lhs))
	normal := experiment.Study{Model: function(sum, dist.Normal(0, 1)), Quantiles: []experiment.Quantile{{Metric: "y", Q: 0.999}}}
	all = append(all, cellsOf("a normal's 0.999-quantile", normal, coverage.Target{Kind: experiment.KindQuantile, Truth: 3.090232}, with("rqmc", 32_768, rqmc))...)

	add("lognormal of σ 1", function(sum, lognormal(1)), math.Exp(0.5), with("plain", 30), with("rqmc", 128, rqmc), with("rqmc", 1024, rqmc), with("rqmc", 16_384, rqmc))
	add("lognormal of σ 2", function(sum, lognormal(2)), math.Exp(2), with("plain", 100), with("plain", 1000), with("cv", 1000, cv), with("rqmc", 4096, rqmc))
	claim := dist.Pareto(1.5, 0.5)
	excess := func(x []float64) (total float64) {
		for _, v := range x {
			total += max(0, v-1)
		}
		return total
	}
	add("five Pareto claims", function(excess, claim, claim, claim, claim, claim), 5/math.Sqrt2, with("plain", 50_000))
	add("an undeclared Pareto claim", function(func(x []float64) float64 { return math.Pow(x[0], -1/1.5) }, nil), 3, with("plain", 5000))
	event := function(func(x []float64) float64 { return indicator(x[0]+x[1] > 2.326348*math.Sqrt2) }, dist.Normal(0, 1), dist.Normal(0, 1))
	event.Outputs[0].Kind = model.Indicator
	add("a probability of 0.01", event, 0.01, with("auto", 300, auto), with("cv", 2000, cv))

	// The call centre's truth is from long studies with controls, to ±0.005. The others are as in bench/coverage.
	centre := experiment.Study{Model: callcenter.Default(), Metric: "mean_wait"}
	all = append(all, cellsOf("callcenter mean_wait", centre, coverage.Target{Truth: 12.527}, with("plain", 100), with("cv", 100, cv))...)
	add("healthy queue", queue.Default(), 0.460011, with("plain", 1000))
	add("healthy network", network.Default(), 64.009, with("rqmc", 1024, rqmc), with("rqmc", 16_384, rqmc))
	add("healthy option", option.Default(), 13.122, with("cv", 1000, cv))
	return all
}

// items adds up 100 exponential costs, each of which is 500 larger once in 50,000.
func items() model.Spec {
	return model.Spec{
		Name: "items", Outputs: []model.Output{{Name: "y"}},
		Streams: []randstream.Spec{{Name: "cost", Dist: dist.Exponential(1)}, {Name: "fault", Dist: dist.Bernoulli(2e-5)}},
		Run: func(r *model.Run) error {
			cost, fault := r.Stream("cost"), r.Stream("fault")
			for range 100 {
				r.Outputs()[0] += cost.Next() + 500*fault.Next()
			}
			return nil
		},
	}
}
