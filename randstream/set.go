package randstream

import (
	"context"
	"errors"
	"fmt"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/internal/suggest"
)

// A Set holds a model's streams, positioned at one run. It is not safe for
// concurrent use: each worker has its own.
type Set struct {
	streams []Stream
	byName  map[string]*Stream
	source  Source
	run     int64

	singles, others []*Stream // the streams of one draw, and the rest
	touched         []*Stream // the singles that this run has read, which alone need rewinding
	batch           Batch     // the singles' variates for this run and the next few
	batched         bool      // this run has read the batch

	one   [2]float64 // the uniform and variate of a draw made alone
	watch func(Read)
	done  <-chan struct{}
}

// Read describes one read of a stream, for [Set.Watch].
type Read struct {
	Stream      string
	Index, Draw int
	Sequential  bool // by Next or NextUniform, not by entity
}

// Check reports the first fault in a list of declarations.
func Check(specs ...Spec) error {
	seen := make(map[string]bool, len(specs))
	for _, spec := range specs {
		switch {
		case spec.Name == "":
			return errors.New("a stream has no name")
		case seen[spec.Name]:
			return fmt.Errorf("stream %q is declared twice", spec.Name)
		case spec.Draws < 0:
			return fmt.Errorf("stream %q declares %d draws; use 0 if their number is not known", spec.Name, spec.Draws)
		case spec.Dist != nil:
			if err := dist.Check(spec.Dist); err != nil {
				return fmt.Errorf("stream %q: %w", spec.Name, err)
			}
		}
		seen[spec.Name] = true
	}
	return nil
}

// NewSet returns the declared streams, drawing from source and positioned at run 0.
func NewSet(source Source, specs ...Spec) (*Set, error) {
	if source == nil {
		return nil, errors.New("streams need a source, such as randstream.Generator{Seed: 1}")
	}
	if err := Check(specs...); err != nil {
		return nil, err
	}
	set := &Set{streams: make([]Stream, len(specs)), byName: make(map[string]*Stream, len(specs)), source: source}
	for i, spec := range specs {
		if spec.Dist == nil {
			spec.Dist = dist.Uniform(0, 1)
		}
		s := &set.streams[i]
		*s = Stream{spec: spec, set: set, expect: spec.Draws, slot: -1, last: -1}
		set.byName[spec.Name] = s
		if spec.Draws == 1 {
			s.slot, set.singles = len(set.singles), append(set.singles, s)
		} else {
			set.others = append(set.others, s)
		}
	}
	return set, nil
}

// Len returns the number of streams.
func (set *Set) Len() int { return len(set.streams) }

// At returns the i-th stream in order of declaration.
func (set *Set) At(i int) *Stream { return &set.streams[i] }

// Stream returns the stream of that name.
func (set *Set) Stream(name string) (*Stream, error) {
	if len(set.streams) <= 8 { // faster than a hash, for a model that asks at each draw
		for i := range set.streams {
			if s := &set.streams[i]; s.spec.Name == name {
				return s, nil
			}
		}
	}
	if s, ok := set.byName[name]; ok {
		return s, nil
	}
	names := make([]string, len(set.streams))
	for i := range set.streams {
		names[i] = set.streams[i].spec.Name
	}
	return nil, fmt.Errorf("no stream %q is declared%s", name, suggest.Hint(name, names))
}

// StartRun positions every stream at the start of a run. Runs may come in any
// order; consecutive ones are fastest.
func (set *Set) StartRun(run int64) {
	set.run = run
	for _, s := range set.others {
		s.rewind()
	}
	if set.watch != nil {
		set.touched = append(set.touched[:0], set.singles...)
	}
	for _, s := range set.touched {
		s.rewind()
	}
	set.touched, set.batched = set.touched[:0], false
}

// Watch has f called for every read from the next StartRun on. It is slow, and
// meant for diagnosis. A nil f ends the watch.
func (set *Set) Watch(f func(Read)) {
	set.watch, set.touched = f, append(set.touched[:0], set.singles...)
}

// PanicWhenDone makes the streams panic with [context.Canceled] soon after ctx
// is done. The experiment runner recovers that panic, which lets it stop a long
// run of any model, with no code in the model.
func (set *Set) PanicWhenDone(ctx context.Context) { set.done = ctx.Done() }

func (set *Set) checkCancelled() {
	select {
	case <-set.done:
		panic(context.Canceled)
	default:
	}
}
