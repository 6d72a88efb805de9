package cli

import (
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/flagvalue"
	"github.com/desrun/desrun/cli/internal/input"
)

// options is one study as flags or a study file describe it.
type options struct {
	entry  entry
	file   string
	input  input.Reader
	groups []flagGroup

	set, vs []string

	plugins  pluginOptions
	long     longOptions
	view     viewOptions
	decision decisionOptions

	metric     string
	grad       []string
	gradMethod string
	delta      []float64
	quantile   []string
	ratio      bool
	level      flagvalue.Share

	inputUncertainty bool

	reps      flagvalue.Count
	precision flagvalue.Share
	twoStage  bool
	budget    time.Duration
	seed      uint64

	format        string
	details       bool
	samples, save string
	entities      string
	report        reportFile
	workers       int
	replay        int64
	trace         bool
	checkSync     bool
}

// A flagGroup is a section of the help.
type flagGroup struct {
	*pflag.FlagSet
	// defines is set if the flags change the result, and not only how it is reached or shown.
	defines bool
}

// pathFlag annotates a flag whose value is a path, which a study file holds relative to itself.
const pathFlag = "path"

func (p *program) newOptions() *options {
	o := &options{level: flagvalue.Share{Value: 0.95}}
	o.bindScenarios(o.group("Scenarios", true))
	o.input.Bind(o.group("Input files", true))
	o.plugins.bind(o.group("Variance reduction", true), p.Plugins)
	o.bindEstimates(o.group("Estimates", true))
	o.view.bind(o.group("Simulated time, resources and entities", true))
	o.decision.bind(o.group("Sweeps, optimisation and sensitivity", true))
	o.bindStopping(o.group("Stopping", true))
	o.bindOutput(o.group("Output and diagnosis", false))
	o.long.bind(o.group("Checkpoints and clusters", false))
	return o
}

func (o *options) group(title string, defines bool) *pflag.FlagSet {
	flags := newFlagSet(title)
	o.groups = append(o.groups, flagGroup{flags, defines})
	return flags
}

// newFlagSet returns a set that keeps its flags in the order in which they are added.
func newFlagSet(title string) *pflag.FlagSet {
	flags := pflag.NewFlagSet(title, pflag.ContinueOnError)
	flags.SortFlags = false
	return flags
}

const setUsage = "change a parameter, as `K=V`, K+=V or K*=V; repeatable"

func (o *options) bindScenarios(f *pflag.FlagSet) {
	f.StringArrayVar(&o.set, "set", nil, setUsage)
	f.StringArrayVar(&o.vs, "vs", nil, "compare with a scenario that has these `CHANGES`, as 'K=V; K=V'; repeatable")
}

func (o *options) bindEstimates(f *pflag.FlagSet) {
	f.StringVar(&o.metric, "metric", "", "the `NAME` of the metric that matters most (default: the first)")
	f.StringArrayVar(&o.quantile, "quantile", nil, "a quantile and the mean beyond it, as `METRIC:Q`; repeatable")
	f.StringSliceVar(&o.grad, "grad", nil, "the derivative of every metric in `PARAM`; repeatable")
	f.StringVar(&o.gradMethod, "grad-method", "fd", "`METHOD` fd for central differences, or ipa for the sample derivative")
	f.Var(&numbers{&o.delta}, "delta", "the `STEPS` of fd, with commas (default: 1% of the parameter)")
	f.BoolVar(&o.ratio, "ratio", false, "also estimate each scenario's metric divided by the base's")
	f.BoolVar(&o.inputUncertainty, "input-uncertainty", false, "widen the intervals by the sampling error of the data in fit(FILE) and empirical(FILE)")
	f.Var(&o.level, "level", "the confidence `LEVEL`")
}

func (o *options) bindStopping(f *pflag.FlagSet) {
	f.Var(&o.reps, "reps", "make `N` runs per scenario, such as 1e6 (default: about a second's worth)")
	f.Var(&o.precision, "precision", "run until the interval is ± `X`, such as 0.01 or 0.5%")
	f.BoolVar(&o.twoStage, "two-stage", false, "size the study for --precision once, from its first runs")
	f.DurationVar(&o.budget, "budget", 0, "stop after this `TIME`, such as 30s")
	f.Uint64Var(&o.seed, "seed", 1, "the `SEED` of all random numbers")
}

func (o *options) bindOutput(f *pflag.FlagSet) {
	f.StringVar(&o.format, "format", "text", "`FORMAT` text, json or csv")
	f.BoolVar(&o.details, "details", false, "show every period, activity and control in the text")
	pathVar(f, &o.samples, "samples", "write every run to the CSV `FILE`")
	pathVar(f, &o.entities, "entities", "write one run's observations to the CSV `FILE`")
	o.report.bind(f)
	f.StringVar(&o.save, "save", "", "save this command as the study `FILE`, and run it")
	f.IntVar(&o.workers, "workers", 0, "use `N` cores (default: all); the result is the same for any")
	f.Int64Var(&o.replay, "replay", 0, "repeat run `N` alone (or its pair or point set), counting from 0")
	f.BoolVar(&o.trace, "trace", false, "log the events of the first run, or that of --replay, to standard error")
	f.BoolVar(&o.checkSync, "check-sync", false, "diagnose common random numbers, stream by stream")
}

func pathVar(f *pflag.FlagSet, path *string, name, usage string) {
	f.StringVar(path, name, "", usage)
	f.Lookup(name).Annotations = map[string][]string{pathFlag: nil}
}

// flag returns the flag of that name, or nil.
func (o *options) flag(name string) *pflag.Flag {
	for _, g := range o.groups {
		if f := g.Lookup(name); f != nil {
			return f
		}
	}
	return nil
}

// visit calls do for every flag, group by group.
func (o *options) visit(do func(flagGroup, *pflag.Flag)) {
	for _, g := range o.groups {
		g.VisitAll(func(f *pflag.Flag) { do(g, f) })
	}
}

// given reports whether the command line or the study file set the flag.
func (o *options) given(name string) bool { return o.flag(name).Changed }

// values returns what the flag was set to: several values if it is repeatable.
func values(f *pflag.Flag) []string {
	if l, ok := f.Value.(listValue); ok {
		return l.GetSlice()
	}
	return []string{f.Value.String()}
}

// args returns the arguments that define the study, from the model's name on,
// without the flags named.
func (o *options) args(without ...string) []string {
	args := []string{o.entry.spec.Name}
	if o.file != "" {
		args = append(args, notFlag(o.file))
	}
	o.visit(func(g flagGroup, f *pflag.Flag) {
		if g.defines && f.Changed && !slices.Contains(without, f.Name) {
			args = append(args, flagArgs(f)...)
		}
	})
	return args
}

// flagArgs returns the arguments that set a flag to its present value.
func flagArgs(f *pflag.Flag) []string {
	var args []string
	for _, v := range values(f) {
		switch f.NoOptDefVal {
		case "":
			args = append(args, "--"+f.Name, v)
		case v:
			args = append(args, "--"+f.Name)
		default:
			args = append(args, "--"+f.Name+"="+v)
		}
	}
	return args
}

// notFlag returns a path in a form that cannot be taken for a flag.
func notFlag(path string) string {
	if path[0] == '-' {
		return "./" + path
	}
	return path
}

// outputPaths returns the files that the command may write.
func (o *options) outputPaths() []string {
	paths := []string{o.save}
	o.visit(func(_ flagGroup, f *pflag.Flag) {
		if _, ok := f.Annotations[pathFlag]; ok {
			paths = append(paths, f.Value.String())
		}
	})
	return paths
}
