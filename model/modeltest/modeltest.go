// Package modeltest checks that a model keeps the rules on which every estimate rests.
//
//	func TestBank(t *testing.T) {
//		if err := modeltest.Check(Bank{Tellers: 2}); err != nil {
//			t.Fatal(err)
//		}
//	}
//
// Run such a test with -race too, which also finds shared state that happens
// not to change the outputs.
package modeltest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

const (
	runs       = 64
	goroutines = 4
	// A declared mean is wrong if the sample's is this many standard errors off. It
	// is generous, since the runs are few and a control may be skewed.
	farOff = 8
)

// ErrUnread is wrapped by the fault for a stream that no run read, which may be right for the parameters.
var ErrUnread = errors.New("is declared but was not read")

// Check makes a few hundred runs of m and returns every fault that it finds:
//
//   - outputs that depend on anything but the streams, such as an earlier run, the
//     clock or another generator, or that change when runs are made in parallel;
//   - a stream or output that is used but not declared, a stream that is declared
//     but never read, or more draws than declared;
//   - an output that breaks its declared kind, level or mean;
//   - a draw that is read both by Next and by At, and so serves two purposes;
//   - a line that calls [model.Keep] for two different values, and so gets one for both;
//   - a deadlock, and units never released;
//   - a warning in the trace;
//   - a deferred call that records an unfinished process when a Sim is closed;
//   - a parameter that changes the original model, has no effect on the copy or
//     does not read back, and an Example that cannot be applied.
func Check(m model.Model) error {
	spec, err := model.Describe(m)
	if err != nil {
		return err
	}
	read := make([]int, len(spec.Streams))
	var fault error
	want, err := sample(spec, false, func(number int, run *model.Run) {
		for _, f := range run.Faults() {
			if fault == nil && f.Kind != model.Growth {
				fault = fmt.Errorf("run %d: %s: %s", number, f.Kind, f.Text)
			}
		}
		for i := range read {
			read[i] = max(read[i], run.Streams().At(i).Used())
		}
	})
	if err != nil {
		return err
	}
	repeats := checkRepeats(m, spec, want)
	if fault == nil { // else the trace would repeat it
		_, fault = watch(spec)
	}
	return errors.Join(repeats, checkStreams(spec, read), checkOutputs(spec, want),
		fault, checkParams(m), checkExample(m, spec))
}

// sample returns the outputs of the first runs, by run.
func sample(m model.Model, backwards bool, visit func(int, *model.Run)) ([][]float64, error) {
	runner, err := model.NewRunner(m, randstream.Generator{Seed: 1})
	if err != nil {
		return nil, err
	}
	defer runner.Close()
	outputs := make([][]float64, runs)
	for i := range runs {
		if backwards {
			i = runs - 1 - i
		}
		run, err := runner.Run(int64(i))
		if err != nil {
			return nil, fmt.Errorf("run %d: %w", i, err)
		}
		outputs[i] = slices.Clone(run.Outputs())
		visit(i, run)
	}
	return outputs, nil
}

func checkRepeats(m model.Model, spec model.Spec, want [][]float64) error {
	compare := func(m model.Model, backwards bool, fault string) error {
		got, err := sample(m, backwards, func(int, *model.Run) {})
		for run, outputs := range got {
			for i, x := range outputs {
				if x != want[run][i] {
					return fmt.Errorf("output %q of run %d is %v and then %v: %s", spec.Outputs[i].Name, run, want[run][i], x, fault)
				}
			}
		}
		return err
	}
	if err := compare(m, false, "it is not deterministic; take all randomness from the streams, and do not range over a map"); err != nil {
		return err
	}
	if err := compare(m, true, "it depends on earlier runs; reset whatever is kept between them"); err != nil {
		return err
	}
	faults := make([]error, goroutines)
	var wg sync.WaitGroup
	for i := range faults {
		wg.Go(func() {
			faults[i] = compare(spec, i%2 == 1, "it is not safe in parallel; keep a run's state in Run or in model.Keep")
		})
	}
	wg.Wait()
	for _, err := range faults {
		if err != nil {
			return err
		}
	}
	return nil
}

