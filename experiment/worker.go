package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/desrun/desrun/internal/vec"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// A worker computes units' rows on one goroutine.
type worker struct {
	job       *Job
	scenarios []*scenarioWorker
	runners   []*model.Runner
	reducer   reducer
	batcher   *batcher // nil if runs must be made one at a time
	keepRuns  int64    // those with lower numbers are handed back
	rows      []float64
	scratch   []float64
	out       outcome // of the range in hand
}

// outcome is the work on a range of units, up to the first that failed.
type outcome struct {
	part *Part
	runs []Sample
	err  error
}

// sampler makes weighted runs of one model.
type sampler struct {
	name      string
	runner    *model.Runner
	logWeight func(*model.Run) float64 // nil without a law
}

type scenarioWorker struct {
	sampler
	fills      []controlFill
	companions []companionWorker
}

type controlFill struct {
	fill     func(*model.Run, []float64)
	column   int
	controls []Control
}

type companionWorker struct {
	*companion
	column     int
	own, extra sampler // on the scenario's draws, and on further ones
}

func (j *Job) newWorker(ctx context.Context) (_ *worker, err error) {
	p := j.plan
	w := &worker{job: j, reducer: reducer{layout: j.layout}}
	if p.study.OnRun != nil {
		w.keepRuns = cmp.Or(p.study.OnRunLimit, math.MaxInt64)
	}
	newSampler := func(name string, spec model.Spec, source randstream.Source) sampler {
		runner, failed := model.NewRunner(spec, source)
		if err = errors.Join(err, failed); failed != nil {
			return sampler{}
		}
		runner.Streams().PanicWhenDone(ctx)
		w.runners = append(w.runners, runner)
		s := sampler{name: name, runner: runner}
		if p.law != nil {
			s.logWeight = p.law.NewLogWeight(spec)
		}
		return s
	}
	for _, s := range p.scenarios {
		own, extra := p.source(s, j.purpose), p.source(s, j.purpose.Sub("companion"))
		sw := &scenarioWorker{sampler: newSampler(s.Name, s.Spec, own)}
		for _, set := range s.controls {
			if column, used := j.layout.controls[set]; used {
				sw.fills = append(sw.fills, controlFill{set.newFill(), column, set.controls})
			}
		}
		for _, c := range s.companions {
			name := s.Name + "; " + c.Name
			sw.companions = append(sw.companions, companionWorker{
				companion: c, column: j.layout.companions[c],
				own: newSampler(name, c.spec, own), extra: newSampler(name, c.spec, extra),
			})
		}
		w.scenarios = append(w.scenarios, sw)
	}
	if err == nil {
		w.batcher = newBatcher(w)
	}
	return w, err
}

func (w *worker) close() {
	for _, r := range w.runners {
		r.Close()
	}
}

// do computes the units from first to end, or as many as it can.
func (w *worker) do(ctx context.Context, first, end int64) outcome {
	w.out = outcome{part: &Part{job: w.job, first: first, end: first}}
	chunk, width := w.job.layout.chunk(), w.job.layout.width
	for first < end && w.out.err == nil {
		n := int(min(end-first, chunk-first%chunk))
		w.rows = slices.Grow(w.rows[:0], n*width)[:n*width]
		clear(w.rows)
		if !w.fillInBatches(first) {
			n = w.fillRows(ctx, first, n)
		}
		if n > 0 {
			w.out.part.push(segment{first: first, end: first + int64(n), rows: w.rows[:n*width]}, &w.reducer)
		}
		first += int64(n)
	}
	return w.out
}

// fillInBatches computes all of w.rows, or returns false and leaves them zero.
func (w *worker) fillInBatches(first int64) bool {
	if w.batcher == nil || first*int64(w.job.plan.block) < w.keepRuns {
		return false
	}
	if !w.batcher.fill(first, w.rows) {
		w.batcher = nil
		clear(w.rows)
	}
	return w.batcher != nil
}

// fillRows computes n rows and returns how many are whole.
func (w *worker) fillRows(ctx context.Context, first int64, n int) (done int) {
	var runs, samples int
	defer func() {
		if cause := recover(); cause != nil { // a model's panic is already an error, so this is a plugin's
			w.out.err = &RunError{Unit: first + int64(done), Scenario: Base, Err: fmt.Errorf("panic in a plugin: %v", cause)}
		}
		if w.out.err == nil {
			return
		}
		w.out.runs, w.out.part.samples = w.out.runs[:runs], w.out.part.samples[:samples]
		if ctx.Err() != nil {
			w.out.err = ctx.Err()
		}
	}()
	width := w.job.layout.width
	for ; done < n; done++ {
		runs, samples = len(w.out.runs), len(w.out.part.samples)
		if w.out.err = w.fillRow(first+int64(done), w.rows[done*width:][:width]); w.out.err != nil {
			break
		}
	}
	return done
}

