// Package longtest holds only tests: those of checkpoints, shards and Slurm that
// need real processes to start, signal and kill.
package longtest
