// Package multiskill simulates a call centre with several queues, and groups of agents
// with different skills.
//
// Each [Queue] has Poisson arrivals whose rate is constant within a period, times a busyness
// factor that is drawn once a day and shared by all queues. An arrival tries its groups in order,
// and waits if none has a free agent. A freed agent takes the first call of one of
// its [Group]'s queues: by priority, or the oldest. A queue may overflow to a group only after a delay.
//
// When staffing drops, agents finish their calls. When a queue closes, having neither
// calls nor agents in a period, the agents who were last on duty clear it.
//
// Start from [Default], or read a file with [Model.Load], and change fields
// directly or by name with [model.With].
//
// The streams are "busyness", or "busyness.DAY" for each of several days, and "arrivals.QUEUE",
// "service.QUEUE" and "patience.QUEUE". A queue's n-th call takes the n-th draw of each, whoever
// answers it, so they stay in step when staffing, routing or another queue changes.
//
// To learn from it, read run.go: it is the whole simulation, in callbacks of package des.
package multiskill
