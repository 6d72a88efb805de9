package cli

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/atomicfile"
	"github.com/desrun/desrun/cli/internal/studyfile"
	"github.com/desrun/desrun/internal/suggest"
)

func (p *program) runCommand() *cobra.Command {
	o := p.newOptions()
	cmd := &cobra.Command{
		Use: "run STUDY.toml", Short: "Run a study file; flags override it", Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := p.loadStudy(o, args[0]); err != nil {
				return err
			}
			return p.simulate(cmd, o)
		},
	}
	o.attach(cmd)
	return cmd
}

// loadStudy sets from a study file whatever the command line has not set.
func (p *program) loadStudy(o *options, path string) error {
	src, err := o.input.Source(path)
	if err != nil {
		return err
	}
	text, _, err := src.Text()
	if err != nil {
		return err
	}
	delete(o.input.Files, path) // it is no input of the study, and --save may update it
	file, err := studyfile.Parse(text)
	if err == nil {
		o.entry, err = p.find(file.Model)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	fromHere := func(name string) string {
		if name == "" || filepath.IsAbs(name) {
			return name
		}
		return filepath.Join(filepath.Dir(path), name)
	}
	o.file = fromHere(file.File)
	for _, setting := range file.Settings {
		if err := o.apply(setting, fromHere); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

// apply sets a flag from a study file. The command line's changes to parameters
// come after the file's; any other flag on it replaces the file's.
func (o *options) apply(setting studyfile.Setting, move func(string) string) error {
	f := o.flag(setting.Key)
	if f == nil || f.Name == "save" {
		var keys []string
		o.visit(func(_ flagGroup, f *pflag.Flag) { keys = append(keys, f.Name) })
		return fmt.Errorf("unknown key %q%s", setting.Key, suggest.Hint(setting.Key, append(keys, "model", "file", "version")))
	}
	list := o.movePaths(f, setting.Values, move)
	if f.Name == "set" {
		o.set, f.Changed = slices.Concat(list, o.set), true
		return nil
	}
	if f.Changed {
		return nil
	}
	if len(list) > 1 && !repeatable(f) {
		return fmt.Errorf("key %q takes one value, not a list", f.Name)
	}
	for _, v := range list {
		if err := f.Value.Set(v); err != nil {
			return fmt.Errorf("key %q: %q is not valid: %w", f.Name, v, err)
		}
		f.Changed = true
	}
	return nil
}

func repeatable(f *pflag.Flag) bool {
	switch f.Value.(type) {
	case listValue, *numbers, *choice:
		return true
	}
	return false
}

// movePaths returns a flag's values with every path in them changed by move.
func (o *options) movePaths(f *pflag.Flag, list []string, move func(string) string) []string {
	moved := slices.Clone(list)
	for i, v := range list {
		if _, ok := f.Annotations[pathFlag]; ok {
			moved[i] = move(v)
		} else if f.Name == "set" || f.Name == "vs" || f.Name == "sweep" {
			moved[i] = studyfile.MoveSamples(v, move)
			for _, p := range params(o.entry.model) {
				if p.IsFile() {
					moved[i] = studyfile.MoveFiles(moved[i], p.Name, move)
				}
			}
		}
	}
	return moved
}

// saveStudy writes the options as the study file of --save, if any, with paths relative to it.
func (o *options) saveStudy() error {
	path := o.save
	if path == "" {
		return nil
	}
	fromThere := func(name string) string {
		dir, errDir := filepath.Abs(filepath.Dir(path))
		absolute, errName := filepath.Abs(name)
		relative, err := filepath.Rel(dir, absolute)
		if name == "" || filepath.IsAbs(name) || cmp.Or(errDir, errName, err) != nil {
			return name
		}
		return filepath.ToSlash(relative)
	}
	file := studyfile.File{Model: o.entry.spec.Name, File: fromThere(o.file)}
	o.visit(func(_ flagGroup, f *pflag.Flag) {
		if f.Changed && f.Name != "save" {
			_, list := f.Value.(listValue)
			file.Settings = append(file.Settings, studyfile.Setting{Key: f.Name, Values: o.movePaths(f, values(f), fromThere), List: list})
		}
	})
	return atomicfile.Write(path, file.Write)
}
