// Package callcenter simulates one day of a call centre.
//
// Calls arrive as a Poisson process whose rate is constant within each period,
// times a busyness factor drawn once a day. They wait in one first-in, first-out
// queue, and hang up when their patience runs out. When staffing drops, agents
// finish their calls, and no call starts until fewer are busy than are staffed.
// The last period's agents clear the queue. A centre that never closes has a lead-in,
// an agent may handle several chats at a time, and callers who hung up may try again.
//
// Start from [Default], or read a plan with [Model.Load], and change fields
// directly or by name with [model.With].
//
// Every metric but "calls" is a ratio of expectations, so a busy day weighs
// more than a quiet one. Those of a period, such as "service_level.08:00", cover
// the calls that arrived in it.
//
// The streams are "busyness", "arrivals", "service" and "patience". The n-th call
// takes the n-th draw of the last three whatever becomes of it, so they stay in
// step when staffing changes. Retries add "retry", for the n-th call's first decision, and
// "redials", from which later attempts draw in turn.
package callcenter
