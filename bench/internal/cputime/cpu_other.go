//go:build !unix

package cputime

import "time"

// Seconds stands in for the processor time.
func Seconds() float64 { return float64(time.Now().UnixNano()) / 1e9 }
