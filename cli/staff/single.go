package staff

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
	"github.com/desrun/desrun/staffing"
)

// singleQueue returns the planner for agents who all take the same calls.
func (c *command) singleQueue(cmd *cobra.Command, path string) (planner, error) {
	centre, options, err := c.read(cmd, path)
	return func(ctx context.Context) (answer, error) {
		found, err := staffing.Run(ctx, centre, options)
		return result{Result: found}, err
	}, err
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
	return centre, c.withFlags(cmd, o), nil
}

func (r result) write(w io.Writer, format string, s setting) error {
	r.program, r.file = s.program, s.file
	r.Notes, r.Warnings = slices.Concat(r.Notes, s.notes), slices.Concat(r.Warnings, s.warnings)
	if format == "json" {
		return r.writeJSON(w)
	}
	return r.writeText(w)
}
