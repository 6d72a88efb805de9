package vr

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment"
)

const (
	// A trial takes this share of the runs, within bounds.
	trialShare            = 64
	leastTrial, mostTrial = 64, 8192
	trialUnits            = 32
	worthAdding           = 1.25 // a trial's factor is rough, so a technique must gain clearly

	// Smaller studies cannot pay for these.
	fewestRunsForPilot            = 100  // of the controls
	fewestRunsForEvents           = 512  // a search for a rare one
	fewestRunsForCheap            = 1000 // a trial of a cheaper model
	fewestRunsForTrials           = 2048 // of point sets
	fewestRunsForThorough         = 4096
	fewestRunsForCheapUnderKernel = 32_768

	fewestRunsToPrecision = 500 // a study makes these whatever its precision, so that controls save none

	fewestEventsToJudgeByIt = 20
)

// Auto starts from what nearly always helps: [Controls], and [CRN] in a comparison. Where the
// study is large enough to pay for trials and the model's shape suggests another technique, it
// tries those too, and uses the combination with the best predicted efficiency for the study's
// Metric. Its notes say why, and which flags repeat the choice. Trials have draws of their own
// and count within the study's Reps. Other plugins of the study are kept, and built upon.
//
// Efficiency is the variance-reduction factor over the time of a run. Times come from the
// model's declared Cost, or else its events and draws, so the choice is the same for the same seed.
type Auto struct{}

// Method implements [experiment.Method].
func (Auto) Method() (version int, settings string) { return 2, "" }

// Name implements [experiment.Plugin].
func (Auto) Name() string { return "auto" }

// Stage implements [experiment.Plugin].
func (Auto) Stage() experiment.Stage { return experiment.ChooseStage }

// Apply implements [experiment.Plugin].
func (a Auto) Apply(ctx context.Context, plan *experiment.Plan) error {
	c, err := experiment.Decide(plan, func() (choice, error) { return a.choose(ctx, plan) })
	if err != nil {
		return err
	}
	return c.apply(plan)
}

// A choice is what [Auto] decided. Stored studies hold it, so its fields keep their meaning.
type choice struct {
	Plugins   []string `json:"plugins"`
	Points    int      `json:"points"` // of a point set; 0 to leave them to the plugin
	Reps      int64    `json:"reps"`   // what the pilot leaves of them; 0 if there is no limit
	PilotReps int64    `json:"pilot_reps"`
	Basis     Basis    `json:"basis,omitempty"` // of the controls
}

func (c choice) apply(plan *experiment.Plan) error {
	known := []experiment.Plugin{CRN{}, Antithetic{}, Controls{Automatic: c.Basis}, RQMC{Points: c.Points}, Multifidelity{}, Importance{}}
	var plugins []experiment.Plugin
	for _, name := range c.Plugins {
		i := slices.IndexFunc(known, func(p experiment.Plugin) bool { return p.Name() == name })
		if i < 0 {
			return fmt.Errorf("the stored study chose %q, which this program does not have", name)
		}
		plugins = append(plugins, known[i])
	}
	text, flags := "nothing helps clearly, so it adds no technique", ""
	if len(plugins) > 0 {
		text, flags = "chose "+flagsOf(plugins), " "+flagsOf(plugins)
	}
	if c.Points > 0 && slices.ContainsFunc(plugins, is[RQMC]) {
		flags += fmt.Sprint(" --points ", c.Points)
	}
	if c.Reps > 0 {
		plan.SetReps(c.Reps)
		flags += fmt.Sprint(" --reps ", plan.Reps())
	}
	if flags != "" {
		text += "; to repeat it, replace --auto by" + flags
	}
	plan.Note(text, map[string]float64{"pilot_reps": float64(c.PilotReps)})
	return plan.Use(plugins...)
}

func (a Auto) choose(ctx context.Context, plan *experiment.Plan) (choice, error) {
	study := plan.Study()
	s := search{
		plan: plan, size: plan.Reps(), base: 1,
		given: slices.DeleteFunc(slices.Clone(study.Plugins), func(p experiment.Plugin) bool { return p.Name() == a.Name() }),
	}
	if len(study.Versus) > 0 && !plan.Uses(CRN{}.Name()) && !plan.Uses(Concordant{}.Name()) {
		s.start = append(s.start, CRN{})
	}
	if err := s.look(ctx); err != nil {
		return choice{}, err
	}
	usual := slices.Clone(s.start)
	if !plan.Uses(Controls{}.Name()) {
		usual = append(usual, Controls{Automatic: s.basis()})
	}
	if !s.suggestsTrials() {
		return s.choiceOf(trial{plugins: usual}), nil
	}
	s.runs = floorPower(min(max(s.likelyRuns()/trialShare, leastTrial), mostTrial))
	best, err := s.find(ctx, usual)
	return s.choiceOf(best), err
}

