package network

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/internal/batch"
	"github.com/desrun/desrun/internal/suggest"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/internal/delay"
	"github.com/desrun/desrun/randstream"
)

// The positions of the outputs. The milestones follow the last activity, and then any control.
const (
	outMakespan = iota
	outLate
	outCritical
)

// A project is a checked Model in the form that runs share.
type project struct {
	size        int
	arcs        []arc
	deadline    float64
	path        []int32 // those whose sum is the control
	effects     []effect
	floors      []floor
	done, marks []int32      // the activities that are over, and those whose finishes are outputs
	timeline    *timeline    // nil without dates
	calendars   calendarPlan // nil if one calendar serves
}

// Spec implements [model.Model].
func (m Model) Spec() (model.Spec, error) {
	spec, _, err := m.build(m.milestones())
	return spec, err
}

// build returns a Spec that records when the marked activities finish.
func (m Model) build(marks []int32) (spec model.Spec, p *project, err error) {
	if err := cmp.Or(m.origin.checkChosen(), m.checkSettings()); err != nil {
		return spec, nil, err
	}
	p = &project{size: len(m.Activities), deadline: m.Deadline, marks: marks}
	if p.arcs, err = newArcs(m.Activities); err != nil {
		return spec, nil, err
	}
	durations, err := m.durations()
	if err != nil {
		return spec, nil, err
	}
	demands, err := m.demands()
	if err != nil {
		return spec, nil, err
	}
	warnings, err := m.addTiming(p, durations, demands != nil)
	if err != nil {
		return spec, nil, err
	}
	spec = m.describe(p, durations)
	if err := m.addRisks(&spec, p); err != nil {
		return spec, nil, err
	}
	spec.Notes, spec.Warnings = m.remarks(spec.Streams)
	spec.Warnings = append(spec.Warnings, warnings...)
	atMeans := newSchedule(p, 1)
	for i, d := range durations {
		atMeans.duration[i] = d.Mean()
	}
	atMeans.solve()
	critical := atMeans.critical()
	spec.Example = m.example(critical, atMeans.duration)
	p.addControl(&spec, critical)
	if err := m.chooseEngine(&spec, &kernelProject{project: p, resources: m.Resources, demands: demands, tails: atMeans.tail}); err != nil {
		return spec, nil, err
	}
	if m.origin.plan != nil {
		spec.Forecast = m.forecast(spec, p, atMeans)
	}
	return spec, p, nil
}

func (m Model) checkSettings() error {
	switch {
	case !(m.Deadline >= 0) || math.IsInf(m.Deadline, 0):
		return fmt.Errorf("parameter deadline: it is %g, but must be finite and not negative", m.Deadline)
	case !(m.Spread >= 0 && m.Spread <= 1):
		return fmt.Errorf("parameter spread: it is %g, but must be from 0 to 1; write 0.2 for 20%%", m.Spread)
	}
	if err := oneOf(cmp.Or(m.Engine, engines[0]), engines...); err != nil {
		return fmt.Errorf("parameter engine: %w", err)
	}
	if err := oneOf(cmp.Or(m.Estimate, estimates[0]), estimates...); err != nil {
		return fmt.Errorf("parameter estimate: %w", err)
	}
	return nil
}

func oneOf(word string, choices ...string) error {
	if !slices.Contains(choices, word) {
		return fmt.Errorf("%q is not allowed%s", word, suggest.Hint(word, choices))
	}
	return nil
}

// describe returns the part of the Spec that does not depend on the engine.
func (m Model) describe(p *project, durations []dist.Dist) model.Spec {
	n := len(durations)
	spec := model.Spec{
		Name:    "network",
		Summary: "a project of linked activities with random durations",
		Streams: make([]randstream.Spec, n),
		Outputs: append(make([]model.Output, 0, outCritical+n+1),
			model.Output{Name: "makespan"},
			model.Output{Name: "late", Kind: model.Indicator, Exceeds: "makespan", Level: m.Deadline}),
		Metrics: append(make([]model.Metric, 0, outCritical+n),
			model.Metric{Name: "makespan", Of: []string{"makespan"}, Unit: m.Unit, Better: model.Lower,
				Doc: "time until every activity has finished"},
			model.Metric{Name: "late", Of: []string{"late"}, Better: model.Lower,
				Doc: "probability of finishing after the deadline"}),
	}
	for i, d := range durations {
		a := &m.Activities[i]
		name := "critical." + a.ID
		spec.Streams[i] = randstream.Spec{Name: a.stream(), Dist: d, Draws: 1}
		spec.Outputs = append(spec.Outputs, model.Output{Name: name, Kind: model.Indicator})
		spec.Metrics = append(spec.Metrics, model.Metric{
			Name: name, Of: []string{name}, Detail: true, Doc: "probability that " + a.label() + " is critical",
		})
	}
	if o := m.origin; o.projects != nil {
		spec.Summary = "the schedule risk of " + cmp.Or(o.project().Name, filepath.Base(o.label))
	}
	if p.timeline == nil {
		return spec
	}
	end := &spec.Metrics[outMakespan]
	end.Unit, end.Date = cmp.Or(m.Unit, "days"), p.timeline.date
	for _, i := range p.marks {
		a := &m.Activities[i]
		name := "finish." + a.ID
		spec.Outputs = append(spec.Outputs, model.Output{Name: name})
		spec.Metrics = append(spec.Metrics, model.Metric{
			Name: name, Of: []string{name}, Detail: true, Unit: cmp.Or(m.Unit, "days"), Date: p.timeline.date, Better: model.Lower,
			Doc: "time until " + a.label() + " is reached",
		})
	}
	return spec
}

