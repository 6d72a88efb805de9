package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"github.com/desrun/desrun/experiment"
)

// PluginFlags puts a plugin on the command line. It defines the plugin's flags,
// and returns the function that builds the plugin from their values.
//
// The flags appear in the help, are keys of study files, and are passed on to shards
// and Slurm tasks. It is called once for each subcommand, so keep their values in
// local variables.
type PluginFlags func(flags *pflag.FlagSet) PluginBuilder

// PluginBuilder returns the plugin that the parsed flags ask for, or nil for none.
// It is called only if one of the plugin's flags is given, other than as false.
// Its error is reported as bad input.
type PluginBuilder func() (experiment.Plugin, error)

// pluginOptions are the flags that choose plugins, and what they chose.
type pluginOptions struct {
	offered []offeredPlugin
	chosen  []experiment.Plugin // set by build
}

type offeredPlugin struct {
	flags []*pflag.Flag
	build PluginBuilder
}

func offer(define PluginFlags) offeredPlugin {
	set := newFlagSet("")
	p := offeredPlugin{build: define(set)}
	set.VisitAll(func(f *pflag.Flag) {
		makeReproducible(f)
		p.flags = append(p.flags, f)
	})
	return p
}

// bind adds the flags of the built-in plugins and of the others.
func (p *pluginOptions) bind(set *pflag.FlagSet, others []PluginFlags) {
	for _, define := range slices.Concat(builtInPlugins(), others) {
		plugin := offer(define)
		for _, f := range plugin.flags {
			set.AddFlag(f)
		}
		p.offered = append(p.offered, plugin)
	}
}

// build makes the plugins whose flags are given.
func (p *pluginOptions) build() error {
	isOn := func(f *pflag.Flag) bool {
		return f.Changed && (f.Value.Type() != "bool" || f.Value.String() != "false")
	}
	p.chosen = nil
	for _, offered := range p.offered {
		if !slices.ContainsFunc(offered.flags, isOn) {
			continue
		}
		plugin, err := offered.build()
		if err != nil {
			return err
		}
		if plugin != nil {
			p.chosen = append(p.chosen, plugin)
		}
	}
	return nil
}

// has reports whether a chosen plugin acts at that stage.
func (p *pluginOptions) has(stage experiment.Stage) bool {
	return slices.ContainsFunc(p.chosen, func(plugin experiment.Plugin) bool { return plugin.Stage() == stage })
}

func (o *options) addPlugins(s *experiment.Study) error {
	err := o.plugins.build()
	s.Plugins = o.plugins.chosen
	return err
}

// checkPluginFlags refuses a plugin that could not be chosen, or whose flag has a name that is taken.
func checkPluginFlags(plugins []PluginFlags) error {
	const studyKey, command = "a key of study files", "a built-in flag"
	owners := map[string]string{"--model": studyKey, "--file": studyKey, "--version": studyKey, "--help": command, "-h": command}
	new(program).newOptions().visit(func(_ flagGroup, f *pflag.Flag) { owners["--"+f.Name] = command })
	for i, define := range plugins {
		place := fmt.Sprintf("App.Plugins[%d]", i)
		var plugin offeredPlugin
		if define != nil {
			plugin = offer(define)
		}
		if len(plugin.flags) == 0 || plugin.build == nil {
			return fmt.Errorf("%s must define a flag and return a PluginBuilder", place)
		}
		for _, f := range plugin.flags {
			for _, name := range []string{"--" + f.Name, "-" + f.Shorthand} {
				if owner, taken := owners[name]; taken && name != "-" {
					return fmt.Errorf("%s defines %s, which is already %s; give it another name", place, name, owner)
				}
				owners[name] = "a flag of " + place
			}
		}
	}
	return nil
}
