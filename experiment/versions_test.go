package experiment_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/studytest"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/vr"
)

// evolving is a model of which the tests make several versions.
type evolving struct {
	newOutputs int     // each with a metric, and placed first
	hasShift   bool    // the parameter exists
	shift      float64 // is added to y
	cost       float64
	runs       *atomic.Int64
}

func (m evolving) Params() (model.Model, []model.Param) {
	if !m.hasShift {
		return &m, nil
	}
	return &m, []model.Param{model.Float("shift", &m.shift, "", "")}
}

func (m evolving) Spec() (model.Spec, error) {
	spec := model.Spec{Name: "evolving", Cost: m.cost, Streams: []randstream.Spec{{Name: "u"}}}
	for i := range m.newOutputs {
		name := fmt.Sprint("new.", i)
		spec.Outputs, spec.Metrics = append(spec.Outputs, model.Output{Name: name}), append(spec.Metrics, model.Mean(name, name))
	}
	spec.Outputs = append(spec.Outputs, model.Output{Name: "y"}, model.Output{Name: "y2"})
	spec.Metrics = append(spec.Metrics, model.Mean("y", "y"), model.Metric{
		Name: "sd", Of: []string{"y", "y2"}, Func: func(m []float64) float64 { return math.Sqrt(m[1] - m[0]*m[0]) },
	})
	spec.Run = func(r *model.Run) error {
		if m.runs != nil {
			m.runs.Add(1)
		}
		y := r.Stream("u").Next() + m.shift
		r.Set("y", y)
		r.Set("y2", y*y)
		return nil
	}
	return spec, nil
}

