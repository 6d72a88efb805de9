//go:build !unix

package main

import "time"

// cpuSeconds stands in for the processor time.
func cpuSeconds() float64 { return float64(time.Now().UnixNano()) / 1e9 }
