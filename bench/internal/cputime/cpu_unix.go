//go:build unix

package cputime

import "syscall"

// Seconds returns the processor time so far, which other programs disturb less than the clock.
func Seconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for a bad argument
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
