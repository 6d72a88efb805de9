package slurm

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/desrun/desrun/cli/internal/atomicfile"
)

const (
	// A task is given up when it dies this many times in a row with nothing new stored.
	mostStalls = 3
	// Every look is a call to Slurm's controller, so they grow rarer as the wait goes on.
	shortestPause, longestPause = 250 * time.Millisecond, 30 * time.Second
	// A controller that has answered before may be silent this long, as in a restart.
	patience = 15 * time.Minute
)

// State is how an array stands.
type State struct {
	Finished, Running, Waiting int
	Done                       int64    // the sum of the tasks' progress
	Reason                     string   // Slurm's, for the first task that waits
	Jobs                       []string // the ids of its jobs in the queue
}

// task is what a watcher remembers of one.
type task struct {
	done     int64
	finished bool
	started  bool  // this watcher has submitted it or seen it in the queue
	atStart  int64 // done, at that time
	stalls   int
}

// Run returns when every task is finished. It submits those that are neither
// finished nor in the queue, now and whenever one dies. If it returns an error, or
// ctx ends, the tasks in the queue go on.
func (a *Array) Run(ctx context.Context) error {
	if err := atomicfile.Write(a.scriptPath(), func(w io.Writer) error {
		_, err := io.WriteString(w, a.Script)
		return err
	}); err != nil {
		return err
	}
	tasks := make([]task, a.Tasks)
	started := time.Now()
	var answered time.Time
	for silent := false; ; {
		// The queue comes first: a task that has left it has stored all that it will.
		switch queue, err := a.queue(ctx); {
		case err == nil:
			answered, silent = time.Now(), false
			if finished, err := a.look(ctx, tasks, queue); finished || err != nil {
				return err
			}
		case ctx.Err() != nil || time.Since(answered) > patience:
			return err
		case !silent:
			silent = true
			a.Tell(fmt.Sprintf("will keep trying, but %v", err))
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(max(time.Since(started)/10, shortestPause), longestPause)):
		}
	}
}

// look brings the tasks up to date, and submits those that need it.
func (a *Array) look(ctx context.Context, tasks []task, queue map[int]queued) (finished bool, err error) {
	var state State
	var needed []int
	jobs := map[string]bool{}
	for i := range tasks {
		t, number := &tasks[i], i+1
		q, inQueue := queue[number]
		if !t.finished && (!t.started || q.state != "PENDING") {
			t.done, t.finished = a.Progress(number)
		}
		state.Done += t.done
		switch {
		case t.finished:
			state.Finished++
			continue
		case !inQueue:
			if failure := a.bury(t, number); err == nil {
				err = failure
			}
			needed = append(needed, number)
			state.Waiting++
			continue
		case q.state != "PENDING":
			state.Running++
		default:
			if state.Waiting++; state.Reason == "" && q.reason != "None" {
				state.Reason = q.reason
			}
		}
		jobs[q.job] = true
		if !t.started {
			t.started, t.atStart = true, t.done
		}
	}
	if len(needed) > 0 && err == nil {
		err = a.start(ctx, tasks, needed, jobs)
	}
	state.Jobs = slices.Sorted(maps.Keys(jobs))
	a.Show(state)
	return state.Finished == len(tasks), err
}

func (a *Array) start(ctx context.Context, tasks []task, numbers []int, jobs map[string]bool) error {
	job, err := a.submit(ctx, numbers)
	if err != nil {
		return err
	}
	jobs[job] = true
	news := "submitted job %s for tasks %s"
	if tasks[numbers[0]-1].started {
		news = "submitted job %s for tasks %s, which ended unfinished"
	}
	a.Tell(fmt.Sprintf(news, job, ranges(numbers)))
	for _, number := range numbers {
		t := &tasks[number-1]
		t.started, t.atStart = true, t.done
	}
	return nil
}

// bury notes that an unfinished task is not in the queue, and returns an error if
// it is not worth another try.
func (a *Array) bury(t *task, number int) error {
	if !t.started {
		return nil
	}
	if t.stalls++; t.done > t.atStart {
		t.stalls = 0
	}
	path := a.logPath(number)
	tail := tailOf(path)
	what := "failed"
	if !a.Hopeless(lastLine(tail)) {
		if t.stalls < mostStalls {
			return nil
		}
		what = fmt.Sprintf("ended %d times without progress", t.stalls)
	}
	if tail == "" {
		return fmt.Errorf("task %d %s, and left nothing in %s; can the nodes write to that folder?", number, what, path)
	}
	return fmt.Errorf("task %d %s; %s ends:\n%s", number, what, path, tail)
}

// tailOf returns the last lines of a file, or nothing if it cannot be read.
func tailOf(path string) string {
	const mostBytes, mostLines = 1 << 16, 4
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = f.Close() }()
	_, _ = f.Seek(-mostBytes, io.SeekEnd) // fails for a shorter file, which is then read whole
	text, _ := io.ReadAll(f)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	return strings.Join(lines[max(0, len(lines)-mostLines):], "\n")
}
