//go:build unix

package longtest

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"testing"
)

const tellMemory = "LONGTEST_MEMORY"

// runAndTellMemory ends with Linux's account of the process. The peak that a parent
// learns from wait would include the parent's own.
func runAndTellMemory() {
	status := app().Run(context.Background(), os.Args[1:], os.Stdout, os.Stderr)
	account, _ := os.ReadFile("/proc/self/status")
	fmt.Fprintf(os.Stderr, "%s", account)
	os.Exit(status)
}

// BenchmarkMerge times the merge command, as a process, on 1,000 shards.
func BenchmarkMerge(b *testing.B) {
	for _, study := range []string{
		"option --reps 2e7", "callcenter --crn --reps 2e4", "network --quantile makespan:0.99 --reps 2e6", "network --cv --reps 5e6",
	} {
		b.Run(study, func(b *testing.B) {
			parts := shard(b, with(study), 1000)
			var size float64
			for _, path := range parts {
				size += float64(must(os.Stat(path)).Size())
			}
			measure(b, with("merge", parts...))
			b.ReportMetric(size/1e3/float64(len(parts)), "kB/part")
		})
	}
}

// BenchmarkTenfold times studies of a usual size and of ten times it.
func BenchmarkTenfold(b *testing.B) {
	enter(b)
	for _, scale := range []int{1, 10} {
		plan, project := "start,calls,agents,aht\n", "id,predecessors,optimistic,likely,pessimistic\n"
		for i := range 13 * scale {
			plan += fmt.Sprintf("%02d:%02d,40,9,120\n", i/6, i%6*10)
		}
		for i := range 100 * scale { // ten abreast, each after two of the ten before
			before := ""
			if i >= 10 {
				before = fmt.Sprintf("a%d a%d", i-10, i/10*10-10+(i+3)%10)
			}
			project += fmt.Sprintf("a%d,%s,1,%d,9\n", i, before, 2+i%5)
		}
		write(b, fmt.Sprint("periods", 13*scale, ".csv"), plan)
		write(b, fmt.Sprint("activities", 100*scale, ".csv"), project)
	}
	for _, flags := range []string{"", " --cv"} {
		for _, study := range []string{
			"callcenter periods13.csv --reps 2e3", "callcenter periods13.csv --reps 2e4", "callcenter periods130.csv --reps 2e3",
			"network activities100.csv --reps 2e4", "network activities100.csv --reps 2e5", "network activities1000.csv --reps 2e4",
		} {
			b.Run(study+flags, func(b *testing.B) { measure(b, with(study+flags+" --checkpoint f")) })
		}
	}
}

// measure reports the CPU time and peak memory of a command.
func measure(b *testing.B, args []string) {
	b.Setenv(tellMemory, "1")
	var cpu, peak float64
	for b.Loop() {
		p := start(b, args...)
		if <-p.ended; !p.cmd.ProcessState.Success() {
			b.Fatal(&p.stderr)
		}
		_ = os.Remove("f") // a checkpoint, if the command made one
		cpu += (p.cmd.ProcessState.UserTime() + p.cmd.ProcessState.SystemTime()).Seconds()
		if m := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindStringSubmatch(p.stderr.String()); m != nil {
			peak = max(peak, must(strconv.ParseFloat(m[1], 64)))
		}
	}
	b.ReportMetric(cpu/float64(b.N), "cpu-s")
	b.ReportMetric(peak/1024, "peak-MiB")
}
