//go:build !js

package cli

import (
	"os"
	"os/signal"
	"syscall"
)

// catchBrokenPipe turns a closed pipe into a failed write, so that the output files are still finished.
func catchBrokenPipe() { signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) }
