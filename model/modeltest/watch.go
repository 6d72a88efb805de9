package modeltest

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/rs/zerolog"

	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

const (
	watchedRuns  = 8       // few, as watching is slow
	watchedReads = 100_000 // in each
)

// watch makes a few runs with the trace on and the reads recorded.
func watch(spec model.Spec) error {
	runner, err := model.NewRunner(spec, randstream.Generator{Seed: 1})
	if err != nil {
		return err
	}
	defer runner.Close()

	runner.Audit()
	var warnings bytes.Buffer
	runner.Trace(new(zerolog.New(&warnings).Level(zerolog.WarnLevel)))
	var fault error
	seen := map[randstream.Read]bool{}
	runner.Streams().Watch(func(read randstream.Read) {
		if len(seen) < watchedReads {
			seen[read] = true
		}
		if read.Sequential = !read.Sequential; seen[read] && fault == nil {
			fault = fmt.Errorf("draw %d of stream %q is read by both Next and At, which give the same value; use a stream for each purpose", read.Index, read.Stream)
		}
	})
	for number := range int64(watchedRuns) {
		clear(seen)
		_, err := runner.Run(number)
		if first, _, warned := bytes.Cut(warnings.Bytes(), []byte("\n")); warned {
			err = errors.Join(err, fmt.Errorf("the trace has a warning; look for a missing Release or a deadlock: %s", first))
		}
		if err = errors.Join(err, fault); err != nil {
			return fmt.Errorf("run %d: %w", number, err)
		}
	}
	return nil
}
