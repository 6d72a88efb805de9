// Package cputime measures the processor time of a benchmark.
package cputime
