package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/checkpoint"
	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/cli/internal/flagvalue"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/textutil"
)

// longOptions are the flags that spread a study over time or over machines.
type longOptions struct {
	checkpoint string
	every      time.Duration
	shard      shardFlag
	out        string
	slurm      flagvalue.Count
	sbatch     []string
	slurmDir   string

	shardFiles              *experiment.ShardFiles // set by the merge command
	shardPath               string                 // any one of those
	checkpointFile, outFile *checkpoint.File
}

func (l *longOptions) bind(f *pflag.FlagSet) {
	pathVar(f, &l.checkpoint, "checkpoint", "save progress to `FILE`, and resume from it")
	f.DurationVar(&l.every, "checkpoint-every", 3*time.Second, "the `TIME` between saves")
	f.Var(&l.shard, "shard", "run only shard `I/N` of the study, counting from 1, for the merge command")
	pathVar(f, &l.out, "out", "write the finished shard to `FILE`")
	f.Var(&l.slurm, "slurm", "run the study as a Slurm job array of `N` shards, and merge them")
	f.StringArrayVar(&l.sbatch, "sbatch", nil, "pass an `OPTION` to sbatch, as in --sbatch=--time=30; repeatable")
	pathVar(f, &l.slurmDir, "slurm-dir", "the `FOLDER` for the array's files (default: named after the study)")
}

// shardFlag is a flag for I/N.
type shardFlag struct{ i, n int }

func (*shardFlag) Type() string { return "shard" }

func (s *shardFlag) String() string {
	if s.n == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.i, s.n)
}

func (s *shardFlag) Set(text string) error {
	first, second, _ := strings.Cut(text, "/")
	i, errI := strconv.Atoi(first)
	n, errN := strconv.Atoi(second)
	if errI != nil || errN != nil || i < 1 || i > n {
		return errors.New("write I/N with I from 1 to N, such as 3/8")
	}
	*s = shardFlag{i, n}
	return nil
}

// checkLong refuses flags that make no sense together.
func (o *options) checkLong() error {
	for _, name := range []string{"checkpoint", "out", "slurm-dir"} {
		if o.given(name) && o.flag(name).Value.String() == "" {
			return fmt.Errorf("--%s needs a name", name)
		}
	}
	for _, need := range [][2]string{{"shard", "out"}, {"out", "shard"}, {"sbatch", "slurm"}, {"slurm-dir", "slurm"}} {
		if o.given(need[0]) && !o.given(need[1]) {
			return fmt.Errorf("--%s needs --%s", need[0], need[1])
		}
	}
	if o.long.every <= 0 || o.given("checkpoint-every") && !o.given("checkpoint") && !o.given("slurm") {
		return errors.New("--checkpoint-every needs a time above 0, and --checkpoint or --slurm")
	}
	long, split := []string{"checkpoint", "shard", "slurm"}, []string{"shard", "slurm"}
	for _, clash := range []struct {
		these, those []string
		why          string
	}{
		{long, []string{"replay", "trace", "check-sync"}, "which does not run the study"},
		{[]string{"samples"}, []string{"check-sync"}, "which does not run the study"},
		{long, []string{"samples"}, "since single runs are not stored and the file would lack some; the study without it has the same runs"},
		{split, []string{"precision", "budget"}, "since shards need a fixed number of runs; give --reps"},
		{[]string{"slurm"}, []string{"shard", "checkpoint"}, "since it makes its own shards and checkpoints"},
		{[]string{"shard"}, []string{"report", "export"}, "since a shard has no result; give it to the merge command"},
	} {
		if this, that := o.firstGiven(clash.these), o.firstGiven(clash.those); this != "" && that != "" {
			return fmt.Errorf("--%s does not go with --%s, %s", this, that, clash.why)
		}
	}
	return nil
}

func (o *options) firstGiven(names []string) string {
	for _, name := range names {
		if f := o.flag(name); f != nil && f.Changed && f.Value.String() != "false" {
			return name
		}
	}
	return ""
}