func (m Model) remarks(streams []randstream.Spec) (notes, warnings []string) {
	const mostWarnings = 3
	notes, warnings = m.fileRemarks()
	warned, fixed, given := 0, 0, 0
	for i, s := range streams {
		if dist.IsConstant(s.Dist) {
			fixed++
		}
		if i >= len(m.Activities) {
			continue
		}
		if dist.IsConstant(m.Activities[i].Duration) {
			given++
		}
		if warning := delay.Warning(s.Dist); warning != "" {
			if warned++; warned <= mostWarnings {
				warnings = append(warnings, s.Name+": "+warning)
			}
		}
	}
	if warned > mostWarnings {
		warnings = append(warnings, fmt.Sprintf("%d durations in all have such warnings", warned))
	}
	if m.Spread > 0 && given == 0 {
		warnings = append(warnings, "spread has no effect, since no duration is fixed")
	}
	switch {
	case !m.isRandom():
		notes = append(notes, "every duration is fixed at its "+m.Estimate+" value, so all runs are the same")
	case fixed == len(streams):
		notes = append(notes, "every duration is fixed, so all runs are the same; spread=0.2 lets each vary by up to 20%, and estimates=TABLE or risks=TABLE add your own")
	}
	return notes, warnings
}

// critical returns the activities of a solved schedule of one run that have no float.
func (s *schedule) critical() []int32 {
	var all []int32
	for i, start := range s.start {
		if start+s.tail[i] >= s.makespan[0]*(1-tie) {
			all = append(all, int32(i))
		}
	}
	return all
}

// example shortens the longest critical activity whose id can stand in a change.
func (m Model) example(critical []int32, means []float64) string {
	change, longest := "", 0.0
	for _, i := range critical {
		if a := &m.Activities[i]; means[i] > longest && !strings.ContainsAny(a.ID, "=;()") && strings.TrimSpace(a.ID) == a.ID {
			change, longest = a.stream()+"*=0.9", means[i]
		}
	}
	return change
}

// addControl declares the sum of the draws of the activities that are critical at
// mean durations. In a large network that one column does most of what a column
// for each stream would.
func (p *project) addControl(spec *model.Spec, critical []int32) {
	var mean float64
	for _, i := range critical {
		if d := spec.Streams[i].Dist; !dist.IsConstant(d) && !math.IsInf(d.Variance(), 0) {
			p.path = append(p.path, i)
			mean += d.Mean()
		}
	}
	if len(p.path) > 0 {
		spec.Outputs = append(spec.Outputs, model.Output{Name: "planned_path", Control: true, Mean: mean})
	}
}

// chooseEngine sets the Spec's Run, Derive and Cost.
func (m Model) chooseEngine(spec *model.Spec, kernel *kernelProject) error {
	p, demands, risks := kernel.project, kernel.demands, 20*float64(len(spec.Streams)-kernel.size)
	for _, e := range p.effects {
		risks += spec.Streams[e.occurs].Dist.Mean() * float64(len(e.activities))
	}
	jumps := func(why string) {
		for i := range spec.Outputs {
			if o := &spec.Outputs[i]; o.Kind == model.Continuous && !o.Control {
				o.Kind = model.Discontinuous
			}
		}
		spec.Derive = func(param string) (func(*model.Run) error, error) {
			return nil, delay.NoDerivative(param, why+" the makespan jumps")
		}
	}
	activities, links := float64(p.size), float64(len(p.arcs))
	spec.Run, spec.Cost = kernel.run, 300+250*activities+15*links+risks
	switch {
	case demands != nil && m.Engine == "direct":
		return errors.New("parameter engine: direct cannot schedule resources; use engine=des or resources=off")
	case demands != nil:
		// A small change in a duration can change which activity gets a resource.
		jumps("with resources")
		spec.Cost += 400 * activities
		spec.Notes = append(spec.Notes, "resources go first to the activity with the longest remaining path; resources=off ignores them")
		return nil
	case p.calendars != nil:
		spec.Run, spec.Cost = p.runOnCalendars, 150+60*activities+10*links+risks
		jumps("with calendars")
		return nil
	case m.Engine != "des":
		direct := &batch.Model{Outputs: len(spec.Outputs), IsOwner: batch.Is[Model], NewSolver: p.newSolver}
		if m.Engine != "direct" {
			direct.Traced = kernel.run
		}
		spec.Run, spec.Extras, spec.Cost = direct.Run, direct, 80+20*activities+4*links+risks
	}
	spec.Derive = m.derive(p, spec.Run)
	return nil
}
