//go:build unix

package slurm_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/desrun/desrun/cli/internal/slurm"
)

func TestOptions(t *testing.T) {
	got, err := slurm.Options([]string{"--comment=a b", "-p  short", "--exclusive", "-t5"})
	if want := []string{"--comment=a b", "-pshort", "--exclusive", "-t5"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	for _, bad := range []string{"", "-", "--", "script.sh", "-a1-3", "--wrap=true", "--chdir /", "-W"} {
		if _, err := slurm.Options([]string{bad}); err == nil {
			t.Errorf("%q was passed on", bad)
		}
	}
}

// standIn returns an array whose squeue is this script, and whose sbatch only takes
// note. They give the cases that a real Slurm does not show on demand.
func standIn(t *testing.T, tasks int, squeue string) (a *slurm.Array, news *[]string) {
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("PATH", dir)
	for name, script := range map[string]string{"squeue": squeue, "sbatch": "echo a banner; echo '7;cluster'"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	news = new([]string)
	return &slurm.Array{
		Dir: dir, Tasks: tasks,
		Tell: func(s string) { *news = append(*news, s) }, Show: func(slurm.State) {},
	}, news
}

func TestATaskIsTriedAgainWhileItMakesProgress(t *testing.T) {
	a, news := standIn(t, 1, "")
	a.Progress = func(int) (int64, bool) { return int64(min(len(*news), 2)), false }
	if err := os.WriteFile("1.log", []byte("out of memory\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	err := a.Run(t.Context())
	if err == nil || !strings.Contains(err.Error(), "3 times without progress") || !strings.HasSuffix(err.Error(), "out of memory") || len(*news) != 2+3 {
		t.Errorf("got %v after %q", err, *news)
	}
}

func TestOnlyDeadTasksAreSubmittedAndNoneWhileTheControllerIsSilent(t *testing.T) {
	a, news := standIn(t, 6, `
if [ -e second ]; then exit 0; fi
if [ -e first ]; then : > second; echo timed out >&2; exit 1; fi
: > first
echo "1|5|TIMEOUT|TimeLimit|$PWD"
echo "2|4|RUNNING|None|/another/study"
echo "4|5|SUSPENDED|None|$PWD"
echo "5|5|A_NEW_STATE|None|$PWD"
echo "N/A|3|RUNNING|None|$PWD"`)
	a.Progress = func(int) (int64, bool) { return 0, len(*news) == 2 }
	want := []string{"submitted job 7 for tasks 1-3,6", "will keep trying, but squeue failed: timed out"}
	if err := a.Run(t.Context()); err != nil || !slices.Equal(*news, want) {
		t.Errorf("got %v after %q", err, *news)
	}
}

func TestBothCommandsMustSeeOneCluster(t *testing.T) {
	standIn(t, 1, "")
	t.Setenv("SBATCH_CLUSTERS", "far")
	for seen, want := range map[string]bool{"": false, "near": false, "far": true} {
		t.Setenv("SLURM_CLUSTERS", seen)
		if err := slurm.Available(); (err == nil) != want {
			t.Errorf("with squeue on %q: %v", seen, err)
		}
	}
}
