// Package inspect looks inside runs, on draws of its own: it chooses a warm-up and a
// length, finds a model's resources and observations, and follows them over time.
package inspect

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// A Pilot makes runs that are independent of a study's.
type Pilot struct {
	Seed uint64
	Runs int64 // made so far
}

// Error reports a run that failed.
type Error struct {
	Label string
	Run   int64
	Err   error
}

func (e *Error) Error() string {
	return fmt.Sprintf("run %d of the pilot %q: %v", e.Run, e.Label, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

type pilotSource struct {
	randstream.Generator
	purpose randstream.Purpose
}

func (s pilotSource) Fill(dst []float64, at randstream.Address, along randstream.Axis) {
	at.Purpose ^= s.purpose
	s.Generator.Fill(dst, at, along)
}

// A tally is what a series of runs has taken so far.
type tally struct {
	runs int
	work int64 // events or draws, which unlike times are reproducible
}

// each makes runs for as long as more says so after each.
func (p *Pilot) each(ctx context.Context, label string, spec model.Spec, view model.View, more func(*model.Run, tally) bool) error {
	runner, err := model.NewRunner(spec, pilotSource{randstream.Generator{Seed: p.Seed}, randstream.Purpose(0).Sub("inspect " + label)})
	if err != nil {
		return err
	}
	defer runner.Close()
	runner.SetView(view)
	runner.Streams().PanicWhenDone(ctx)
	for t := (tally{}); ; {
		run, err := runner.Run(int64(t.runs))
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return &Error{label, int64(t.runs), err}
		}
		var draws int64
		for i := range spec.Streams {
			draws += int64(run.Streams().At(i).Used())
		}
		p.Runs++
		if t = (tally{t.runs + 1, t.work + max(run.Events(), draws, int64(spec.Cost/100))}); !more(run, t) {
			return nil
		}
	}
}

// span returns the earliest and the latest time at which a few runs end.
func (p *Pilot) span(ctx context.Context, spec model.Spec, runs int) (shortest, longest float64, err error) {
	shortest = math.Inf(1)
	err = p.each(ctx, "length of a run", spec, model.View{Usage: true}, func(run *model.Run, t tally) bool {
		shortest, longest = min(shortest, run.Now()), max(longest, run.Now())
		return t.runs < runs
	})
	return shortest, longest, err
}

// A reservoir keeps a fair sample of any number of values.
type reservoir struct {
	values []float64
	seen   int64
	random *rand.Rand
}

func newReservoir() *reservoir { return &reservoir{random: rand.New(rand.NewPCG(1, 1))} }

func (r *reservoir) add(value float64) {
	const most = 100_000
	if r.seen++; len(r.values) < most {
		r.values = append(r.values, value)
	} else if i := r.random.Int64N(r.seen); i < most {
		r.values[i] = value
	}
}
