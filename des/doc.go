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
package des
