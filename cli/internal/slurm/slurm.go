// Package slurm runs the tasks of a job array until all are finished, by sbatch and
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

	"github.com/desrun/desrun/cli/internal/shell"
)

// Array is a job array whose tasks count from 1.
type Array struct {
	// Dir is the folder for the script and logs: absolute, and without symbolic links.
	Dir   string
	Name  string // the default name of its jobs
	Tasks int
	// Commands are the shell's commands for one task. They start in Dir, and may
	// use $folder for it and $i for the task's number.
	Commands string
	// Options are further arguments for sbatch, from [Options].
	Options []string

	// Progress returns how much a task has done and stored, and whether that is all.
	Progress func(task int) (done int64, finished bool)
	// Tell receives messages about submissions and errors, and Show the state after each poll.
	Tell func(message string)
	Show func(State)
}

// Available reports whether Slurm's commands are installed, and use the same cluster.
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

// script returns the batch script.
func (a *Array) script() string {
	return fmt.Sprintf("#!/bin/sh\nfolder=%s\ni=$SLURM_ARRAY_TASK_ID\nexport %s=\"$folder/$i.failed\"\n%s", shell.Join(a.Dir), failureVariable, a.Commands)
}

func (a *Array) scriptPath() string { return filepath.Join(a.Dir, "job.sh") }

func (a *Array) logPath(task int) string { return filepath.Join(a.Dir, strconv.Itoa(task)+".log") }

// submit returns the new job's id. Of two options the later holds, so the user's
// replace the defaults but not what follows them. --parsable comes twice because an
// option that lacks its value would consume the one after it.
func (a *Array) submit(ctx context.Context, tasks []int) (string, error) {
	// Slurm would expand a % in the folder's name even if the pattern were relative to it.
	logs := strings.ReplaceAll(a.Dir, "%", "%%") + "/%a.log"
	out, err := run(ctx, "sbatch", slices.Concat(
		[]string{"--parsable", "--job-name=" + a.Name, "--requeue", "--output=" + logs, "--open-mode=append"},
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
// one that a later Slurm adds counts as not ended.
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
	switch message := strings.TrimSpace(stderr.String()); {
	case err == nil:
		return string(out), nil
	case ctx.Err() != nil:
		return "", ctx.Err()
	case message != "":
		err = errors.New(message)
	}
	return "", fmt.Errorf("%s failed: %w", name, err)
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndexByte(text, '\n')+1:]
}
