package main

import (
	"fmt"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/vr"
)

// A workload is a row of the table.
type workload struct {
	name, per string
	job       job
	command   *command // in place of a job
	baseline  job      // what the figures compare the job with, or nil
	figures   []figure
	peer      *peer // the same work in SimPy, or nil
	cores     int   // that it needs, if more than one
	repeats   int   // at most, if it takes seconds; else 0
}

// workloads returns the whole table. The crowd comes last, since the runtime
// keeps its goroutines' records for good, which slows every later collection.
func workloads(s size) []workload {
	return slices.Concat(
		commandRows(s), queueRows(s), modelRows(s), pluginRows(s),
		holdRows(s), drawRows(s), allocationRows(s), scalingRows(s), crowdRows(s))
}

func queueRows(s size) []workload {
	const longRun = 20_000 // customers
	peerRun := s.of(2000)
	floor := bareSwitch(s.of(200_000))
	long := func(name string, r recipe, runs int, script string) workload {
		w := workload{name: "M/M/1: " + name, per: "customer", job: study(r, s.of(runs)), baseline: floor, figures: []figure{timeRatio(" bare switches")}}
		if script != "" {
			w.peer = queuePeer(script, load, peerRun, 30, peerRun)
		}
		return w
	}
	return []workload{
		long("two processes and a store", ownQueue(twoProcesses, longRun), 40, "two_processes"),
		long("`queue --set engine=des`", builtInQueue("des", load, longRun), 40, "two_processes"),
		long("a process per customer, with a resource", ownQueue(processPerCustomer, longRun), 30, "process_per_customer"),
		{name: "M/M/1: a process per customer, spawned by a callback", per: "customer", job: study(ownQueue(processesFromCallback, longRun), s.of(30))},
		long("callbacks only", ownQueue(callbacks, longRun), 100, "callbacks"),
		long("Lindley, `queue --set engine=direct`", builtInQueue("direct", load, longRun), 500, ""),
		{name: "a bare switch of coroutines, with no kernel", per: "switch", job: bareSwitch(s.of(500_000))},
		{name: "50 customers: `engine=des`", per: "run", job: study(byRun(builtInQueue("des", 0.5, 50)), s.of(30_000)),
			peer: queuePeer("two_processes", 0.5, 50, s.of(1000), 1)},
		{name: "50 customers: `engine=direct`", per: "run", job: study(byRun(builtInQueue("direct", 0.5, 50)), s.of(200_000))},
	}
}

func modelRows(s size) []workload {
	project := projectPeer(s.of(2000))
	return []workload{
		{name: "call centre", per: "call", job: study(defaultDay, s.of(800)), peer: dayPeer(s.of(50))},
		{name: "network", per: "run", job: study(defaultProject(""), s.of(500_000)), peer: project},
		{name: "network: `engine=des`", per: "run", job: study(defaultProject("des"), s.of(50_000)), peer: project},
	}
}

// An example is a built-in model, with the runs of a study that is long enough to time.
type example struct {
	name   string
	recipe recipe
	runs   int
}

func examples(s size) []example {
	return []example{
		{"call centre", byRun(defaultDay), s.of(2000)},
		{"network", defaultProject(""), s.of(500_000)},
	}
}

func pluginRows(s size) (rows []workload) {
	for _, e := range examples(s) {
		add := func(flag string, plugin experiment.Plugin, runs int, both ...option) {
			rows = append(rows, workload{
				name: fmt.Sprintf("plugin: `--%s` on the %s", flag, e.name), per: "run",
				job:      study(e.recipe, runs, append(both, using(plugin))...),
				baseline: study(e.recipe, runs, both...),
				figures:  []figure{addedTime()},
			})
		}
		add("cv", vr.Controls{}, e.runs)
		add("crn", vr.CRN{}, max(30, e.runs/2), versusExample)
		add("antithetic", vr.Antithetic{}, e.runs)
	}
	return rows
}

func holdRows(s size) (rows []workload) {
	const fewest = 100
	events, peerEvents := s.of(1_000_000), s.of(100_000)
	for pending := fewest; pending <= s.of(1_000_000); pending *= 10 {
		w := workload{
			name: fmt.Sprintf("hold model: %s pending", whole(pending)), per: "event",
			job:  hold(pending, events),
			peer: holdPeer(pending, peerEvents),
		}
		if pending > fewest {
			w.baseline = hold(fewest, events)
			w.figures = []figure{timeRatio("× the time with 100")}
		}
		rows = append(rows, w)
	}
	return rows
}

func drawRows(s size) (rows []workload) {
	for _, l := range laws() {
		rows = append(rows, workload{name: "draw: " + l.name, per: "draw", job: study(l.draws, s.of(800))})
	}
	return rows
}

// allocationRows run each job at two lengths, so that what it takes to set up cancels.
func allocationRows(s size) []workload {
	row := func(name, per string, n int, sized func(n int) job) workload {
		return workload{name: "allocations: " + name, per: per, job: sized(2 * n), baseline: sized(n), figures: []figure{allocations()}}
	}
	runsOf := func(r recipe) func(int) job { return func(n int) job { return study(r, n) } }
	gamma := law{dist: dist.Gamma(2.5, 5), mean: 5, variance: 10}
	return []workload{
		row("two processes", "customer", s.of(50), runsOf(ownQueue(twoProcesses, 5000))),
		row("a process per customer", "customer", s.of(50), runsOf(ownQueue(processPerCustomer, 5000))),
		row("call centre", "call", s.of(300), runsOf(defaultDay)),
		row("hold model", "event", s.of(300_000), func(n int) job { return hold(1000, n) }),
		row("gamma", "draw", s.of(300), runsOf(gamma.draws)),
	}
}

// scalingRows compare whole studies, setting up included, at one size and at ten times it.
func scalingRows(s size) []workload {
	row := func(what string, usual int, sized func(n int) job) workload {
		return workload{
			name: fmt.Sprintf("scaling: %s %s against %s", whole(10*usual), what, whole(usual)), per: "run",
			job: sized(10 * usual), baseline: sized(usual), figures: growth(), repeats: 3,
		}
	}
	return []workload{
		row("runs", s.of(1000), func(n int) job { return study(byRun(defaultDay), n) }),
		row("periods", 13, func(n int) job { return study(evenDay(n), s.of(300)) }),
		row("activities", 14, func(n int) job { return study(ladder(n), s.of(100_000)) }),
		row("activities", s.of(10_000), func(n int) job { return study(ladder(n), 30) }),
	}
}

func crowdRows(s size) []workload {
	n := s.of(100_000)
	return []workload{{
		name: fmt.Sprintf("memory: %s live processes", whole(n)), per: "process",
		repeats: 1, // a second would reuse memory that the runtime kept from the first
		job:     crowd(n), figures: []figure{memoryHeld()},
	}}
}
