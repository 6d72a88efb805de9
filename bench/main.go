// Bench measures the speed of desrun, and prints one Markdown table.
//
//	go run ./bench [-only REGEXP] [-quick] [-release COMMIT] [-cpuprofile FILE]
//
// Times do not carry over between machines, so each workload takes turns with the
// same work done by the last release, built from git, and by SimPy where it is installed.
//
// Workloads use only the released API, and check their answers.
// The exit status is 1 if one fails or is wrong.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"runtime/pprof"
	"slices"
)

const lastRelease = "9820566"

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// run runs the program and returns its exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	only := flags.String("only", "", "run the workloads whose names match `REGEXP`, in any letter case")
	short := flags.Bool("quick", false, "do a tenth of the work, for rough figures")
	commit := flags.String("release", lastRelease, "compare with this `COMMIT`, or with none if empty")
	job := flags.String("job", "", "print only the count and nanoseconds of the workload `NAME`, as a release is asked to")
	profile := flags.String("cpuprofile", "", "write a CPU profile to `FILE`")
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		return 2
	}
	fail := func(status int, err error) int {
		fmt.Fprintln(stderr, "bench:", err)
		return status
	}
	if flags.NArg() > 0 {
		return fail(2, fmt.Errorf("unexpected argument %q; choose workloads with -only", flags.Arg(0)))
	}
	s := full
	if *short {
		s = quick
	}
	if *job != "" {
		if err := printJob(ctx, stdout, workloads(s), *job); err != nil {
			return fail(1, err)
		}
		return 0
	}
	rows, err := choose(workloads(s), *only)
	if err != nil {
		return fail(2, err)
	}
	scratch, err := os.MkdirTemp("", "bench")
	if err != nil {
		return fail(1, err)
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	with := session{size: s, simPy: findSimPy(ctx, pythons...)}
	if with.today, with.release, err = findTrees(ctx, scratch, *commit); err == nil {
		err = profiled(*profile, func() error { return with.printTable(ctx, stdout, rows) })
	}
	switch {
	case ctx.Err() != nil:
		return fail(130, errors.New("interrupted"))
	case err != nil:
		return fail(1, err)
	}
	return 0
}

// printJob does one workload once, for [tree.job] to read.
func printJob(ctx context.Context, w io.Writer, all []workload, name string) error {
	i := slices.IndexFunc(all, func(w workload) bool { return w.name == name && w.job != nil })
	if i < 0 {
		return fmt.Errorf("there is no workload %q that runs in this process", name)
	}
	costs, err := best(ctx, min(cmp.Or(all[i].repeats, 2), 2), all[i].job) // the first warms the process up
	if err == nil {
		_, err = fmt.Fprintln(w, costs[0].count, costs[0].ns)
	}
	return err
}

// choose returns the workloads whose names match the pattern.
func choose(all []workload, pattern string) ([]workload, error) {
	if _, err := regexp.Compile(pattern); err != nil {
		return nil, fmt.Errorf("-only: %w", err)
	}
	wanted := regexp.MustCompile("(?i)" + pattern)
	chosen := slices.DeleteFunc(slices.Clone(all), func(w workload) bool { return !wanted.MatchString(w.name) })
	if len(chosen) > 0 {
		return chosen, nil
	}
	var names string
	for _, w := range all {
		names += "\n  " + w.name
	}
	return nil, fmt.Errorf("-only %q matches none of the workloads:%s", pattern, names)
}

// profiled calls f, and writes its CPU profile to path unless that is empty.
func profiled(path string, f func() error) error {
	if path == "" {
		return f()
	}
	file, err := os.Create(path)
	if err != nil {
		return fmt.Errorf("-cpuprofile: %w", err)
	}
	if err = pprof.StartCPUProfile(file); err == nil {
		err = f()
		pprof.StopCPUProfile()
	}
	return errors.Join(err, file.Close())
}
