// Package des is a discrete-event simulation kernel: a clock, processes,
// callbacks, and the things that they wait for. It knows no random numbers.
//
// # Processes and callbacks
//
// A process is a plain function, started by [Sim.Spawn] or a [Source]. It passes
// time with [Proc.Hold], and by waiting. A callback, scheduled by [Sim.After], cannot wait
// and costs less. Only one of either runs at a time, so a model needs no locks.
//
//	sim := model.Sim(r, des.New) // outside a model: des.New(), and Close it
//	tellers := des.NewResource(sim, "tellers", 2)
//	sim.Source("customer", gaps.Next, func(p *des.Proc, id int) {
//		tellers.Use(p, 5)
//	}).Limit(200)
//	err := sim.Run()
//
// # Things to wait for
//
//   - [Resource]: servers, with priorities, preemption and shifts
//   - [Servers]: the same with identities, skills and their own shifts
//   - [Store]: items, in order of arrival or priority
//   - [Container]: an amount, such as stock
//   - [Signal] and [Gate]: a notification from another process, or a condition
//   - [Handle]: the end of another process
//
// A method whose name ends in Within gives up after a time, and one that starts
// with Try never waits. [Proc.WaitAny] and [Proc.WaitAll] wait for several
// things at once, and [Proc.AcquireAll] takes several resources together.
//
// A [Gauge] averages any other quantity over time.
//
// # Ties
//
// Events at one time run in the order in which they were scheduled, except that
// scheduled changes of capacity come first, and the arrivals of a [Source] and
// then deadlines last. So a grant beats
// a deadline at the same time.
//
// # Interrupts
//
// An interrupt cannot be ignored by accident. It unwinds the process, running deferred
// calls, to the nearest [Proc.Try], or else ends it. [Proc.Work] and
// [Request.Use] resume the work that was left.
//
// The unwinding is a panic, as is that of [Sim.Reset]. Code in a process that
// calls recover must panic again with any value that is not its own.
//
// # Failures
//
// A panic, a misuse such as a negative delay, or passing one of the [Limits]
// ends the run, and [Sim.Run] returns an [*Error] with the process and the time.
//
// # Many runs
//
// model.Sim keeps one Sim for each worker. Without it, call [Sim.Reset] before each
// run. With [Sim.SpawnID] and [Sim.AfterID], events then allocate nothing.
//
// Resources and the like may be kept from run to run or made in each. Sources, queue limits, capacity
// changes and shifts last for one run. Reset runs the deferred calls of live processes, oldest first.
// They cannot wait, and a panic in one is dropped. Under model.Sim, what they record is dropped too, so
// unfinished entities are not counted. A model.View sees the first 4,096 resources, stores, containers
// and gauges of a run.
//
// # Order within an instant
//
//   - A unit that comes free just as its shift ends is not granted again. A plain SetCapacity has no
//     such precedence.
//   - A patience of 0 waits out the present instant; the Try methods do not.
//   - Units and items change hands at the release or put, so a newcomer cannot take them while the
//     waiter has yet to resume. The releaser continues first.
//   - A wait that is over at once lets no other event run. Hold(0) does.
//   - An interrupted process leaves its queue at once.
//   - A request for more than the present capacity also holds up those behind it.
//
// # Faults
//
// A queue is said to grow if it rose steadily while it had arrivals, by at least 15 and twice the
// square root of their number. A deadlock is found even while other events go on. While any are
// pending, a full store is part of a cycle only if one process alone takes from it, and waits for a
// resource are trusted to end if the model has interrupted one of them.
//
// # Goroutines
//
// Each process runs on a pooled coroutine from iter.Pull. A process that waits runs the event loop
// itself, and switches straight to the next process: one switch where a central loop needs two, and
// none if it is next itself. That calls the next and yield of one Pull in turn from different
// goroutines, never at once. The documentation of iter.Pull neither forbids nor promises this, so the
// tests cover teardown, panics, runtime.Goexit and the race detector. The stop function is never
// called: Close makes each sequence return.
//
// If the caller of Run is locked to its thread, as in init, the events run on another goroutine. A
// process must not wait while it holds a runtime.LockOSThread of its own. runtime.Goexit, as from
// t.Fatal, ends the goroutine that called Run.
//
// A panic reaches the kernel after the deferred calls of its process, so one of those that waits delays
// the error, for ever if it is never woken. A loop that recovers every panic keeps Reset from
// returning. An interrupt allocates its [Interrupt].
package des