func checkStreams(spec model.Spec, read []int) (err error) {
	for i, s := range spec.Streams {
		if read[i] == 0 {
			err = errors.Join(err, fmt.Errorf("stream %q %w in %d runs; check with parameters that use it", s.Name, ErrUnread, runs))
		}
		if s.Draws > 0 && read[i] > s.Draws {
			err = errors.Join(err, fmt.Errorf("stream %q declares %d draws but a run took %d; declare 0 if their number varies", s.Name, s.Draws, read[i]))
		}
	}
	return err
}

func checkOutputs(spec model.Spec, sampled [][]float64) (err error) {
	for i, o := range spec.Outputs {
		err = errors.Join(err, checkValues(spec, i, sampled))
		if !o.Control {
			continue
		}
		var mean, squares float64
		for _, outputs := range sampled {
			mean += outputs[i] / runs
		}
		for _, outputs := range sampled {
			squares += (outputs[i] - mean) * (outputs[i] - mean)
		}
		if squares > 0 && math.Abs(mean-o.Mean) > farOff*math.Sqrt(squares/(runs-1)/runs)+1e-9*math.Abs(o.Mean) {
			err = errors.Join(err, fmt.Errorf("control %q declares the mean %v but averages %.4g", o.Name, o.Mean, mean))
		}
	}
	return err
}

func checkValues(spec model.Spec, i int, sampled [][]float64) error {
	o, exceeded := spec.Outputs[i], -1
	if o.Exceeds != "" {
		exceeded, _ = spec.Output(o.Exceeds) // Describe has checked the name
	}
	for run, outputs := range sampled {
		switch x := outputs[i]; {
		case o.Kind == model.Indicator && x != 0 && x != 1:
			return fmt.Errorf("indicator %q is %v in run %d, not 0 or 1", o.Name, x, run)
		case o.Kind == model.Count && (x < 0 || x != math.Trunc(x)):
			return fmt.Errorf("count %q is %v in run %d, not a whole number from 0 up", o.Name, x, run)
		case exceeded >= 0 && (x == 1) != (outputs[exceeded] > o.Level):
			return fmt.Errorf("output %q is %v in run %d, though %q is %v against the level %v", o.Name, x, run, o.Exceeds, outputs[exceeded], o.Level)
		}
	}
	return nil
}

func checkParams(m model.Model) error {
	const most = 50 // each change copies every parameter
	t, ok := m.(model.Tunable)
	if !ok {
		return nil
	}
	before := settings(t)
	_, params := t.Params()
	for _, p := range params[:min(len(params), most)] {
		if p.String() == "" {
			continue
		}
		same, err := model.With(m, p.Name+"="+p.String())
		if err != nil {
			return fmt.Errorf("a parameter does not read back its own value: %w", err)
		}
		if _, ok := same.(model.Tunable); !ok {
			return errors.New("the copy that Params returns has no Params method of its own")
		}
		if _, notNumber := model.NumberOf(m, p.Name); notNumber != nil {
			_, _ = model.With(m, p.Name+"+=1") // which a distribution allows too
		} else if _, err := model.With(m, p.Name+"+=1"); err != nil {
			return err
		}
		if !slices.Equal(settings(t), before) {
			return fmt.Errorf("changing parameter %q changed the original model; Params must point into a copy", p.Name)
		}
	}
	return nil
}

func checkExample(m model.Model, spec model.Spec) error {
	if _, ok := m.(model.Tunable); !ok {
		return nil
	}
	if _, err := model.With(m, spec.Example); err != nil {
		return fmt.Errorf("the Example %q: %w", spec.Example, err)
	}
	return nil
}

func settings(t model.Tunable) []string {
	_, params := t.Params()
	values := make([]string, len(params))
	for i, p := range params {
		values[i] = p.String()
	}
	return values
}
