package slurm

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/desrun/desrun/cli/internal/atomicfile"
)

// failureVariable holds, in a task's environment, the path of its failure file.
const failureVariable = "DESRUN_TASK_FAILURE_FILE"

// RecordFailure tells the watcher that this task would fail in the same way if it
// were submitted again. In a process that is not a task it does nothing.
func RecordFailure(cause error) error {
	path := os.Getenv(failureVariable)
	if path == "" {
		return nil
	}
	return atomicfile.WriteBytes(path, []byte(cause.Error()))
}

func (a *Array) failurePath(task int) string {
	return filepath.Join(a.Dir, strconv.Itoa(task)+".failed")
}

// clearFailures removes the failures of earlier attempts, whose cause may have been fixed since.
func (a *Array) clearFailures() error {
	for task := 1; task <= a.Tasks; task++ {
		if err := os.Remove(a.failurePath(task)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
