package report

import (
	"math"
	"slices"
	"time"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
)

// KeptRuns is how many runs of a scenario are kept. The first are as fair a
// sample as any, and enough to draw a distribution to within a line's width.
const KeptRuns = output.ForecastRuns

// A Record keeps what the figures need of a study, in memory that does not grow with its runs.
type Record struct {
	job         *experiment.Job
	scenarios   []kept
	inspections []experiment.Inspection // by scenario
	trail       []stage
	started     time.Time
	spent       time.Duration // on the trail
	last        stage         // the whole study, before any input uncertainty
	factor      float64       // of last
}

// kept is the first runs of one scenario.
type kept struct {
	fields  []output.Field
	values  [][]float64 // by field, then run
	weights []float64
	event   *model.Output // the first that says another exceeds a level
}

// A stage is the half-width of the study's first aim after so many runs.
type stage struct{ runs, halfWidth float64 }

// NewRecord returns an empty record of a job.
func NewRecord(job *experiment.Job) *Record {
	r := &Record{job: job, started: time.Now()}
	all := job.Scenarios()
	for _, s := range all[:min(len(all), mostColours)] {
		r.scenarios = append(r.scenarios, newKept(s.Spec, job.Metric()))
	}
	return r
}

// The fields of a kept run.
const (
	aimField = iota
	levelField
)

func newKept(spec model.Spec, metric string) kept {
	k := kept{fields: []output.Field{{Value: func([]float64) float64 { return math.NaN() }}}}
	aimed := spec
	aimed.Metrics = slices.DeleteFunc(slices.Clone(spec.Metrics), func(m model.Metric) bool { return m.Name != metric })
	if len(aimed.Metrics) > 0 {
		k.fields[aimField] = output.Fields(aimed)[0]
	}
	if i := slices.IndexFunc(spec.Outputs, func(o model.Output) bool { return o.Exceeds != "" }); i >= 0 {
		if at, err := spec.Output(spec.Outputs[i].Exceeds); err == nil {
			k.event = &spec.Outputs[i]
			k.fields = append(k.fields, output.Field{Name: k.event.Exceeds, Value: func(outputs []float64) float64 { return outputs[at] }})
		}
	}
	k.values = make([][]float64, len(k.fields))
	return k
}

// AddRun hears of each run.
func (r *Record) AddRun(run experiment.Sample) error {
	if run.Scenario < len(r.scenarios) && len(r.scenarios[run.Scenario].weights) < KeptRuns {
		k := &r.scenarios[run.Scenario]
		k.weights = append(k.weights, run.Weight)
		for i, f := range k.fields {
			k.values[i] = append(k.values[i], f.Value(run.Outputs))
		}
	}
	return nil
}

// AddProgress notes the precision so far each time that the runs have grown by
// half, unless that would slow the study.
func (r *Record) AddProgress(part *experiment.Part) error {
	const growth, fewestRuns, fewestUnits, free, workPerLook = 1.5, 20, 8, 200 * time.Millisecond, 20
	done, _ := part.Runs()
	if done < fewestRuns || len(r.trail) > 0 && float64(done) < growth*r.trail[len(r.trail)-1].runs ||
		r.spent > free+time.Since(r.started)/workPerLook {
		return nil
	}
	began := time.Now()
	result, err := r.job.Result(part)
	if r.spent += time.Since(began); err == nil && len(result.Aims) > 0 {
		s := stage{float64(done), result.Aims[0].HalfWidth()}
		if result.Units < fewestUnits {
			s.halfWidth = math.NaN()
		}
		r.trail = append(r.trail, s)
	}
	return err
}

// AddResult hears of the result as the runs alone give it.
func (r *Record) AddResult(study *output.Study) error {
	if len(study.Aims) > 0 {
		r.last, r.factor = stage{float64(study.Reps), study.Aims[0].HalfWidth()}, study.Aims[0].VRF
	}
	return nil
}