// openLong checks the flags and locks the files, before any pilot runs.
func (s *simulation) openLong(study *experiment.Study) (err error) {
	if err := s.checkLong(); err != nil {
		return err
	}
	for _, data := range s.input.Stored() {
		study.Inputs = append(study.Inputs, data)
	}
	if s.long.slurm > 0 {
		return s.checkSlurm()
	}
	if s.long.checkpointFile, err = s.lock(s.long.checkpoint); err != nil {
		return err
	}
	s.long.outFile, err = s.lock(s.long.out)
	return err
}

// lock locks a path until the command ends. It returns nil for an empty one.
func (s *simulation) lock(path string) (*checkpoint.File, error) {
	if path == "" {
		return nil, nil
	}
	file, err := checkpoint.Lock(path)
	if err == nil {
		s.onExit = append(s.onExit, file.Close)
	}
	return file, err
}

// openStored sets the job to the one that continues a stored study, if the command has one.
func (s *simulation) openStored(ctx context.Context, study experiment.Study) error {
	read := func(r io.Reader) (err error) {
		s.job, s.resumed, err = experiment.Resume(ctx, study, r)
		return err
	}
	if s.long.checkpointFile != nil {
		_, err := s.long.checkpointFile.Read(read)
		return s.cannotResume(err)
	}
	path := s.long.shardPath
	if s.long.slurmDir != "" {
		path = filepath.Join(s.long.slurmDir, "1.checkpoint")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil // there is none; one that cannot be opened is reported when it is needed
	}
	defer func() { _ = file.Close() }()
	if err := read(file); err != nil && s.long.slurmDir != "" {
		return cannotResumeArray(path, err)
	} else if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// produce gets the study's runs, here or from elsewhere, and writes the outcome.
func (s *simulation) produce(ctx context.Context) error {
	switch {
	case s.long.shardFiles != nil:
		return s.merge(ctx, s.long.shardFiles)
	case s.long.slurm > 0:
		return s.runSlurm(ctx)
	case s.long.outFile != nil:
		return s.runShard(ctx)
	}
	part, save, err := s.resume(ctx, s.job.Start())
	if err != nil {
		return err
	}
	outcome := s.advance(ctx, part)
	saved := save(outcome)
	return errors.Join(saved, s.finish(part, outcome))
}

func (s *simulation) runShard(ctx context.Context) error {
	part, err := s.job.Shard(s.long.shard.i, s.long.shard.n)
	if err != nil {
		return err
	}
	part, save, err := s.resume(ctx, part)
	if err != nil {
		return err
	}
	var memo []byte
	if s.long.shard.i == 1 { // every merge needs that shard, so the others need not repeat it
		memo = s.storedCommand(s.input.Stored()).encode()
	}
	write := func(w io.Writer) error { return part.Encode(w, memo) }
	if err := s.try(ctx, s.long.outFile, write); err != nil {
		return err
	}
	outcome := s.advance(ctx, part)
	saved := save(outcome)
	if outcome != nil {
		s.say("shard %s is not finished, so %q was not written", &s.long.shard, s.long.out)
		return errors.Join(saved, outcome)
	}
	return errors.Join(saved, exit.Failure(s.long.outFile.Save(write)))
}

// try finds out before any work whether a part can be stored.
func (s *simulation) try(ctx context.Context, file *checkpoint.File, write func(io.Writer) error) error {
	if _, err := s.job.Fingerprint(ctx); err != nil { // here, its runs can be interrupted
		return err
	}
	return file.Try(write)
}

// say writes a line to standard error.
func (s *simulation) say(format string, args ...any) {
	fmt.Fprintf(s.cmd.ErrOrStderr(), "%s: %s\n", s.program.Name, textutil.Printable(fmt.Sprintf(format, args...)))
}

func runsOf(part *experiment.Part) string {
	done, _ := part.Runs()
	return output.Count(done)
}
