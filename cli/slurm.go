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

// An arrayStudy is a study that runs as a Slurm job array, with its files in one folder.
type arrayStudy struct {
	*simulation
	dir    string
	shards int
	runs   []int64 // of each shard
	total  int64
	state  slurm.State
	shown  string
}

func (s *simulation) runSlurm(ctx context.Context) error {
	a := &arrayStudy{simulation: s, shards: int(s.long.slurm)}
	if err := a.openFolder(ctx); err != nil {
		return err
	}
	var parts []string
	unfinished := false
	for i := 1; i <= a.shards; i++ {
		if err := cmp.Or(ctx.Err(), a.initCheckpoint(i)); err != nil {
			return err
		}
		_, finished := a.progress(i)
		parts, unfinished = append(parts, a.path(i, ".part")), unfinished || !finished
	}
	if unfinished {
		if err := a.runArray(ctx); err != nil {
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
	s.say("the shards are merged, so %q may be deleted", a.dir)
	return nil
}

func (a *arrayStudy) path(shard int, extension string) string {
	return filepath.Join(a.dir, strconv.Itoa(shard)+extension)
}

// openFolder makes and locks the folder. By default the same study finds the same one.
func (a *arrayStudy) openFolder(ctx context.Context) error {
	fingerprint, err := a.job.Fingerprint(ctx)
	if err != nil {
		return err
	}
	key := sha256.Sum256(fmt.Appendln(nil, fingerprint, a.job.Reps(), a.shards))
	dir := cmp.Or(a.long.slurmDir, fmt.Sprintf("%s-slurm-%x", a.entry.spec.Name, key[:5]))
	if dir, err = filepath.Abs(dir); err != nil {
		return err
	}
	if strings.ContainsAny(dir, "\n\r\\") {
		return fmt.Errorf("a line break or backslash in %q would mislead Slurm; give another --slurm-dir", dir)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if a.dir, err = filepath.EvalSymlinks(dir); err != nil {
		return err
	}
	if a.holdsOtherFiles() {
		return fmt.Errorf("%q holds other files; give a new or empty folder as --slurm-dir", dir)
	}
	lock, err := checkpoint.Lock(filepath.Join(a.dir, "job.sh"))
	if err == nil {
		a.onExit = append(a.onExit, lock.Close)
	}
	return err
}

// holdsOtherFiles reports whether the folder is in use, but not by an array.
func (a *arrayStudy) holdsOtherFiles() bool {
	entries, _ := os.ReadDir(a.dir) // if it cannot be read, locking it says so
	has := func(test func(name string) bool) bool {
		return slices.ContainsFunc(entries, func(e os.DirEntry) bool { return test(e.Name()) })
	}
	return has(func(name string) bool { return name[0] != '.' }) &&
		!has(func(name string) bool { return name == "1.checkpoint" || name == "2.checkpoint" || name == "1.log" })
}

// initCheckpoint gives a shard an empty checkpoint unless it has one. A task then needs no
// pilot, and refuses to start if its input files or its model would give other results.
func (a *arrayStudy) initCheckpoint(shard int) error {
	empty, err := a.job.Shard(shard, a.shards)
	if err != nil {
		return err
	}
	_, runs := empty.Runs()
	a.runs, a.total = append(a.runs, runs), a.total+runs
	path := a.path(shard, ".checkpoint")
	old, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return atomicfile.Write(path, func(w io.Writer) error { return empty.Encode(w, nil) })
	}
	if err != nil {
		return err
	}
	defer func() { _ = old.Close() }()
	if shard == 1 { // one is enough to tell whose folder this is
		part, err := a.job.Decode(old)
		if err == nil {
			err = checkSameShard(part, empty)
		}
		if err != nil {
			return cannotResumeArray(path, err)
		}
	}
	return nil
}

func cannotResumeArray(path string, err error) error {
	return fmt.Errorf("cannot resume from %q: %w\ndelete the folder, or give another --slurm-dir", path, err)
}

func (a *arrayStudy) progress(shard int) (done int64, finished bool) {
	if _, err := os.Stat(a.path(shard, ".part")); err == nil {
		return a.runs[shard-1], true
	}
	if f, err := os.Open(a.path(shard, ".checkpoint")); err == nil {
		done, _, _ = experiment.ReadProgress(f) // the task reports a damaged one
		_ = f.Close()
	}
	return done, false
}

func (a *arrayStudy) runArray(ctx context.Context) error {
	commands, err := a.taskCommands()
	if err != nil {
		return err
	}
	options := a.long.sbatch
	if a.workers > 0 {
		options = append([]string{"--cpus-per-task=" + strconv.Itoa(a.workers)}, options...)
	}
	array := slurm.Array{
		Dir: a.dir, Name: a.program.Name + "-" + a.entry.spec.Name, Tasks: a.shards, Commands: commands,
		Progress: a.progress, Show: a.show, Tell: func(message string) { a.say("%s", message) },
	}
	if array.Options, err = slurm.Options(options); err != nil {
		return err
	}
	a.say("the script, logs and shards are in %q", a.dir)
	if err = array.Run(ctx); err == nil {
		return nil
	}
	if len(a.state.Jobs) > 0 {
		a.say("the tasks in the queue go on; the same command picks them up, and 'scancel %s' stops them", strings.Join(a.state.Jobs, " "))
	}
	return cmp.Or(ctx.Err(), exit.Failure(err))
}

// show writes a line whenever the state has changed.
func (a *arrayStudy) show(state slurm.State) {
	a.state = state
	line := fmt.Sprintf("%d%% of %s runs; shards: %d finished, %d running, %d waiting",
		100*state.Done/a.total, output.Count(a.total), state.Finished, state.Running, state.Waiting)
	if state.Reason != "" {
		line += " (" + state.Reason + ")"
	}
	if line != a.shown {
		a.shown = line
		a.say("%s", line)
	}
}

// taskCommands returns what each task runs. It ends in exec, so that the SIGTERM of a time
// limit or a requeue finds no shell to kill before the checkpoint is saved.
func (a *arrayStudy) taskCommands() (string, error) {
	here, err := os.Getwd()
	if err != nil {
		return "", err
	}
	program, err := a.copyProgram()
	if err != nil {
		return "", err
	}
	command := append([]string{program}, a.args()...)
	if a.given("checkpoint-every") {
		command = append(command, "--checkpoint-every", a.long.every.String())
	}
	return fmt.Sprintf(`%s || exit
exec %s \
	--workers "${SLURM_CPUS_ON_NODE:-1}" --shard "$i/%d" --checkpoint "$folder/$i.checkpoint" --out "$folder/$i.part"
`, shell.Join("cd", here), shell.Join(command...), a.shards), nil
}

// copyProgram puts this program where the nodes can see it, and where neither a
// rebuild nor the end of "go run" takes it away.
func (a *arrayStudy) copyProgram() (string, error) {
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	code, err := os.ReadFile(self)
	if err != nil {
		return "", err
	}
	sum := sha256.Sum256(code)
	path := filepath.Join(a.dir, fmt.Sprintf("bin-%x", sum[:5]), filepath.Base(self))
	if _, err := os.Stat(path); err != nil {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return "", err
		}
		if err := atomicfile.WriteBytes(path, code); err != nil {
			return "", err
		}
	}
	return path, os.Chmod(path, 0o755)
}
