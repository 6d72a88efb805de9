// Package exit maps a command's error to its exit status.
package exit

import (
	"context"
	"errors"

	"github.com/desrun/desrun/experiment"
)

// The statuses other than 0.
const (
	Failed      = 1
	BadInput    = 2
	Interrupted = 130
)

type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// Failure marks an error that is not the fault of the flags or the input. It keeps nil.
func Failure(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

// Promptly returns what work does, or ctx's error as soon as that is done. It is for
// reading and computing that cannot be cancelled, and may leave work running.
func Promptly[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var value, none T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// Status returns the exit status for err. An error is bad input unless it is a
// failed run, an interruption, or marked by [Failure].
func Status(err error) int {
	switch {
	case err == nil:
		return 0
	case errors.As(err, new(failure)), errors.As(err, new(*experiment.RunError)):
		return Failed
	case errors.Is(err, context.Canceled):
		return Interrupted
	}
	return BadInput
}
