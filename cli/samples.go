package cli

import (
	"errors"
	"syscall"

	"github.com/desrun/desrun/cli/internal/atomicfile"
	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
)

// openSamples has every run written to the file of --samples, if any. If a write
// fails, the study goes on, and the error follows its result.
func (s *simulation) openSamples() error {
	if s.samples == "" {
		return nil
	}
	file, err := atomicfile.Create(s.samples)
	if err != nil {
		return err
	}
	s.onExit = append(s.onExit, file.Discard)
	table, err := output.NewSamples(file, s.job.Scenarios())
	if err != nil {
		return exit.Failure(err)
	}
	var failure error
	s.onRun = append(s.onRun, func(run experiment.Sample) error {
		if failure == nil {
			failure = table.Add(run)
			switch {
			case errors.Is(failure, syscall.EPIPE) && file.IsStdout(): // nobody would read the result either
				return failure
			case failure != nil:
				file.Discard() // which frees the disk for the other outputs
				s.say("warning: %v; the study goes on without --samples", failure)
			}
		}
		return nil
	})
	s.onResult = append(s.onResult, func(output.Study) error {
		if failure != nil {
			return failure
		}
		if err := table.Flush(); err != nil {
			return err
		}
		return file.Commit()
	})
	return nil
}
