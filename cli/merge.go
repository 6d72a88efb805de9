package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/cli/internal/input"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/cli/internal/report"
	"github.com/desrun/desrun/experiment"
)

func (p *program) mergeCommand() *cobra.Command {
	o := p.newOptions()
	cmd := &cobra.Command{
		Use: "merge PART...", Short: "Join the shards of a study and show its result, or show a checkpoint's", Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error { return p.mergeFiles(cmd, o, paths) },
	}
	for _, name := range []string{"format", "details", "report", "export", "level", "workers"} {
		if f := o.flag(name); f != nil {
			cmd.Flags().AddFlag(f)
		}
	}
	return cmd
}

// mergeFiles uses the model only for what the files cannot hold: the layout of
// format 1, Go functions, a forecast, and the reruns of --input-uncertainty.
func (p *program) mergeFiles(cmd *cobra.Command, o *options, paths []string) error {
	if err := guardParts(paths, o.outputPaths()); err != nil {
		return err
	}
	files, err := experiment.CheckShardFiles(paths...)
	if err != nil {
		return err
	}
	memo, err := files.Memo()
	if err != nil {
		return err
	}
	command, commandErr := decodeCommand(memo)
	withModel := func() error {
		err := commandErr
		if err == nil {
			err = p.follow(command, o)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", paths[0], err)
		}
		o.long.shardFiles, o.long.shardPath = files, paths[0]
		return p.simulate(cmd, o)
	}
	var level float64
	if o.given("level") {
		level = o.level.Value
	}
	stored, err := files.Read(cmd.Context(), level)
	if errors.Is(err, experiment.ErrNeedsModel) {
		return withModel()
	}
	if err != nil {
		return err
	}
	if reruns := slices.Contains(command.args, "--input-uncertainty"); reruns || stored.Approximate || commandErr == nil && p.hasForecast(command) {
		if err = withModel(); exit.Status(err) != exit.BadInput {
			return err
		}
		if reruns {
			stored.Warnings = append(stored.Warnings, fmt.Sprintf("the intervals leave out the input uncertainty, whose reruns need the model and its data (%v)", err))
		}
	}
	return p.show(cmd, o, stored, command)
}

// guardParts refuses to write over a part.
func guardParts(parts, outputs []string) error {
	r := input.Reader{Files: map[string][]byte{}}
	for _, path := range parts {
		r.Files[path] = nil
	}
	return r.Guard(outputs...)
}

// follow sets the options to the study of a stored command. It takes only flags that
// define a study and only the files that came with it, so a part can make the
// command neither read nor write anything.
func (p *program) follow(r storedCommand, o *options) (err error) {
	if o.entry, err = p.find(r.args[0]); err != nil {
		return fmt.Errorf("%w; merge with the program that made the shards", err)
	}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	o.visit(func(g flagGroup, f *pflag.Flag) {
		_, isPath := f.Annotations[pathFlag]
		switch {
		case !g.defines || isPath:
		case f.Changed: // the merge command's own value holds
			flags.String(f.Name, "", "")
		default:
			flags.AddFlag(f)
		}
	})
	if err := flags.Parse(r.args[1:]); err != nil {
		return fmt.Errorf("its command is not understood: %w", err)
	}
	o.file, o.input.Files, o.input.Sealed = flags.Arg(0), r.files, true
	if _, ok := r.files[o.file]; !ok && len(o.file) > 2 && notFlag(o.file[2:]) == o.file {
		o.file = o.file[2:]
	}
	return nil
}

func (s *simulation) merge(ctx context.Context, files *experiment.ShardFiles) error {
	part, err := files.Merge(ctx, s.job)
	if err != nil {
		return err
	}
	return s.finish(part, nil)
}

// show writes the result that the files hold, without the model.
func (p *program) show(cmd *cobra.Command, o *options, stored *experiment.Stored, command storedCommand) error {
	s := &simulation{options: o, program: p, cmd: cmd}
	defer s.close()
	if err := output.CheckFormat(s.format, output.Formats()...); err != nil {
		return err
	}
	if err := s.openReport(); err != nil {
		return err
	}
	study := output.Study{
		Result: stored.Result, Summary: stored.Spec.Summary, Metrics: stored.Spec.Metrics, Details: s.details,
		Inputs: slices.Clone(stored.Spec.Notes),
	}
	command.addRemarks(&study)
	if len(command.args) > 0 {
		study.Command = slices.Concat([]string{p.Name}, command.args)
	}
	if level := flagArgs(o.flag("level")); o.given("level") && len(command.args) > 0 {
		if i := slices.Index(study.Command, level[0]); i >= 0 && i+1 < len(study.Command) {
			study.Command[i+1] = level[1]
		} else {
			study.Command = append(study.Command, level...)
		}
	}
	for _, settings := range stored.Parameters {
		var parameters []output.Parameter
		for _, setting := range settings {
			name, value, _ := strings.Cut(setting, "=")
			parameters = append(parameters, output.Parameter{Name: name, Value: value})
		}
		study.Parameters = append(study.Parameters, parameters)
	}
	s.onResult = append(s.onResult, func(study output.Study) error {
		return s.report.write(p, study.Command, func() report.Page { return report.StoredPage(study) })
	})
	return s.write(study, nil)
}
