// Package staff is the "staff" subcommand, for [cli.App.Commands]. It is apart
// from package cli, which links no particular model. Package staffing does its work.
package staff

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/desrun/desrun/cli/internal/atomicfile"
	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/cli/internal/flagvalue"
	"github.com/desrun/desrun/cli/internal/input"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
	"github.com/desrun/desrun/staffing"
)

const defaultLevel = 0.95

type command struct {
	input                                       input.Reader
	set                                         []string
	target, periodTarget, maxAbandon, shrinkage flagvalue.Share
	level                                       flagvalue.Share
	reps                                        flagvalue.Count
	seed                                        uint64
	workers                                     int
	out, format                                 string
}

// Command returns the subcommand. The program should have the model "callcenter"
// too, since the result shows a command that uses it.
func Command() *cobra.Command {
	c := &command{level: flagvalue.Share{Value: defaultLevel}, shrinkage: flagvalue.Share{AllowZero: true}}
	cmd := &cobra.Command{
		Use: "staff [FILE]", Short: "Find few agents per period that reach a service level",
		Args: cobra.MaximumNArgs(1), RunE: c.run,
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.Var(&c.target, "target", "the day's service `LEVEL` (default: the file's, or 0.8)")
	f.Var(&c.periodTarget, "period-target", "a service `LEVEL` for every period too")
	f.Var(&c.maxAbandon, "max-abandon", "the largest `SHARE` of the day's callers who may hang up")
	f.Var(&c.shrinkage, "shrinkage", "the `SHARE` of paid time not spent on duty (default: the file's, or 0)")
	f.StringVar(&c.out, "out", "", "write the plan to the CSV `FILE`")
	f.StringArrayVar(&c.set, "set", nil, "change a parameter of the call centre, as `K=V`; repeatable")
	c.input.Bind(f)
	f.Var(&c.reps, "reps", "confirm the plan on `N` days (default: some millions of calls)")
	f.Uint64Var(&c.seed, "seed", 1, "the `SEED` of all random numbers")
	f.Var(&c.level, "level", "the confidence `LEVEL`")
	f.IntVar(&c.workers, "workers", 0, "use `N` cores (default: all)")
	f.StringVar(&c.format, "format", "text", "`FORMAT` text or json")
	return cmd
}

func (c *command) run(cmd *cobra.Command, args []string) error {
	if err := output.CheckFormat(c.format, "text", "json"); err != nil {
		return err
	}
	centre, options, err := c.read(cmd, append(args, "")[0])
	if err != nil {
		return err
	}
	var plan *atomicfile.File
	if c.out != "" {
		if plan, err = atomicfile.Create(c.out); err != nil {
			return err
		}
		defer plan.Discard()
	}
	found, err := staffing.Run(cmd.Context(), centre, options)
	if errors.Is(err, staffing.ErrUnreachable) {
		return exit.Failure(err)
	}
	if err != nil {
		return err
	}
	r := result{Result: found, program: cmd.Root().Name()}
	r.Notes, r.Warnings = slices.Concat(r.Notes, c.input.Notes), slices.Concat(r.Warnings, c.input.Warnings)
	if plan != nil {
		if err = plan.Finish(r.WritePlan); err == nil {
			r.file = c.out
		}
	}
	write := r.writeText
	if c.format == "json" {
		write = r.writeJSON
	}
	return exit.Failure(errors.Join(err, write(cmd.OutOrStdout())))
}

// read returns the call centre and the targets, from the flags or else from the file.
func (c *command) read(cmd *cobra.Command, path string) (centre callcenter.Model, o staffing.Options, err error) {
	m, err := exit.Promptly(cmd.Context(), func() (model.Model, error) { return c.input.Model(callcenter.Default(), path, c.set) })
	if err != nil {
		return centre, o, err
	}
	switch m := m.(type) {
	case callcenter.Model:
		centre = m
	case *callcenter.Model:
		centre = *m
	default:
		return centre, o, fmt.Errorf("the call centre became a %T", m)
	}
	if path != "" {
		src, err := c.input.Source(path)
		if err != nil {
			return centre, o, err
		}
		for _, role := range []string{"target", "shrinkage"} {
			if cmd.Flags().Changed(role) {
				src.Columns[role] = ""
			}
		}
		if o, err = staffing.ReadOptions(model.File(src)); err != nil {
			return centre, o, err
		}
	}
	if cmd.Flags().Changed("target") {
		o.Target = c.target.Value
	}
	if cmd.Flags().Changed("shrinkage") {
		o.Shrinkage = c.shrinkage.Value
	}
	o.PeriodTarget, o.MaxAbandon = c.periodTarget.Value, c.maxAbandon.Value
	o.Seed, o.Level, o.Workers, o.Reps = c.seed, c.level.Value, c.workers, int64(c.reps)
	return centre, o, errors.Join(c.input.CheckFlags(), c.input.Guard(c.out))
}