func (w *worker) fillRow(unit int64, row []float64) error {
	block := int64(w.job.plan.block)
	for number := unit * block; number < (unit+1)*block; number++ {
		for i, s := range w.scenarios {
			run, weight, err := s.run(unit, number)
			if err != nil {
				return err
			}
			if err := w.addRun(row, i, run, weight); err != nil {
				return &RunError{Unit: unit, Scenario: s.name, Err: err}
			}
			if i < w.job.plan.visible && (number < w.keepRuns || len(w.job.sampled) > 0) {
				w.keep(Sample{Unit: unit, Run: number, Scenario: i, Weight: weight, Outputs: run.Outputs()})
			}
		}
	}
	if block > 1 {
		vec.Divide(row, row, float64(block))
	}
	for _, s := range w.scenarios {
		for i := range s.companions {
			if err := s.companions[i].fill(row, unit, block, w.job.plan.extraBlocks); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *sampler) run(unit, number int64) (run *model.Run, weight float64, err error) {
	if run, err = s.runner.Run(number); err != nil {
		return nil, 0, &RunError{Unit: unit, Scenario: s.name, Err: err}
	}
	if s.logWeight == nil {
		return run, 1, nil
	}
	if weight = math.Exp(s.logWeight(run)); weight*0 != 0 {
		return nil, 0, &RunError{Unit: unit, Scenario: s.name, Err: fmt.Errorf("its likelihood ratio is %v", weight)}
	}
	return run, weight, nil
}

// addRun adds one weighted run of a scenario to the unit's row.
func (w *worker) addRun(row []float64, scenario int, run *model.Run, weight float64) error {
	l, values := w.job.layout, run.Outputs()
	if w.job.plan.scenarios[scenario].slopes {
		w.scratch = append(append(w.scratch[:0], values...), run.Slopes()...)
		values = w.scratch
	}
	vec.AddScaled(row[l.outputs[scenario]:][:len(values)], values, weight)
	for _, p := range l.products[scenario] {
		row[p.column] += float64(weight * values[p.a] * values[p.b]) // not fused, so that all processors agree
	}
	if l.weights != nil {
		row[l.weights[scenario]] += weight - 1
		row[l.weights[scenario]+1] += float64(weight * weight)
	}
	for _, f := range w.scenarios[scenario].fills {
		w.scratch = slices.Grow(w.scratch[:0], len(f.controls))[:len(f.controls)]
		clear(w.scratch)
		f.fill(run, w.scratch)
		if i := vec.FirstNonFinite(w.scratch); i >= 0 {
			return fmt.Errorf("control %q is %v", f.controls[i].Name, w.scratch[i])
		}
		if w.job.plan.block == 1 {
			vec.AddScaled(row[f.column:][:len(w.scratch)], w.scratch, weight)
			continue
		}
		for i, c := range w.scratch {
			row[f.column+i] = addOrCancel(row[f.column+i], float64(weight*c))
		}
	}
	return nil
}

// addOrCancel adds a run's control to its unit's, giving exactly 0 where the two
// cancel, as an odd function does within an antithetic pair. The rounding error
// that would be left need not have mean 0, and a fit would blow it up into a bias.
func addOrCancel(sum, control float64) float64 {
	const noise = 1e-7 // well above the error of a tabulated quantile function
	if sum += control; math.Abs(sum) <= noise*math.Abs(control) {
		return 0
	}
	return sum
}

func (w *worker) keep(s Sample) {
	if len(w.job.sampled) > 0 {
		w.out.part.samples = w.job.appendSamples(w.out.part.samples, s, &w.scratch)
	}
	if s.Run < w.keepRuns {
		s.Outputs = slices.Clone(s.Outputs)
		w.out.runs = append(w.out.runs, s)
	}
}

// fill sets the companion's controls in a unit's row. All companions number
// their further runs alike, so that a cheaper one repeats a dearer one's draws.
func (c *companionWorker) fill(row []float64, unit, block, extraBlocks int64) error {
	controls := row[c.column:][:len(c.outputs)]
	near, far := int64(c.Near)*block, int64(c.Far)*block
	for i := range max(near, far) {
		s, number := &c.own, unit*block+i
		if i >= block {
			s, number = &c.extra, unit*extraBlocks*block+i-block
		}
		run, weight, err := s.run(unit, number)
		if err != nil {
			return err
		}
		var share float64
		if i < near {
			share = 1 / float64(near)
		}
		if far > 0 {
			share -= 1 / float64(far)
		}
		for k, output := range c.outputs {
			// The shares of two estimates sum to 0, so subtracting Mean changes only one against an exact mean.
			controls[k] = addOrCancel(controls[k], float64(share*weight*(run.Outputs()[output]-c.spec.Outputs[output].Mean)))
		}
	}
	return nil
}
