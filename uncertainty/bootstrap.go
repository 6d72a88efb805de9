// Package uncertainty widens a study's intervals by the error that its inputs
// inherit from a finite sample of observations.
//
// It resamples the observations, builds the models anew, and sees how far each
// estimate moves in a small study under common random numbers. Every resample is run
// on two independent seeds. What the two moves have in common is due to the data, so
// their covariance is the input variance, free of the noise of the small studies.
//
// A resample holds no value that was not observed. So further small studies lengthen
// each sample's tail, and the interval is widened on the side to which that moves it.
//
// Each sample is resampled 40 to 200 times, and fitted again with the same family. Each side of an
// interval is widened by the moves' percentile on that side, so a queue's wait gets a longer upper
// side. The longer tail is the most extreme value three more times, and the value that one sample in
// twenty would exceed under the heaviest family within 4 of the best AIC. Its move joins the interval,
// but not the standard error.
package uncertainty

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/vr"
)

const (
	// Resamples come in groups that share their seeds, and one study of the original
	// data on each. Many groups keep the result from depending on one seed.
	groups                     = 20
	fewestInGroup, mostInGroup = 2, 10
	seedsPerGroup              = 2

	relativeCost           = 3    // the runs of all small studies, over the study's own
	fewestRuns, enoughRuns = 2, 8 // in a small study
	enoughBeyond           = 5    // of its runs beyond a quantile

	label = "input uncertainty"
)

// The places of a group's small studies: the original data, a longer tail, and then the resamples.
const (
	originalPlace = iota
	tailPlace
	firstResample
)

// Bootstrap describes a study whose models were built from observations.
type Bootstrap struct {
	// Study is the one that gave the result.
	Study experiment.Study
	// Models builds the scenarios again, the base first. It must pass each sample of
	// observations through resample, and build its distribution from what that
	// returns. It is called from several goroutines at once.
	Models func(resample func([]float64) []float64) ([]model.Model, error)
	// OnProgress, if not nil, is called after each resample.
	OnProgress func(done, goal int64)
}

// design is how the runs are spent.
type design struct {
	inGroup int
	runs    int64 // of each scenario in a small study
}

func (d design) resamples() int   { return groups * d.inGroup }
func (d design) totalRuns() int64 { return seedsPerGroup * groups * int64(d.places()) * d.runs }
func (d design) places() int      { return firstResample + d.inGroup }

// runsToReach returns the runs that a small study needs to see beyond a quantile.
func runsToReach(q float64) int64 { return int64(math.Ceil(enoughBeyond / min(q, 1-q))) }

// newDesign takes fewer resamples where that gives each enough runs.
func newDesign(reps int64, quantiles []experiment.Quantile) design {
	want := int64(enoughRuns)
	for _, q := range quantiles {
		want = max(want, runsToReach(q.Q))
	}
	for d := (design{inGroup: mostInGroup}); ; d.inGroup-- {
		d.runs = max(fewestRuns, relativeCost*reps/(seedsPerGroup*groups*int64(d.places())))
		if d.runs >= want || d.inGroup == fewestInGroup {
			return d
		}
	}
}

// moves holds how far an estimate moved from that of the original data, on each seed.
type moves struct {
	resampled  [seedsPerGroup][]float64 // by resample
	longerTail [seedsPerGroup][]float64 // by group
	varied     bool                     // it ever differed between small studies
}

// less returns the moves of the difference of two estimates. The zero moves are those of a constant.
func (m moves) less(other moves) (d moves) {
	minus := func(x, y []float64) []float64 {
		difference := make([]float64, max(len(x), len(y)))
		copy(difference, x)
		for i := range y {
			difference[i] -= y[i]
		}
		return difference
	}
	for seed := range seedsPerGroup {
		d.resampled[seed], d.longerTail[seed] = minus(m.resampled[seed], other.resampled[seed]), minus(m.longerTail[seed], other.longerTail[seed])
	}
	return d
}

