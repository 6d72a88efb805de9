package staffing

import (
	"context"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/internal/erlang"
	"github.com/desrun/desrun/internal/planfile"
	"github.com/desrun/desrun/stats"
	"github.com/desrun/desrun/vr"
)

// Result is a confirmed plan, with the Erlang C plan measured on the same days.
type Result struct {
	Options       Options // with the defaults filled in
	Plan, ErlangC Plan

	// Changes are the parameters, as NAME=VALUE, that the plan file does not carry.
	Changes []string
	// ConfirmSeed is the seed of the days on which both plans were measured.
	ConfirmSeed     uint64
	Notes, Warnings []string
	// File is the name under which the caller saved the plan, if it did. The
	// written results use it in the command that repeats the confirmation.
	File string

	forecast *forecast
}

// Plan is agents by period, with what they achieve in simulation.
type Plan struct {
	Periods               []Period
	AgentHours, PaidHours float64 // before and after shrinkage
	PeakHeadCount         int

	ServiceLevel, AbandonRate, MeanWait, Occupancy stats.Interval
	// Meets says that the whole intervals are on the right side of all targets.
	Meets bool

	doubts []string // about the intervals
}

// Period is one period of a plan.
type Period struct {
	Agents       int
	HeadCount    int            // after shrinkage
	ServiceLevel stats.Interval // NaN if it has no calls
}

func (p *planner) result(plan, usual Plan, seed uint64) *Result {
	return &Result{
		Options: p.options, Plan: plan, ErlangC: usual, Changes: p.changes, ConfirmSeed: seed,
		Notes: p.notes, Warnings: slices.Concat(p.warnings, p.neglect(plan), plan.doubts), forecast: p.forecast,
	}
}

// neglect warns of periods that the day's service level hides.
func (p *planner) neglect(plan Plan) []string {
	var names []string
	for i, period := range plan.Periods {
		if period.ServiceLevel.High < p.options.Target/2 {
			names = append(names, p.names[i])
		}
	}
	if len(names) == 0 || p.options.PeriodTarget > 0 {
		return nil
	}
	return []string{"the service level is under half the day's target at " + strings.Join(names, ", ") + "; --period-target sets a floor for every period"}
}

// measure simulates a plan on days that the search has not seen.
func (p *planner) measure(ctx context.Context, agents []int, seed uint64) (Plan, error) {
	o := p.options
	study, err := experiment.Run(ctx, experiment.Study{
		Model: p.staffed(agents), Plugins: []experiment.Plugin{vr.Controls{}},
		Reps: o.Reps, Seed: seed, Level: o.Level, Workers: o.Workers,
	})
	if err != nil {
		return Plan{}, err
	}
	metrics := make(map[string]stats.Interval, len(study.Estimates))
	for _, e := range study.Estimates {
		metrics[e.Metric] = e.Interval
	}
	plan := Plan{
		ServiceLevel: metrics["service_level"], AbandonRate: metrics["abandon_rate"],
		MeanWait: metrics["mean_wait"], Occupancy: metrics["occupancy"], doubts: study.Warnings,
	}
	plan.Meets = plan.ServiceLevel.Low >= o.Target && (p.wanted.abandoned == 1 || plan.AbandonRate.High <= o.MaxAbandon)

	nan, names := math.NaN(), p.model.PeriodNames()
	for i, calls := range p.file.Calls {
		period := Period{ServiceLevel: stats.Interval{Estimate: nan, StdError: nan, Low: nan, High: nan}}
		if i < len(agents) {
			period.Agents, period.HeadCount = agents[i], erlang.HeadCount(agents[i], o.Shrinkage)
		}
		if calls > 0 {
			period.ServiceLevel = metrics["service_level."+names[i]]
			plan.Meets = plan.Meets && (o.PeriodTarget == 0 || period.ServiceLevel.Low >= o.PeriodTarget)
		}
		plan.Periods = append(plan.Periods, period)
		plan.AgentHours += float64(period.Agents)
		plan.PaidHours += float64(period.HeadCount)
		plan.PeakHeadCount = max(plan.PeakHeadCount, period.HeadCount)
	}
	plan.AgentHours, plan.PaidHours = plan.AgentHours*p.file.Period/3600, plan.PaidHours*p.file.Period/3600
	return plan, nil
}

// WritePlan writes the plan as a CSV file that the call-centre model loads.
func (r *Result) WritePlan(w io.Writer) error {
	file := r.forecast.file
	file.Agents = make([]int, len(r.Plan.Periods))
	for i, period := range r.Plan.Periods {
		file.Agents[i] = period.Agents
	}
	return planfile.Write(w, file)
}
