// Command steady measures how often the intervals of steady-state means and of percentiles
// over entities hold the values from queueing theory.
//
//	go run ./bench/steady -seeds 500 -run mean
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"strings"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/models/queue"
	"github.com/desrun/desrun/vr"
)

// A problem is a study whose aim, or else whose one percentile, has a known value.
type problem struct {
	name  string
	study experiment.Study
	truth float64
}

// mm1 has arrivals at rate 1.
func mm1(load float64) queue.Model {
	m := queue.Default()
	m.Service = dist.Exponential(load)
	return m
}

func percentile(name string, load, q float64, reps int64, plugins ...experiment.Plugin) problem {
	warmup := 20 * load / ((1 - load) * (1 - load))
	return problem{name, experiment.Study{
		Model: mm1(load), Steady: true, Warmup: warmup, Length: 3 * warmup, Reps: reps, Plugins: plugins,
		Percentiles: []experiment.Percentile{{Name: "wait", Q: q}},
	}, max(0, load/(1-load)*math.Log(load/(1-q)))}
}

func problems() []problem {
	threePerCent := experiment.Precision{HalfWidth: 0.03, Relative: true}
	return []problem{
		{"mean at load 0.9, to 3%", experiment.Study{Model: mm1(0.9), Steady: true, Precision: threePerCent}, 8.1},
		{"mean at load 0.5, to 3%", experiment.Study{Model: mm1(0.5), Steady: true, Precision: threePerCent}, 0.5},
		percentile("percentile 0.9 at load 0.8, 200 runs", 0.8, 0.9, 200),
		percentile("percentile 0.9 at load 0.8, 30 runs", 0.8, 0.9, 30),
		percentile("percentile 0.99 at load 0.5, 1,000 antithetic runs", 0.5, 0.99, 1000, vr.Antithetic{}),
		percentile("percentile 0.5 at load 0.5, where the waits of 0 end", 0.5, 0.5, 200),
	}
}

// An outcome sums up a problem over some seeds.
type outcome struct {
	covered, warned, missedUnwarned int
	bias, halfWidth                 float64
}

func (p problem) measure(ctx context.Context, first, seeds int) (o outcome, err error) {
	for seed := range seeds {
		p.study.Seed, p.study.Workers = uint64(first+seed), 1
		result, err := experiment.Run(ctx, p.study)
		if err != nil {
			return o, fmt.Errorf("%s, seed %d: %w", p.name, first+seed, err)
		}
		e, ok := result.Find(experiment.KindPercentile, experiment.Base, "wait")
		if !ok {
			e = result.Aims[0]
		}
		if e.Low <= p.truth && p.truth <= e.High {
			o.covered++
		} else if len(result.Warnings) == 0 {
			o.missedUnwarned++
		}
		o.warned += min(1, len(result.Warnings))
		o.bias, o.halfWidth = o.bias+(e.Estimate-p.truth)/float64(seeds), o.halfWidth+e.HalfWidth()/float64(seeds)
	}
	return o, nil
}

func main() {
	seeds, only := flag.Int("seeds", 500, "studies of each problem"), flag.String("run", "", "only the problems whose names hold this")
	first := flag.Int("first", 1, "the first seed")
	flag.Parse()
	for _, p := range problems() {
		if !strings.Contains(p.name, *only) {
			continue
		}
		o, err := p.measure(context.Background(), *first, *seeds)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %d of %d cover %.6g; %d warn; %d miss with no warning; mean error %.2g, half-width %.2g\n",
			p.name, o.covered, *seeds, p.truth, o.warned, o.missedUnwarned, o.bias, o.halfWidth)
	}
}