// basis returns the controls whose pilot the study can pay for.
func (s *search) basis() Basis {
	switch {
	case s.size < fewestRunsForPilot || s.toPrecision && s.plainRuns < fewestRunsToPrecision:
		return Linear
	case s.manyEvents && s.likelyRuns() >= fewestRunsForThorough && s.plan.Study().Budget == 0:
		return Thorough
	}
	return Nonlinear
}

// search is a greedy search among combinations of plugins.
type search struct {
	plan *experiment.Plan
	shape
	given  []experiment.Plugin // the study's own
	start  []experiment.Plugin // in every combination
	size   int64               // the runs that the study would make without controls
	runs   int64               // of a trial
	spent  int64               // runs per scenario
	growth float64             // see pointGrowth
	base   float64             // the factor of the given and start plugins
}

// trial is a combination with what its pilot showed.
type trial struct {
	plugins    []experiment.Plugin
	factor     float64 // 0 if it was refused or showed nothing
	efficiency float64
}

func (s *search) find(ctx context.Context, usual []experiment.Plugin) (trial, error) {
	best := trial{s.start, 1, 1}
	var err error
	// extend tries more on top of from, and keeps the outcome if it is that much better than the best so far.
	extend := func(from trial, margin float64, more ...experiment.Plugin) trial {
		var t trial
		if err == nil {
			t, err = s.try(ctx, from, more)
		}
		if t.efficiency > margin*best.efficiency {
			best = t
		}
		return t
	}
	if len(s.start) > 0 || len(s.given) > 0 || len(s.plan.Study().Gradients) > 0 {
		t := extend(best, math.Inf(1)) // these change the baseline
		best.factor, best.efficiency = max(t.factor, 1), max(t.efficiency, 1)
	}
	base, points := best, RQMC{Points: int(s.runs / trialUnits)}
	if s.base = base.factor; s.rare {
		extend(base, worthAdding, Importance{})
	}
	rare := len(best.plugins) > len(base.plugins)
	switch {
	case !rare && !s.triesPoints() && !s.triesCheap():
		return trial{plugins: usual}, err
	case rare:
		if s.size >= fewestRunsForTrials {
			extend(best, worthAdding, points)
		}
		return best, err
	}
	if extend(base, 1, Controls{}); s.runsNeeded(best.factor) < fewestRunsForTrials && s.toPrecision {
		return best, err // it will soon reach its precision
	}
	if s.triesPoints() && extend(base, worthAdding, points).factor > 0 {
		extend(base, worthAdding, points, Controls{})
	}
	if s.triesCheap() {
		extend(best, worthAdding, Multifidelity{})
	}
	return best, err
}

func aimsAtAnEvent(plan *experiment.Plan) bool {
	spec := plan.Scenarios()[0].Spec
	_, outputs, err := metricOf(spec, plan.Study().Metric)
	return err == nil && len(outputs) == 1 && spec.Outputs[outputs[0]].Exceeds != ""
}

// try runs one trial. All trials have the same draws, so that they compare fairly.
func (s *search) try(ctx context.Context, from trial, more []experiment.Plugin) (trial, error) {
	t := trial{plugins: slices.Concat(from.plugins, more)}
	if 2*(s.spent+s.runs) > s.plan.Reps() {
		return t, nil
	}
	r, err := s.plan.Trial(ctx, "auto", s.runs, slices.Concat(s.given, t.plugins)...)
	if errors.As(err, new(*experiment.RunError)) || ctx.Err() != nil {
		return t, errors.Join(err, ctx.Err())
	}
	if err != nil {
		return t, nil //nolint:nilerr // a refusal means that the technique does not apply
	}
	s.spent += r.Reps + r.PilotRuns/int64(len(s.plan.Scenarios()))
	var errorRatio float64
	if t.factor, errorRatio = s.factorOf(r); t.factor == 0 {
		s.plan.Note(flagsOf(t.plugins)+" shows nothing: too few runs differ", nil)
		return t, nil
	}
	if len(more) == 1 && is[RQMC](more[0]) {
		s.growth = pointGrowth(t.factor/from.factor, errorRatio, float64(s.runs/trialUnits))
	}
	predicted, time := s.predict(t), relativeTime(s.cost, t.plugins)
	t.efficiency = predicted / time / errorRatio
	s.plan.Note(fmt.Sprintf("%s: factor %.1f in the pilot, perhaps %.1f at full size, for %.0f%% more time a run",
		flagsOf(t.plugins), t.factor, predicted, 100*(time-1)),
		map[string]float64{"factor": t.factor, "expected": predicted, "time": time})
	return t, nil
}

