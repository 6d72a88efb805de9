package model

import (
	"errors"
	"math"
	"slices"
)

// A cut applies a Window to one run.
type cut struct {
	from, to float64 // to may be infinite; so may from, to leave out everything
	byModel  bool    // the model applies it to the outputs itself

	warm, over  bool // the kernel's clock has reached from, and to
	lengthAsked bool
	err         error

	// By output:
	early   []float64 // its value when the kernel started
	dropped []float64 // what was left out
	timed   []float64 // its value as far as that was recorded at known times
}

var (
	errSeveralKernels = errors.New("it runs more than one simulation, or one that does not start at time 0, so a warm-up has no single clock")
	errRunsOn         = errors.New("it runs its simulation again after the end of the window, so its runs cannot be shortened")
)

// begin makes w apply to the run that is starting.
func (r *Run) begin(w Window, byModel bool) *cut {
	c := KeepFor(r, r, func() *cut {
		n := len(r.outputs)
		return &cut{early: make([]float64, n), dropped: make([]float64, n), timed: make([]float64, n)}
	})
	*c = cut{from: w.From, to: w.end(), byModel: byModel, warm: w.From == 0, early: c.early, dropped: c.dropped, timed: c.timed}
	clear(c.early)
	clear(c.dropped)
	clear(c.timed)
	r.now.cut = c
	return c
}

// Length returns the simulated time for which the run should go on: own, unless the
// study needs another, as one of the steady state does.
//
//	sim.RunUntil(r.Length(500))
func (r *Run) Length(own float64) float64 {
	c := r.now.cut
	if c == nil {
		return own
	}
	if c.lengthAsked = true; math.IsInf(c.to, 1) {
		return own
	}
	return c.to
}

func (c *cut) holds(time float64) bool { return time >= c.from && time < c.to }

// admit reports whether a value with its own time counts.
func (c *cut) admit(time float64, output int, value float64) bool {
	if !c.holds(time) {
		c.dropped[output] += value
		return false
	}
	c.timed[output] += value
	return true
}

func (c *cut) next() float64 {
	switch {
	case !c.warm:
		return c.from
	case !c.over:
		return c.to
	}
	return math.Inf(1)
}

func (c *cut) started(r *Run, w *watched) {
	switch {
	case c.byModel:
	case r.now.starts > 1 || w.first && w.kernel.Now() > 0:
		c.err = errSeveralKernels
	case c.over:
		c.err = errRunsOn
	case w.first:
		copy(c.early, r.outputs)
	}
}

func (c *cut) reached(r *Run, w *watched) {
	now := w.kernel.Now()
	if !c.warm && now >= c.from {
		c.warm = true
		c.drop(r, w, now)
	}
	if !c.over && now >= c.to {
		c.over = true
		if r.collectUsage(w); !c.byModel {
			w.kernel.Stop()
		}
	}
}

// stopped drops what a run has recorded if that is all in the warm-up, since the run may end here.
func (c *cut) stopped(r *Run, w *watched) {
	switch {
	case math.IsInf(c.from, 1):
		c.drop(r, w, c.from)
	case !c.warm:
		c.drop(r, w, w.kernel.Now())
	}
	copy(c.timed, r.outputs)
}

func (c *cut) drop(r *Run, w *watched, statsFrom float64) {
	w.view.StartStats(statsFrom)
	if c.byModel {
		return
	}
	for i, x := range r.outputs {
		c.dropped[i] += x
	}
	clear(r.outputs)
}

// A trial is what one run under a window showed.
type trial struct {
	outputs, early, dropped, timed []float64
	end                            float64
	lengthAsked                    bool
}

func (c *cut) trial(r *Run) trial {
	return trial{slices.Clone(r.outputs), slices.Clone(c.early), slices.Clone(c.dropped), slices.Clone(c.timed), r.Now(), c.lengthAsked}
}
