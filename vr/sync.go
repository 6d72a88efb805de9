package vr

import (
	"context"
	"fmt"
	"slices"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

const (
	syncRuns    = 12_000 // shared among the comparisons, unless the study gives its Reps
	syncWatched = 100    // runs whose every read is recorded
	syncStreams = 30     // streams whose contribution is measured, at a study each
)

// Sync is the diagnosis of common random numbers between the base and one scenario.
type Sync struct {
	Scenario, Metric string
	VRF              float64 // the factor on the difference in Metric, with every stream shared
	Streams          []StreamSync
}

// StreamSync is the diagnosis of one stream.
type StreamSync struct {
	Name string
	// BaseDraws and Draws are the mean reads a run, in the base and in the scenario.
	BaseDraws, Draws float64
	// Diverges is the first read that the scenarios do not have in common. For a
	// stream read in sequence, that is the first to come at another point of the run.
	Diverges *Place
	// Repeats is the first address that one run reads twice.
	Repeats *Place
	// Contribution is how many times larger the variance of the difference is when
	// this stream alone is not shared. It is NaN if it was not measured.
	Contribution float64
	// OutOfStep says that the same entity probably gets different draws.
	OutOfStep bool
	// Advice says what to change; it is empty if nothing.
	Advice string
}

// Place is a draw of a stream in a run. Both count from 0.
type Place struct {
	Run   int64
	Index int
}

// CheckSync finds the streams on which common random numbers fall out of step
// between the study's base and each other scenario. It shares every stream,
// whatever the study's plugins.
//
// It records every read of 100 runs. A stream is out of step if it is read in sequence, the scenarios
// take different numbers of its draws, and the last of those come at different points among the
// arrivals, which it takes to be the first stream read twice. Where the arrivals themselves differ, it
// can only point to the streams to look at. Contributions are measured for the first 30 streams.
func CheckSync(ctx context.Context, study experiment.Study) ([]Sync, error) {
	plain := experiment.Study{
		Model: study.Model, Versus: study.Versus, Names: study.Names, Metric: study.Metric,
		Seed: study.Seed, Workers: study.Workers, Reps: study.Reps,
	}
	if plain.Reps == 0 {
		spec, err := model.Describe(study.Model)
		if err != nil {
			return nil, err
		}
		plain.Reps = syncRuns / int64(4+min(len(spec.Streams), syncStreams))
	}
	compare := func(plugins ...experiment.Plugin) ([]experiment.Estimate, error) {
		plain.Plugins = plugins
		result, err := experiment.Run(ctx, plain)
		if err != nil {
			return nil, err
		}
		return result.Aims, nil
	}
	shared, err := compare(CRN{})
	if err != nil {
		return nil, err
	}
	all := make([]Sync, len(shared))
	var names []string
	for i, e := range shared {
		all[i] = Sync{Scenario: e.Scenario, Metric: e.Metric, VRF: e.VRF}
		if all[i].Streams, err = watch(ctx, study.Model, study.Versus[i], study.Seed, min(plain.Reps, syncWatched)); err != nil {
			return nil, fmt.Errorf("scenario %q: %w", e.Scenario, err)
		}
		for _, s := range all[i].Streams[:min(len(all[i].Streams), syncStreams)] {
			if !slices.Contains(names, s.Name) {
				names = append(names, s.Name)
			}
		}
	}
	for _, name := range names {
		without, err := compare(CRN{}, unshare(name))
		if err != nil {
			return nil, err
		}
		for i := range all {
			if k := slices.IndexFunc(all[i].Streams, func(s StreamSync) bool { return s.Name == name }); k >= 0 {
				ratio := without[i].StdError / shared[i].StdError
				all[i].Streams[k].setContribution(ratio * ratio)
			}
		}
	}
	return all, nil
}

func (s *StreamSync) setContribution(c float64) {
	const harmful = 0.75 // well below 1, since both variances are estimates
	if s.Contribution = c; c < harmful && !s.OutOfStep {
		s.Advice = "sharing it raises the variance: mirror it, or let a pilot choose the concordant coupling"
	}
}

// unshare is the plugin that makes one stream independent again after CRN.
type unshare string

func (unshare) Name() string            { return "unshare" }
func (unshare) Stage() experiment.Stage { return experiment.PairStage }

func (u unshare) Apply(_ context.Context, plan *experiment.Plan) error {
	for i := range plan.Scenarios() {
		plan.Couple(i, string(u), experiment.Independent)
	}
	return nil
}

// watch runs two models on the same draws and compares their reads.
func watch(ctx context.Context, base, other model.Model, seed uint64, runs int64) ([]StreamSync, error) {
	var runners [2]*model.Runner
	var records [2]record
	for i, m := range []model.Model{base, other} {
		runner, err := model.NewRunner(m, randstream.Generator{Seed: seed})
		if err != nil {
			return nil, err
		}
		defer runner.Close()
		runner.Streams().PanicWhenDone(ctx)
		runner.Streams().Watch(records[i].add)
		runners[i] = runner
	}
	streams := runners[0].Streams()
	found, steady := make([]evidence, streams.Len()), true
	for run := range runs {
		for i, runner := range runners {
			records[i] = record{}
			if _, err := runner.Run(run); err != nil {
				return nil, err
			}
		}
		pace := records[0].pacemaker()
		inBase, inOther := records[0].byStream(pace), records[1].byStream(pace)
		// The pacemaker is a common clock only while it ticks alike in both.
		steady = steady && len(inBase[pace]) == len(inOther[pace])
		for i := range found {
			name := streams.At(i).Spec().Name
			found[i].add(run, inBase[name], inOther[name])
		}
	}
	all := make([]StreamSync, len(found))
	for i, e := range found {
		all[i] = e.judge(streams.At(i).Spec().Name, runs, steady)
	}
	return all, nil
}
