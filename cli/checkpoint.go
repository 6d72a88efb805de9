package cli

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/experiment"
)

// resume returns the checkpoint's part in place of the empty one, if there is a
// checkpoint, and has the part saved as it advances. Call save when it has stopped.
func (s *simulation) resume(ctx context.Context, empty *experiment.Part) (part *experiment.Part, save func(outcome error) error, err error) {
	file := s.long.checkpointFile
	if file == nil {
		return empty, func(error) error { return nil }, nil
	}
	if _, err := s.job.Fingerprint(ctx); err != nil {
		return nil, nil, err
	}
	part = empty
	found, err := file.Read(func(r io.Reader) (err error) {
		part, err = s.decodeLike(empty, r)
		return err
	})
	if err != nil {
		return nil, nil, fmt.Errorf("cannot resume from %q: %w\nit is left as it is; to start afresh, delete it or name another file", s.long.checkpoint, err)
	}
	k := &keeper{simulation: s, part: part, due: time.Now().Add(s.long.every)}
	k.saved, _ = part.Runs()
	if err := s.try(ctx, file, k.write); err != nil {
		return nil, nil, err
	}
	if found && k.saved > 0 {
		s.say("resuming from %q, which holds %s runs", s.long.checkpoint, runsOf(part))
	}
	s.onProgress = append(s.onProgress, k.saveIfDue)
	return part, k.saveLast, nil
}

// decodeLike reads a part, which must be the same shard as empty, or like it none.
func (s *simulation) decodeLike(empty *experiment.Part, r io.Reader) (*experiment.Part, error) {
	name := func(part *experiment.Part) string {
		if i, n := part.Shard(); n > 0 {
			return fmt.Sprintf("shard %d/%d", i, n)
		}
		return "the whole study"
	}
	part, err := s.job.Decode(r)
	if err == nil && name(part) != name(empty) {
		return nil, fmt.Errorf("it holds %s, not %s", name(part), name(empty))
	}
	return part, err
}

// A keeper saves a part to the checkpoint.
type keeper struct {
	*simulation
	part    *experiment.Part
	saved   int64 // the runs in the file
	due     time.Time
	failing bool
}

func (k *keeper) write(w io.Writer) error { return k.part.Encode(w, nil) }

func (k *keeper) save() error {
	done, _ := k.part.Runs()
	if done == k.saved {
		return nil
	}
	err := k.long.checkpointFile.Save(k.write)
	if err == nil {
		k.saved = done
	}
	return err
}

// saveIfDue lets the study go on after a failure: the disk may have room again
// later, and the result does not need it.
func (k *keeper) saveIfDue(*experiment.Part) error {
	started := time.Now()
	if started.Before(k.due) {
		return nil
	}
	err := k.save()
	if err != nil && !k.failing {
		k.say("warning: %v; the study goes on, and will try again", err)
	}
	pause := k.long.every
	if !k.given("checkpoint-every") {
		const workPerSave = 20 // with quantiles a save can take seconds
		pause = max(pause, workPerSave*time.Since(started))
	}
	k.failing, k.due = err != nil, time.Now().Add(pause)
	return nil
}

func (k *keeper) saveLast(outcome error) error {
	if err := k.save(); err != nil {
		return exit.Failure(err)
	}
	if outcome != nil && k.saved > 0 {
		k.say("%s runs are saved in %q; the same command resumes", runsOf(k.part), k.long.checkpoint)
	}
	return nil
}
