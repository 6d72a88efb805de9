// Package slurm sees the tasks of a job array through to their end, by sbatch and
// squeue. Slurm does the scheduling; this package only submits again what died.
//
// It keeps no record of what it submitted. The array's jobs are those in the queue
// whose working directory is its folder, so a watcher may die at any moment and
// another take over.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Array is a job array whose tasks count from 1.
type Array struct {
	// Dir is the folder for the script and logs: absolute, and without symbolic links.
	Dir   string
	Name  string // the default name of its jobs
	Tasks int
	// Script is the batch script, which runs in Dir.
	Script string
	// Options are further arguments for sbatch, from [Options].
	Options []string

	// Progress returns how much a task has done and stored, and whether that is all.
	Progress func(task int) (done int64, finished bool)
	// Hopeless tells from the last line of a dead task's log that it would only fail again.
	Hopeless func(line string) bool
	// Tell receives news of submissions and troubles, and Show the state after each look.
	Tell func(news string)
	Show func(State)
}

// Available reports whether Slurm's commands are installed, and speak to one cluster.
func Available() error {
	// sbatch reads either variable, and squeue only the second.
	if cluster := os.Getenv("SBATCH_CLUSTERS"); cluster != "" && cluster != os.Getenv("SLURM_CLUSTERS") {
		return errors.New("SBATCH_CLUSTERS would send the tasks where squeue does not look; set SLURM_CLUSTERS instead")
	}
	for _, name := range []string{"sbatch", "squeue"} {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("there is no %s on the PATH; run this on a cluster's login node", name)
		}
	}
	return nil
}

// Options turns options such as "--time=10" or "-p short" into arguments for
// sbatch. It refuses those with which the array could not be followed.
func Options(options []string) ([]string, error) {
	reserved := []string{"-a", "--array", "-D", "--chdir", "-M", "--clusters", "-W", "--wait", "--wrap", "--test-only", "-Q", "--quiet"}
	var args []string
	for _, option := range options {
		name, value := option, ""
		if i := strings.IndexAny(option, " ="); i >= 0 {
			name, value = option[:i], option[i:]
		}
		if len(name) < 2 || name[0] != '-' || name == "--" {
			return nil, fmt.Errorf("%q is not an option; write it with its value, as in --sbatch=--time=30", option)
		}
		if slices.Contains(reserved, name) || slices.Contains(reserved, name[:2]) {
			return nil, fmt.Errorf("%q cannot be passed on, since the tasks could not be followed with it", option)
		}
		if strings.HasPrefix(value, " ") {
			args = append(args, name, strings.TrimSpace(value))
		} else {
			args = append(args, option)
		}
	}
	return args, nil
}

func (a *Array) scriptPath() string { return filepath.Join(a.Dir, "job.sh") }

func (a *Array) logPath(task int) string { return filepath.Join(a.Dir, strconv.Itoa(task)+".log") }

// submit returns the new job's id. Of two options the later holds, so the user's
// replace the defaults but not what follows them.
func (a *Array) submit(ctx context.Context, tasks []int) (string, error) {
	// Slurm would expand a % in the folder's name even if the pattern were relative to it.
	logs := strings.ReplaceAll(a.Dir, "%", "%%") + "/%a.log"
	out, err := run(ctx, "sbatch", slices.Concat(
		[]string{"--job-name=" + a.Name, "--requeue", "--output=" + logs, "--open-mode=append"},
		a.Options,
		[]string{"--parsable", "--chdir=" + a.Dir, "--array=" + ranges(tasks), a.scriptPath()},
	)...)
	// A site's wrapper may print more before the line "id" or "id;cluster".
	id, _, _ := strings.Cut(lastLine(out), ";")
	return id, err
}

// ranges writes increasing numbers as in 1-3,5.
func ranges(numbers []int) string {
	var all []string
	for first, i := 0, 0; i < len(numbers); i++ {
		if i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			continue
		}
		text := strconv.Itoa(numbers[first])
		if i > first {
			text += "-" + strconv.Itoa(numbers[i])
		}
		all, first = append(all, text), i+1
	}
	return strings.Join(all, ",")
}

// queued is a task that Slurm is not done with.
type queued struct{ job, state, reason string }

// queue returns the array's tasks in the queue. It asks for every state, so that
// one that a later Slurm adds counts as alive and not as a death.
func (a *Array) queue(ctx context.Context) (map[int]queued, error) {
	ended := []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}
	out, err := run(ctx, "squeue", "--me", "--all", "--array", "--noheader", "--states=all", "--format=%K|%F|%T|%r|%Z")
	if err != nil {
		return nil, err
	}
	tasks := map[int]queued{}
	for line := range strings.Lines(out) {
		line, ours := strings.CutSuffix(line, "|"+a.Dir+"\n")
		fields := strings.SplitN(line, "|", 4)
		if task, err := strconv.Atoi(fields[0]); ours && err == nil && len(fields) == 4 && !slices.Contains(ended, fields[2]) {
			tasks[task] = queued{job: fields[1], state: fields[2], reason: fields[3]}
		}
	}
	return tasks, nil
}

func run(ctx context.Context, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	// These would hide jobs from squeue, or keep sbatch from returning.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SBATCH_WAIT=")
	})
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	switch said := strings.TrimSpace(stderr.String()); {
	case err == nil:
		return string(out), nil
	case ctx.Err() != nil:
		return "", ctx.Err()
	case said != "":
		err = errors.New(said)
	}
	return "", fmt.Errorf("%s failed: %w", name, err)
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndexByte(text, '\n')+1:]
}