func resumed(t *testing.T, study experiment.Study, data []byte) *experiment.Result {
	t.Helper()
	job, part, err := experiment.Resume(t.Context(), study, bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	result, err := job.Result(advanced(t, job, part))
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func finished(t *testing.T, study experiment.Study) []byte {
	t.Helper()
	job := prepared(t, study)
	return encoded(t, advanced(t, job, job.Start()))
}

func sameEstimates(t *testing.T, got, want *experiment.Result) {
	t.Helper()
	if a, b := fmt.Sprint(got.Estimates), fmt.Sprint(want.Estimates); a != b {
		t.Errorf("got %s\nwant %s", a, b)
	}
}

func TestAModelMayGainAMetricAParameterAndACost(t *testing.T) {
	for _, plugins := range [][]experiment.Plugin{nil, {vr.Controls{}}, {vr.Antithetic{}, vr.LHS{Points: 4}}} {
		study := experiment.Study{Model: evolving{cost: 1e6}, Plugins: plugins, Quantiles: []experiment.Quantile{{Metric: "y", Q: 0.5}}}
		data, atDefault := finished(t, study), studytest.Run(t, study)
		study.Reps = 5000
		longer := studytest.Run(t, study)

		study.Model = evolving{newOutputs: 1, hasShift: true, cost: 100}
		sameEstimates(t, resumed(t, study, data), longer)
		study.Reps = 0 // whose default has changed with the cost
		got := resumed(t, study, data)
		if sameEstimates(t, got, atDefault); !strings.Contains(fmt.Sprint(got.Notes), "begun without new,") {
			t.Errorf("the notes are %v", got.Notes)
		}
		study.Model = evolving{hasShift: true, shift: 1}
		if _, _, err := experiment.Resume(t.Context(), study, bytes.NewReader(data)); err == nil {
			t.Error("a new parameter that changes the runs was accepted")
		}
	}
}

func TestOnlyAddingRunsNeedsTheModelsRuns(t *testing.T) {
	var runs atomic.Int64
	study := experiment.Study{Model: evolving{runs: &runs}, Reps: 2000, Plugins: []experiment.Plugin{vr.Auto{}}}
	data, want := finished(t, study), studytest.Run(t, study)
	runs.Store(0)
	if sameEstimates(t, resumed(t, study, data), want); runs.Load() != 0 {
		t.Errorf("showing the result took %d runs", runs.Load())
	}
	study.Reps = 4000
	if got := resumed(t, study, data); runs.Load() != got.Reps-want.Reps+8 {
		t.Errorf("going from %d runs to %d took %d", want.Reps, got.Reps, runs.Load())
	}
	for shift, accepted := range map[float64]bool{1e-15: true, 1e-8: false} { // rounding, and changed code
		study.Model = evolving{shift: shift}
		if _, _, err := experiment.Resume(t.Context(), study, bytes.NewReader(data)); (err == nil) != accepted {
			t.Errorf("outputs that differ by %v gave %v", shift, err)
		}
	}
}

// power is a plugin whose control is u to a power, less its mean. Version 1 used 1.
type power struct{ version int }

func (power) Name() string            { return "power" }
func (power) Stage() experiment.Stage { return experiment.ControlStage }
func (p power) Method() (int, string) { return p.version, "" }

func (p power) Apply(_ context.Context, plan *experiment.Plan) error {
	k := float64(p.version)
	if p.version == 2 { // which can still follow version 1
		k = float64(plan.MethodVersion())
	}
	plan.AddControls(0, []experiment.Control{{Name: fmt.Sprint("u^", k)}}, func() func(*model.Run, []float64) {
		return func(r *model.Run, c []float64) { c[0] = math.Pow(r.Stream("u").At(0), k) - 1/(k+1) }
	})
	return nil
}

func TestABetterPluginGoesOnWithAStoredStudy(t *testing.T) {
	with := func(version int, reps int64) experiment.Study {
		return experiment.Study{Model: evolving{}, Reps: reps, Plugins: []experiment.Plugin{power{version}}}
	}
	data := finished(t, with(1, 500))
	sameEstimates(t, resumed(t, with(2, 1500), data), studytest.Run(t, with(1, 1500)))

	got := resumed(t, with(3, 1500), data)
	if studytest.Near(t, studytest.Find(t, got, experiment.KindMean, "y"), 0.5, 0); !strings.Contains(fmt.Sprint(got.Notes), "no longer computed") {
		t.Errorf("the notes are %v", got.Notes)
	}
	if _, _, err := experiment.Resume(t.Context(), with(1, 1500), bytes.NewReader(finished(t, with(2, 500)))); err == nil {
		t.Error("version 1 went on with a study of version 2")
	}
}

// storeShards runs one shard with each model.
func storeShards(t *testing.T, study experiment.Study, models ...model.Model) (paths []string) {
	dir := t.TempDir()
	for i, m := range models {
		study.Model, paths = m, append(paths, filepath.Join(dir, fmt.Sprint(i)))
		if err := os.WriteFile(paths[i], encoded(t, finishedShard(t, prepared(t, study), i+1, len(models))), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

func TestShardsOfAnyVersionsAreReadWithoutTheModel(t *testing.T) {
	study := experiment.Study{Model: evolving{}, Metric: "y", Reps: 7000, Plugins: []experiment.Plugin{vr.Antithetic{Streams: []string{"u"}}}}
	want := studytest.Run(t, study)
	// 70 more outputs give shorter chunks, and a shift this small is a processor's rounding.
	files, err := experiment.CheckShardFiles(storeShards(t, study, evolving{newOutputs: 70}, evolving{}, evolving{newOutputs: 1, shift: 1e-16})...)
	if err != nil {
		t.Fatal(err)
	}
	got, err := files.Read(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	if !got.Approximate || !slices.ContainsFunc(got.Warnings, func(w string) bool { return strings.HasPrefix(w, "sd: the Go function") }) {
		t.Errorf("the warnings are %q", got.Warnings)
	}
	sd, wantSD := studytest.Find(t, got.Result, experiment.KindMean, "sd"), studytest.Find(t, want, experiment.KindMean, "sd")
	studytest.Within(t, "sd", sd.Estimate, wantSD.Estimate, 1e-3*wantSD.StdError/wantSD.Estimate)
	studytest.Within(t, "its standard error", sd.StdError, wantSD.StdError, 1e-3)

	job := prepared(t, study)
	whole, err := files.Merge(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	study.Reps = 9000 // the merged part is as good as a checkpoint
	studytest.Within(t, "sd with the model", studytest.Find(t, resumed(t, study, encoded(t, whole)), experiment.KindMean, "sd").Estimate,
		studytest.Find(t, studytest.Run(t, study), experiment.KindMean, "sd").Estimate, 1e-12)

	if _, err := experiment.CheckShardFiles(storeShards(t, study, evolving{}, evolving{shift: 1e-6})...); err == nil || !strings.Contains(err.Error(), "the model's code") {
		t.Errorf("shards of different code gave %v", err)
	}
}
