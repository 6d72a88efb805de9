// Package network simulates a project: activities of random duration, joined by
// links and perhaps competing for resources.
//
// Start from [Default], read a file with [Model.Load], or fill in a [Model]. It
// estimates the makespan, the probability of missing the deadline, and how often
// each activity is critical. Each activity has one stream, named like its
// parameter: "duration.ID". A [Risk] has two more, "risk.ID" and "impact.ID".
//
// # Links
//
// The project starts at time 0, and each activity as early as its links allow.
// No activity is split, so a link to its finish delays its start. An activity is
// critical in a run if it has no float: to start it any later would delay the
// project. When paths tie, the activities of all of them are critical.
//
// # Dates
//
// With a start date, time 0 is the start or the status date, and times are working
// time on the project's calendar. If some activities or lags have other calendars,
// each run is scheduled on the wall clock and then measured on the project's. A finish
// outside that calendar's working time adds about 1e-7 days for each day since its
// last work, so that the makespan still tells the date. The critical activities are
// then those on the chain of links that decided the finish.
//
// What is left of a started activity is its distribution times the share of its planned
// duration that remains. It still waits for predecessors that are not done.
//
// # Drivers
//
// The drivers of the [model.Forecast] take a number of runs that does not grow with the
// project. One set of runs gives each activity's chance of being critical, which with
// its spread and its float ranks all the inputs roughly. The first 16 are then measured
// on those same runs, once low and once high.
//
// # Resources
//
// An activity takes all its units at once and keeps them until it finishes.
// Whenever units come free or an activity becomes ready, those that wait are
// tried in order of priority, and each that fits starts. Priority goes to the
// longest remaining path at mean durations, and then to the activity listed
// first. This is a dispatching rule, and does not give the shortest schedule.
// Nor does it foresee delays: an activity never starts before a predecessor that
// resources could delay, even if a lead or a link to its finish would allow it.
//
// With resources, the critical activities are those on a chain that leads to the
// end of the project without a gap. In it each activity was held up by the one
// before, through a link or by waiting for a resource which that one released.
package network
