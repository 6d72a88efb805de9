package cli

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/desrun/desrun/cli/internal/atomicfile"
	"github.com/desrun/desrun/cli/internal/checkpoint"
	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/cli/internal/shell"
	"github.com/desrun/desrun/cli/internal/slurm"
	"github.com/desrun/desrun/experiment"
)

const maxTasks = 10_000

func (s *simulation) checkSlurm() error {
	if s.long.slurm > maxTasks {
		return fmt.Errorf("--slurm %d: the limit is %d shards", s.long.slurm, maxTasks)
	}
	if _, err := slurm.Options(s.long.sbatch); err != nil {
		return fmt.Errorf("--sbatch: %w", err)
	}
	for path := range s.input.Files {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return fmt.Errorf("--slurm: the tasks could not read %q again; put it in a plain file", path)
		}
	}
	if err := slurm.Available(); err != nil {
		return fmt.Errorf("--slurm: %w", err)
	}
	return nil
}

// A campaign is a study that runs as a Slurm job array, with its files in one folder.
type campaign struct {
	*simulation
	dir    string
	shards int
	runs   []int64 // of each shard
	total  int64
	state  slurm.State
	shown  string
}

func (s *simulation) runSlurm(ctx context.Context) error {
	c := &campaign{simulation: s, shards: int(s.long.slurm)}
	if err := c.openFolder(ctx); err != nil {
		return err
	}
	var parts []string
	unfinished := false
	for i := 1; i <= c.shards; i++ {
		if err := cmp.Or(ctx.Err(), c.seed(i)); err != nil {
			return err
		}
		_, finished := c.progress(i)
		parts, unfinished = append(parts, c.path(i, ".part")), unfinished || !finished
	}
	if unfinished {
		if err := c.runArray(ctx); err != nil {
			return err
		}
	}
	files, err := experiment.CheckShardFiles(parts...)
	if err != nil {
		return err
	}
	if err := s.merge(ctx, files); err != nil {
		return err
	}
	s.say("the shards are merged, so %q may be deleted", c.dir)
	return nil
}

func (c *campaign) path(shard int, extension string) string {
	return filepath.Join(c.dir, strconv.Itoa(shard)+extension)
}

// openFolder makes and claims the folder. By default the same study finds the same one.
func (c *campaign) openFolder(ctx context.Context) error {
	fingerprint, err := c.job.Fingerprint(ctx)
	if err != nil {
		return err
	}
	key := sha256.Sum256(fmt.Appendln(nil, fingerprint, c.job.Reps(), c.shards))
	dir := cmp.Or(c.long.slurmDir, fmt.Sprintf("%s-slurm-%x", c.entry.spec.Name, key[:5]))
	if dir, err = filepath.Abs(dir); err != nil {
		return err
	}
	if strings.ContainsAny(dir, "\n\r\\") {
		return fmt.Errorf("a line break or backslash in %q would mislead Slurm; give another --slurm-dir", dir)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if c.dir, err = filepath.EvalSymlinks(dir); err != nil {
		return err
	}
	if c.holdsOtherFiles() {
		return fmt.Errorf("%q holds other files; give a new or empty folder as --slurm-dir", dir)
	}
	lock, err := checkpoint.Claim(filepath.Join(c.dir, "job.sh"))
	if err == nil {
		c.onExit = append(c.onExit, lock.Close)
	}
	return err
}

// holdsOtherFiles reports whether the folder is in use, but not by an array.
func (c *campaign) holdsOtherFiles() bool {
	entries, _ := os.ReadDir(c.dir) // if it cannot be read, claiming it says so
	has := func(test func(name string) bool) bool {
		return slices.ContainsFunc(entries, func(e os.DirEntry) bool { return test(e.Name()) })
	}
	return has(func(name string) bool { return name[0] != '.' }) &&
		!has(func(name string) bool { return name == "1.checkpoint" || name == "2.checkpoint" || name == "1.log" })
}

// seed gives a shard an empty checkpoint unless it has one. A task then refuses to
// start if its input files or its processor would give other results.
func (c *campaign) seed(shard int) error {
	empty, err := c.job.Shard(shard, c.shards)
	if err != nil {
		return err
	}
	_, runs := empty.Runs()
	c.runs, c.total = append(c.runs, runs), c.total+runs
	path := c.path(shard, ".checkpoint")
	old, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return atomicfile.Write(path, func(w io.Writer) error { return empty.Encode(w, nil) })
	}
	if err != nil {
		return err
	}
	defer func() { _ = old.Close() }()
	if shard == 1 { // which speaks for the folder
		if _, err := c.decodeLike(empty, old); err != nil {
			return fmt.Errorf("cannot resume from %q: %w\ndelete the folder, or give another --slurm-dir", path, err)
		}
	}
	return nil
}

