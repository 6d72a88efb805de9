package slurm

import (
	"cmp"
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
	// A task is given up when it ends this many times in a row with nothing new stored.
	maxStalls = 3
	// Every poll is a call to Slurm's controller, so they grow rarer as the wait goes on.
	shortestPause, longestPause = 250 * time.Millisecond, 30 * time.Second
	// Once squeue has answered, it or sbatch may fail for this long, as when the controller restarts.
	retryPeriod = 15 * time.Minute
	// Until a submission has succeeded, its options may be wrong. It is given up after
	// this many failures that were too quick to be timeouts.
	maxRefusals, refusalTime = 4, 5 * time.Second
)

// State is the progress of an array.
type State struct {
	Finished, Running, Waiting int
	Done                       int64    // the sum of the tasks' progress
	Reason                     string   // Slurm's, for the first task that waits
	Jobs                       []string // the ids of its jobs in the queue
}

// task is what a watcher remembers of one.
type task struct {
	done      int64
	finished  bool
	submitted bool  // this watcher has submitted it or seen it in the queue, and not yet seen it end
	atStart   int64 // done, at that time
	ended     bool  // it has left the queue unfinished at least once
	stalls    int
}

// A watcher is the state of one call of Run.
type watcher struct {
	*Array
	tasks    []task
	accepted bool // Slurm has had a task in its queue
	retry    retry
}

// retry describes the calls of sbatch that have failed in a row.
type retry struct {
	since, next time.Time // the first failure, and the earliest time for another call
	pause       time.Duration
	refusals    int
}

// Run returns when every task is finished. It submits those that are neither
// finished nor in the queue, now and whenever one dies. If it returns an error, or
// ctx ends, the tasks in the queue go on.
func (a *Array) Run(ctx context.Context) error {
	if err := cmp.Or(a.clearFailures(), atomicfile.WriteBytes(a.scriptPath(), []byte(a.script()))); err != nil {
		return err
	}
	w := &watcher{Array: a, tasks: make([]task, a.Tasks)}
	started := time.Now()
	var answered time.Time
	for failing := false; ; {
		// The queue comes first: a task that has left it has stored all that it will.
		switch queue, err := a.queue(ctx); {
		case err == nil:
			answered, failing = time.Now(), false
			if finished, err := w.update(ctx, queue); finished || err != nil {
				return err
			}
		case ctx.Err() != nil || time.Since(answered) > retryPeriod:
			return err
		case !failing:
			failing = true
			a.Tell(fmt.Sprintf("will keep trying, but %v", err))
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(max(time.Since(started)/10, shortestPause), longestPause)):
		}
	}
}

// update brings the tasks up to date, and submits those that need it.
func (w *watcher) update(ctx context.Context, queue map[int]queued) (finished bool, err error) {
	var state State
	var needed []int
	jobs := map[string]bool{}
	for i := range w.tasks {
		t, number := &w.tasks[i], i+1
		q, inQueue := queue[number]
		if !t.finished && (!t.submitted || q.state != "PENDING") {
			t.done, t.finished = w.Progress(number)
		}
		state.Done += t.done
		switch {
		case t.finished:
			state.Finished++
			continue
		case !inQueue:
			err = cmp.Or(err, w.recordExit(t, number))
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
		if !t.submitted {
			w.markSubmitted(t)
		}
	}
	switch {
	case len(needed) == 0:
		w.retry = retry{}
	case err == nil && !time.Now().Before(w.retry.next):
		err = w.start(ctx, needed, jobs)
	}
	state.Jobs = slices.Sorted(maps.Keys(jobs))
	w.Show(state)
	return state.Finished == len(w.tasks), err
}

func (w *watcher) markSubmitted(t *task) { t.submitted, t.atStart, w.accepted = true, t.done, true }

// start submits tasks, and adds their job to jobs.
func (w *watcher) start(ctx context.Context, numbers []int, jobs map[string]bool) error {
	began := time.Now()
	job, err := w.submit(ctx, numbers)
	if err != nil {
		return cmp.Or(ctx.Err(), w.scheduleRetry(err, time.Since(began)))
	}
	jobs[job], w.retry = true, retry{}
	message := fmt.Sprintf("submitted job %s for tasks %s", job, ranges(numbers))
	if w.tasks[numbers[0]-1].ended {
		message += ", which ended unfinished"
	}
	w.Tell(message)
	for _, number := range numbers {
		w.markSubmitted(&w.tasks[number-1])
	}
	return nil
}

// scheduleRetry handles a failure of sbatch, and returns it if there will be no retry.
//
// The controller may have accepted the job all the same, or may still do so. So the
// next call waits, longer after a timeout, and is only for the tasks that the queue lacks by then.
func (w *watcher) scheduleRetry(err error, took time.Duration) error {
	r := &w.retry
	if r.since.IsZero() {
		r.since = time.Now()
		w.Tell(fmt.Sprintf("will try again, but %v", err))
	}
	if took < refusalTime {
		r.refusals++
	}
	if time.Since(r.since) > retryPeriod || !w.accepted && r.refusals == maxRefusals {
		return err
	}
	r.pause = min(max(2*r.pause, time.Second, 3*took), longestPause)
	r.next = time.Now().Add(r.pause)
	return nil
}

// recordExit notes that an unfinished task is not in the queue, and returns an
// error if it should not be submitted again.
func (w *watcher) recordExit(t *task, number int) error {
	path := w.logPath(number)
	if cause, err := os.ReadFile(w.failurePath(number)); err == nil {
		return fmt.Errorf("task %d failed; its log is %s\n%s", number, path, cause)
	}
	if !t.submitted {
		return nil
	}
	t.submitted, t.ended = false, true
	if t.stalls++; t.done > t.atStart {
		t.stalls = 0
	}
	if t.stalls < maxStalls {
		return nil
	}
	tail := tailOf(path)
	if tail == "" {
		return fmt.Errorf("task %d ended %d times without progress, and left nothing in %s; can the nodes write to that folder?", number, t.stalls, path)
	}
	return fmt.Errorf("task %d ended %d times without progress; %s ends:\n%s", number, t.stalls, path, tail)
}

// tailOf returns the last lines of a file, or nothing if it cannot be read.
func tailOf(path string) string {
	const maxBytes, maxLines = 1 << 16, 4
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = f.Close() }()
	_, _ = f.Seek(-maxBytes, io.SeekEnd) // fails for a shorter file, which is then read whole
	text, _ := io.ReadAll(f)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	return strings.Join(lines[max(0, len(lines)-maxLines):], "\n")
}