// factorOf returns the geometric mean of the factors of a trial's aims, or 0 if it
// has none to trust. Dividing it by errorRatio takes off about one standard error, so
// that a lucky trial of few units does not win.
func (s *search) factorOf(r *experiment.Result) (factor, errorRatio float64) {
	if p, _ := r.Find(experiment.KindMean, experiment.Base, r.Metric); aimsAtAnEvent(s.plan) && math.IsNaN(r.EffectiveRuns) &&
		min(p.Estimate, 1-p.Estimate)*float64(r.Reps) < fewestEventsToJudgeByIt {
		return 0, 1
	}
	factor, errorRatio = 1, 1
	share := 1 / float64(len(r.Aims))
	for _, e := range r.Aims {
		if e.StdError == 0 && len(e.Controls) > 0 {
			e.VRF = 1e12 // the controls explain everything
		}
		if factor *= math.Pow(e.VRF, share); e.VRFLow > 0 {
			errorRatio *= math.Pow(e.VRF/e.VRFLow, share/2)
		}
	}
	if math.IsNaN(factor) {
		return 0, 1
	}
	return factor, errorRatio
}

// choiceOf takes the pilot out of the study's runs, and sizes any point set for the rest.
func (s *search) choiceOf(t trial) choice {
	plugins := t.plugins
	study, reps, all := s.plan.Study(), max(s.plan.Reps()-s.spent, s.plan.Reps()/2), slices.Concat(s.given, plugins)
	c, fixed, block := choice{PilotReps: s.spent}, study.Precision.HalfWidth == 0 && study.Budget == 0, int64(1)
	for _, p := range plugins {
		if c.Plugins = append(c.Plugins, p.Name()); is[Controls](p) {
			c.Basis = s.basis()
		}
	}
	if slices.ContainsFunc(all, is[Antithetic]) {
		block = 2
	}
	if fixed && slices.ContainsFunc(plugins, is[RQMC]) {
		c.Points = int(pointsAfterPilot(reps/block, all))
		block *= int64(c.Points)
	}
	if study.Precision.HalfWidth > 0 && slices.ContainsFunc(plugins, is[RQMC]) {
		c.Points = int(s.pointsFor(t))
	}
	if (fixed || study.Reps > 0) && (s.spent > 0 || block > 1) {
		c.Reps = max(reps-reps%block, block)
	}
	return c
}

// pointsAfterPilot sizes a point set for the runs that the pilot has left. It
// gives up a few randomisations, since halving the points would cost far more.
func pointsAfterPilot(runs int64, plugins []experiment.Plugin) int64 {
	units := int64(fewestRandomisations * 7 / 8)
	if slices.ContainsFunc(plugins, is[Controls]) || slices.ContainsFunc(plugins, is[Multifidelity]) {
		units = fewestRandomisations * 3 / 2
	}
	return floorPower(min(max(runs/units, 1), 1<<16))
}

func is[T experiment.Plugin](p experiment.Plugin) bool {
	_, ok := p.(T)
	return ok
}

func basisOf(p experiment.Plugin) Basis {
	c, _ := p.(Controls)
	return c.Automatic
}

func flagsOf(plugins []experiment.Plugin) string {
	if len(plugins) == 0 {
		return "as given"
	}
	flags := make([]string, len(plugins))
	for i, p := range plugins {
		if flags[i] = "--" + p.Name(); basisOf(p) != Nonlinear {
			flags[i] += "=" + basisOf(p).word()
		}
	}
	return strings.Join(flags, " ")
}
