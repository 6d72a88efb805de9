//go:build unix

package slurm_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/desrun/desrun/cli/internal/slurm"
)

func TestOptions(t *testing.T) {
	for option, want := range map[string]string{
		"--comment=a b": "--comment=a b", "--time  10": "--time=10", "-p  short": "-pshort", "--exclusive": "--exclusive", "-t5": "-t5",
		"-Hs": "-Hs", "-HJ Wait": "-HJWait", "-AWM": "-AWM", "-N 2": "-N2",
		"--cluster-constraint=x": "--cluster-constraint=x", "--wait-all-nodes=1": "--wait-all-nodes=1",
		"--hold --wait": "--hold=--wait", "-t5 -W": "-t5 -W", // which sbatch refuses
	} {
		if got, err := slurm.Options([]string{option}); err != nil || !slices.Equal(got, []string{want}) {
			t.Errorf("%q gives %q, %v", option, got, err)
		}
	}
	for _, bad := range []string{
		"", "-", "--", "--=x", "- W", ":", "script.sh", "-a1-3", "--wrap=true", "--chdir /", "-W",
		"--cluster=x", "--cluster x", "--clusters=x", "--ar=1", "--ch=/", "--wr=true", "--te", "--qu", "--he", "--vers", "--us", "--uid=1",
		"-HW", "-vvMx", "-OQ", "-sD /", "-V", "-h", "-H -W", "-H :",
	} {
		if _, err := slurm.Options([]string{bad}); err == nil {
			t.Errorf("%q was passed on", bad)
		}
	}
}

func writeCommand(t *testing.T, name, script string) {
	t.Helper()
	if err := os.WriteFile(name, []byte("#!/bin/sh\n"+script), 0o755); err != nil {
		t.Fatal(err)
	}
}

// standIn returns an array whose squeue is this script, and whose sbatch only prints
// an id. They give the cases that a real Slurm does not show on demand.
func standIn(t *testing.T, tasks int, squeue string) (a *slurm.Array, messages *[]string) {
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("PATH", dir)
	writeCommand(t, "squeue", squeue)
	writeCommand(t, "sbatch", "echo a banner; echo '7;cluster'")
	messages = new([]string)
	return &slurm.Array{
		Dir: dir, Tasks: tasks,
		Tell: func(s string) { *messages = append(*messages, s) }, Show: func(slurm.State) {},
	}, messages
}

func TestATaskIsTriedAgainWhileItMakesProgress(t *testing.T) {
	a, messages := standIn(t, 1, "")
	a.Progress = func(int) (int64, bool) { return int64(min(len(*messages), 2)), false }
	if err := os.WriteFile("1.log", []byte("out of memory\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	err := a.Run(t.Context())
	if err == nil || !strings.Contains(err.Error(), "3 times without progress") || !strings.HasSuffix(err.Error(), "out of memory") || len(*messages) != 2+3 {
		t.Errorf("got %v after %q", err, *messages)
	}
}

func TestOnlyDeadTasksAreSubmittedAndNoneWhileTheControllerIsSilent(t *testing.T) {
	a, messages := standIn(t, 6, `
if [ -e second ]; then exit 0; fi
if [ -e first ]; then : > second; echo timed out >&2; exit 1; fi
: > first
echo "1|5|TIMEOUT|TimeLimit|$PWD"
echo "2|4|RUNNING|None|/another/study"
echo "4|5|SUSPENDED|None|$PWD"
echo "5|5|A_NEW_STATE|None|$PWD"
echo "N/A|3|RUNNING|None|$PWD"`)
	a.Progress = func(int) (int64, bool) { return 0, len(*messages) == 2 }
	want := []string{"submitted job 7 for tasks 1-3,6", "will keep trying, but squeue failed: timed out"}
	if err := a.Run(t.Context()); err != nil || !slices.Equal(*messages, want) {
		t.Errorf("got %v after %q", err, *messages)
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
