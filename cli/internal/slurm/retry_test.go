//go:build unix

package slurm_test

import (
	"errors"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/desrun/desrun/cli/internal/slurm"
)

func calls() int {
	text, _ := os.ReadFile("calls")
	return strings.Count(string(text), "\n")
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func TestAFailedSbatchIsRetriedUnlessItSubmitted(t *testing.T) {
	// A submitted task is seen in the queue once, and is then finished.
	const squeue = `if [ -e seen ]; then : > done; elif [ -e job ]; then : > seen; echo "1|7|RUNNING|None|$PWD"; fi`
	for name, c := range map[string]struct {
		squeue, sbatch string
		calls          int
	}{
		"refused once":  {squeue, `if [ -e failed ]; then : > job; echo 7; else : > failed; exit 1; fi`, 2},
		"answer lost":   {squeue, `: > job; exit 1`, 1},
		"accepted late": {squeue + `; if [ -e polled ]; then : > job; elif [ -e calls ]; then : > polled; fi`, `exit 1`, 1},
	} {
		t.Run(name, func(t *testing.T) {
			a, _ := standIn(t, 1, c.squeue)
			writeCommand(t, "sbatch", "echo >> calls; "+c.sbatch)
			a.Progress = func(int) (int64, bool) { return 0, exists("done") }
			synctest.Test(t, func(t *testing.T) {
				if err := a.Run(t.Context()); err != nil || calls() != c.calls {
					t.Errorf("got %v after %d calls of sbatch", err, calls())
				}
			})
		})
	}
}

func TestHowLongSbatchIsRetried(t *testing.T) {
	for sbatch, want := range map[string]time.Duration{
		`echo refused >&2; exit 1`: 7 * time.Second,
		`if [ -e worked ]; then echo refused >&2; exit 1; fi; : > worked; echo 7`: 15 * time.Minute,
	} {
		a, _ := standIn(t, 1, "")
		writeCommand(t, "sbatch", sbatch)
		a.Progress = func(int) (int64, bool) { return 0, false }
		synctest.Test(t, func(t *testing.T) { // whose clock is simulated
			started := time.Now()
			err := a.Run(t.Context())
			if took := time.Since(started); err == nil || !strings.Contains(err.Error(), "refused") || took < want || took > want+want/5 {
				t.Errorf("got %v after %v, want %v", err, took, want)
			}
		})
	}
}

func TestOnlyARecordedFailureStopsTheArray(t *testing.T) {
	a, _ := standIn(t, 1, "")
	writeCommand(t, "sbatch", "echo >> calls; SLURM_ARRAY_TASK_ID=1 /bin/sh job.sh; echo 7")
	a.Commands = `echo "repeat it with: this" > "$i.log"; echo "$DESRUN_TASK_FAILURE_FILE" > path`
	record := func() {
		path, _ := os.ReadFile("path")
		t.Setenv("DESRUN_TASK_FAILURE_FILE", strings.TrimSpace(string(path)))
		if err := slurm.RecordFailure(errors.New("a bad run")); err != nil {
			t.Fatal(err)
		}
	}
	a.Progress = func(int) (int64, bool) {
		if calls() == 2 {
			record()
		}
		return 0, calls() == 3
	}
	if err := a.Run(t.Context()); err == nil || !strings.HasSuffix(err.Error(), "a bad run") || calls() != 2 {
		t.Errorf("got %v after %d calls of sbatch", err, calls())
	}
	a.Progress = func(int) (int64, bool) { return 0, calls() == 3 }
	if err := a.Run(t.Context()); err != nil {
		t.Errorf("an earlier failure still counts: %v", err)
	}
}