func (c *campaign) progress(shard int) (done int64, finished bool) {
	if _, err := os.Stat(c.path(shard, ".part")); err == nil {
		return c.runs[shard-1], true
	}
	if f, err := os.Open(c.path(shard, ".checkpoint")); err == nil {
		done, _, _ = experiment.ReadProgress(f) // the task reports a damaged one
		_ = f.Close()
	}
	return done, false
}

func (c *campaign) runArray(ctx context.Context) error {
	script, err := c.script()
	if err != nil {
		return err
	}
	options := c.long.sbatch
	if c.workers > 0 {
		options = append([]string{"--cpus-per-task=" + strconv.Itoa(c.workers)}, options...)
	}
	array := slurm.Array{
		Dir: c.dir, Name: c.program.Name + "-" + c.entry.spec.Name, Tasks: c.shards, Script: script,
		Progress: c.progress, Show: c.show, Tell: func(news string) { c.say("%s", news) },
		Hopeless: func(line string) bool { return strings.HasPrefix(line, repeatIt) },
	}
	if array.Options, err = slurm.Options(options); err != nil {
		return err
	}
	c.say("the script, logs and shards are in %q", c.dir)
	if err = array.Run(ctx); err == nil {
		return nil
	}
	if len(c.state.Jobs) > 0 {
		c.say("the tasks in the queue go on; the same command picks them up, and 'scancel %s' stops them", strings.Join(c.state.Jobs, " "))
	}
	return cmp.Or(ctx.Err(), exit.Failure(err))
}

// show writes a line whenever the state has changed.
func (c *campaign) show(state slurm.State) {
	c.state = state
	line := fmt.Sprintf("%d%% of %s runs; shards: %d finished, %d running, %d waiting",
		100*state.Done/c.total, output.Count(c.total), state.Finished, state.Running, state.Waiting)
	if state.Reason != "" {
		line += " (" + state.Reason + ")"
	}
	if line != c.shown {
		c.shown = line
		c.say("%s", line)
	}
}

// script returns the batch script. It ends in exec, so that the SIGTERM of a time
// limit or a requeue finds no shell to kill before the checkpoint is saved.
func (c *campaign) script() (string, error) {
	here, err := os.Getwd()
	if err != nil {
		return "", err
	}
	program, err := c.copyProgram()
	if err != nil {
		return "", err
	}
	command := append([]string{program}, c.args()...)
	if c.given("checkpoint-every") {
		command = append(command, "--checkpoint-every", c.long.every.String())
	}
	return fmt.Sprintf(`#!/bin/sh
folder=%s
i=$SLURM_ARRAY_TASK_ID
%s || exit
exec %s \
	--workers "${SLURM_CPUS_ON_NODE:-1}" --shard "$i/%d" --checkpoint "$folder/$i.checkpoint" --out "$folder/$i.part"
`, shell.Join(c.dir), shell.Join("cd", here), shell.Join(command...), c.shards), nil
}

// copyProgram puts this program where the nodes can see it, and where neither a
// rebuild nor the end of "go run" takes it away.
func (c *campaign) copyProgram() (string, error) {
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	code, err := os.ReadFile(self)
	if err != nil {
		return "", err
	}
	sum := sha256.Sum256(code)
	path := filepath.Join(c.dir, fmt.Sprintf("bin-%x", sum[:5]), filepath.Base(self))
	if _, err := os.Stat(path); err != nil {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return "", err
		}
		if err := atomicfile.Write(path, func(w io.Writer) error {
			_, err := w.Write(code)
			return err
		}); err != nil {
			return "", err
		}
	}
	return path, os.Chmod(path, 0o755)
}
