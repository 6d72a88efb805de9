package plan

import "github.com/desrun/desrun/randstream"

// Force sets one draw of a run. Its zero value sets none.
type Force struct {
	Stream       string
	Group, Index int
	Uniform      float64
}

// A ForcedSource repeats any of its inner source's runs with one draw changed. Streams
// hold the draws of later runs ahead of time, so each repetition has a run number
// of its own. It serves one goroutine.
type ForcedSource struct {
	Inner   randstream.Source
	Purpose randstream.Purpose

	repetitions, run int64
	force            Force
}

// Next returns the number under which a run is repeated with the force.
func (f *ForcedSource) Next(run int64, force Force) int64 {
	const apart = 1 << 10 // more than any stream holds ahead
	f.repetitions, f.run, f.force = f.repetitions+1, run, force
	return f.repetitions * apart
}

// Fill implements [randstream.Source].
func (f *ForcedSource) Fill(dst []float64, at randstream.Address, along randstream.Axis) {
	at.Run, at.Purpose = f.run, at.Purpose^f.Purpose
	f.Inner.Fill(dst, at, along)
	k := f.force.Index - at.Index
	if at.Stream == f.force.Stream && at.Group == f.force.Group && at.Draw == 0 && k >= 0 && k < len(dst) && (k == 0 || along == randstream.AlongIndex) {
		dst[k] = f.force.Uniform
	}
}

// Guarded lets f panic or end its goroutine, as a model or plugin may. The study's own runs report that.
func Guarded(f func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { _ = recover() }()
		f()
	}()
	<-done
}
