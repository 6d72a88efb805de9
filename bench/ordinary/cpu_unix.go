//go:build unix

package main

import "syscall"

// cpuSeconds returns the processor time so far, which other programs disturb less than the clock.
func cpuSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for a bad argument
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
