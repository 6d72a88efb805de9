package main

// A reading is all that was measured for a workload. What was not measured has a count of 0.
type reading struct{ job, baseline, release, peer cost }

// A figure is worked out from a reading, to be shown beside its times.
type figure struct {
	of   func(reading) float64
	unit string
}

func speedUp(than string) figure {
	return figure{func(r reading) float64 { return r.baseline.each() / r.job.each() }, "× as fast as " + than}
}

func addedTime() figure {
	return figure{func(r reading) float64 { return 100 * (r.job.each()/r.baseline.each() - 1) }, "% more time"}
}

func timeRatio(unit string) figure {
	return figure{func(r reading) float64 { return r.job.each() / r.baseline.each() }, unit}
}

// growth is for a job of ten times the baseline's work.
func growth() []figure {
	return []figure{
		{func(r reading) float64 { return r.job.ns / r.baseline.ns }, "× the time"},
		{func(r reading) float64 { return r.job.bytes / r.baseline.bytes }, "× the bytes allocated"},
	}
}

func allocations() figure {
	return figure{func(r reading) float64 {
		return 1000 * max(0, r.job.allocs-r.baseline.allocs) / (r.job.count - r.baseline.count)
	}, " allocations in 1,000"}
}

func memoryHeld() figure {
	return figure{func(r reading) float64 { return r.job.held / 1e6 }, " MB"}
}