// run makes the small studies. It returns the moves of each estimate.
func (b Bootstrap) run(ctx context.Context, d design, data samples, estimates []experiment.Estimate) ([]moves, error) {
	type outcome struct {
		values [seedsPerGroup][]float64
		err    error
	}
	outcomes := make([]outcome, groups*d.places())
	var pool errgroup.Group
	pool.SetLimit(runtime.GOMAXPROCS(0))
	if b.Study.Workers > 0 {
		pool.SetLimit(b.Study.Workers)
	}
	var mu sync.Mutex
	done, failed := int64(0), false
	for i := range outcomes {
		mu.Lock()
		stop := failed
		mu.Unlock()
		if stop {
			break // those before it still finish, so the error is the same for any workers
		}
		pool.Go(func() error {
			o, group := &outcomes[i], i/d.places()
			switch i % d.places() {
			case originalPlace:
				o.values, o.err = b.rerun(ctx, group, unchanged, d.runs, estimates)
			case tailPlace:
				if o.values, o.err = b.rerun(ctx, group, data.lengthen(group, true), d.runs, estimates); o.err != nil {
					// The model may refuse a value beyond those observed, such as a probability above 1.
					o.values, o.err = b.rerun(ctx, group, data.lengthen(group, false), d.runs, estimates)
				}
			default:
				o.values, o.err = b.rerun(ctx, group, func(sample []float64) []float64 { return b.resample(sample, i) }, d.runs, estimates)
			}
			mu.Lock()
			defer mu.Unlock()
			if done, failed = done+1, failed || o.err != nil; b.OnProgress != nil {
				b.OnProgress(done, int64(len(outcomes)))
			}
			return o.err
		})
	}
	if pool.Wait() != nil {
		return nil, outcomes[slices.IndexFunc(outcomes, func(o outcome) bool { return o.err != nil })].err
	}
	all := make([]moves, len(estimates))
	for i, o := range outcomes {
		place := i % d.places()
		for seed, values := range o.values {
			for e, x := range values {
				m, move := &all[e], x-outcomes[i-place].values[seed][e]
				m.varied = m.varied || x != outcomes[0].values[0][e]
				if place == tailPlace {
					m.longerTail[seed] = append(m.longerTail[seed], move)
				} else if place >= firstResample {
					m.resampled[seed] = append(m.resampled[seed], move)
				}
			}
		}
	}
	return all, nil
}

// rerun returns the estimates from changed samples, on each of its group's seeds.
func (b Bootstrap) rerun(ctx context.Context, group int, change func([]float64) []float64, runs int64, like []experiment.Estimate) (values [seedsPerGroup][]float64, err error) {
	if err := ctx.Err(); err != nil {
		return values, err
	}
	models, err := b.Models(change)
	if err != nil {
		return values, fmt.Errorf("%s: a resample of the data gives no model: %w", label, err)
	}
	// No plugin changes what is estimated, and their pilots would cost more than these studies.
	small := experiment.Study{
		Model: models[0], Versus: models[1:], Names: b.Study.Names, Reps: runs, Metric: b.Study.Metric, Workers: 1,
		Gradients: b.Study.Gradients, Quantiles: b.Study.Quantiles, Functions: b.Study.Functions,
		Warmup: b.Study.Warmup, Length: b.Study.Length, Steady: b.Study.Steady, Resources: b.Study.Resources, Percentiles: b.Study.Percentiles,
	}
	if len(small.Versus) > 0 {
		small.Plugins = []experiment.Plugin{vr.CRN{}}
	}
	for seed := range values {
		small.Seed = math.Float64bits(randstream.Uniform(b.generator(), b.address("seeds", group, seed)))
		result, err := experiment.Run(ctx, small)
		if failed, ok := errors.AsType[*experiment.RunError](err); ok {
			failed.Pilot = label // since the study's own unit of that number is another
			return values, err
		}
		if err != nil {
			return values, fmt.Errorf("%s: on a resample of the data: %w", label, err)
		}
		if !slices.EqualFunc(result.Estimates, like, sameQuantity) {
			return values, fmt.Errorf("%s: the model has other metrics on a resample of the data", label)
		}
		for _, e := range result.Estimates {
			values[seed] = append(values[seed], e.Estimate)
		}
	}
	return values, nil
}

// sameQuantity ignores the step of a gradient, which by default follows the parameter.
func sameQuantity(a, b experiment.Estimate) bool {
	return a.Kind == b.Kind && a.Scenario == b.Scenario && a.Metric == b.Metric && a.Param == b.Param && a.Q == b.Q
}

func (b Bootstrap) generator() randstream.Generator { return randstream.Generator{Seed: b.Study.Seed} }

func (Bootstrap) address(stream string, run, index int) randstream.Address {
	return randstream.Address{Purpose: randstream.Purpose(0).Sub(label), Stream: stream, Run: int64(run), Index: index}
}

// resample draws from a sample with replacement. The stream is named after the
// values, so scenarios that use the same data get the same resample, whatever the path.
func (b Bootstrap) resample(sample []float64, number int) []float64 {
	drawn := make([]float64, len(sample))
	b.generator().Fill(drawn, b.address(fmt.Sprint("sample ", hashOf(sample)), number, 0), randstream.AlongIndex)
	for i, u := range drawn {
		drawn[i] = sample[min(int(u*float64(len(sample))), len(sample)-1)]
	}
	return drawn
}
