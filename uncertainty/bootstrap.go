// Package uncertainty widens a study's intervals by the error that its inputs
// inherit from a finite sample of observations.
//
// It resamples the observations, builds the models anew, and sees how far each
// estimate moves in a small study under common random numbers. Every resample is run
// on two independent seeds. What the two moves have in common is due to the data, so
// their covariance is the input variance, free of the noise of the small studies.
package uncertainty

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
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

	label        = "input uncertainty"
	noResampling = -1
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
func (d design) totalRuns() int64 { return seedsPerGroup * groups * int64(d.inGroup+1) * d.runs }

// runsToReach returns the runs that a small study needs to see beyond a quantile.
func runsToReach(q float64) int64 { return int64(math.Ceil(enoughBeyond / min(q, 1-q))) }

// newDesign takes fewer resamples where that gives each enough runs.
func newDesign(reps int64, quantiles []experiment.Quantile) design {
	want := int64(enoughRuns)
	for _, q := range quantiles {
		want = max(want, runsToReach(q.Q))
	}
	for d := (design{inGroup: mostInGroup}); ; d.inGroup-- {
		d.runs = max(fewestRuns, relativeCost*reps/(seedsPerGroup*groups*int64(d.inGroup+1)))
		if d.runs >= want || d.inGroup == fewestInGroup {
			return d
		}
	}
}

// moves holds how far each estimate moved, by seed, then estimate, then resample.
type moves [seedsPerGroup][][]float64

// run makes the small studies. It also reports which estimates ever differed between them.
func (b Bootstrap) run(ctx context.Context, d design, estimates []experiment.Estimate) (m moves, varied []bool, err error) {
	type outcome struct {
		values [seedsPerGroup][]float64
		err    error
	}
	// Each group's first place is for the original data.
	outcomes := make([]outcome, groups*(d.inGroup+1))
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
			o, group, resample := &outcomes[i], i/(d.inGroup+1), i
			if i%(d.inGroup+1) == 0 {
				resample = noResampling
			}
			o.values, o.err = b.rerun(ctx, group, resample, d.runs, estimates)
			mu.Lock()
			defer mu.Unlock()
			if done, failed = done+1, failed || o.err != nil; b.OnProgress != nil {
				b.OnProgress(done, int64(len(outcomes)))
			}
			return o.err
		})
	}
	if pool.Wait() != nil {
		return m, nil, outcomes[slices.IndexFunc(outcomes, func(o outcome) bool { return o.err != nil })].err
	}
	varied = make([]bool, len(estimates))
	for seed := range m {
		m[seed] = make([][]float64, len(estimates))
		for group := range slices.Chunk(outcomes, d.inGroup+1) {
			for _, o := range group[1:] {
				for e, x := range o.values[seed] {
					m[seed][e] = append(m[seed][e], x-group[0].values[seed][e])
					varied[e] = varied[e] || x != outcomes[0].values[0][e]
				}
			}
		}
	}
	return m, varied, nil
}

// rerun returns the estimates of one resample, on each of its group's seeds.
func (b Bootstrap) rerun(ctx context.Context, group, resample int, runs int64, like []experiment.Estimate) (values [seedsPerGroup][]float64, err error) {
	if err := ctx.Err(); err != nil {
		return values, err
	}
	models, err := b.Models(func(sample []float64) []float64 { return b.resample(sample, resample) })
	if err != nil {
		return values, fmt.Errorf("%s: a resample of the data gives no model: %w", label, err)
	}
	// No plugin changes what is estimated, and their pilots would cost more than these studies.
	small := experiment.Study{
		Model: models[0], Versus: models[1:], Names: b.Study.Names, Reps: runs, Metric: b.Study.Metric, Workers: 1,
		Gradients: b.Study.Gradients, Quantiles: b.Study.Quantiles, Functions: b.Study.Functions,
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
	if number == noResampling {
		return sample
	}
	hash, word := fnv.New64a(), make([]byte, 8)
	for _, x := range sample {
		binary.LittleEndian.PutUint64(word, math.Float64bits(x))
		hash.Write(word)
	}
	drawn := make([]float64, len(sample))
	b.generator().Fill(drawn, b.address(fmt.Sprint("sample ", hash.Sum64()), number, 0), randstream.AlongIndex)
	for i, u := range drawn {
		drawn[i] = sample[min(int(u*float64(len(sample))), len(sample)-1)]
	}
	return drawn
}

// observations returns the size of the smallest sample.
func (b Bootstrap) observations() (int, error) {
	if b.Models == nil {
		return 0, errors.New(label + ": Models is nil; it must build the scenarios from the observations")
	}
	var sizes []int
	models, err := b.Models(func(sample []float64) []float64 {
		sizes = append(sizes, len(sample))
		return sample
	})
	switch {
	case err != nil:
		return 0, fmt.Errorf("%s: %w", label, err)
	case len(sizes) == 0 || slices.Min(sizes) == 0:
		return 0, errors.New(label + ": Models must pass its observations through resample")
	case len(models) != 1+len(b.Study.Versus):
		return 0, fmt.Errorf("%s: Models gives %d scenarios and the study has %d", label, len(models), 1+len(b.Study.Versus))
	}
	return slices.Min(sizes), nil
}
