package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/cli/internal/fitting"
	"github.com/desrun/desrun/cli/internal/report"
	"github.com/desrun/desrun/dist/fit"
)

type fitOptions struct {
	dataOptions
	as string
}

func (p *program) fitCommand() *cobra.Command {
	o := &fitOptions{}
	cmd := &cobra.Command{
		Use: "fit SAMPLE", Short: "Fit distributions to a file of observations", Args: oneFile("a column of observations"),
		RunE: func(cmd *cobra.Command, args []string) error { return p.fit(cmd, o, args[0]) },
	}
	cmd.Flags().StringVar(&o.as, "as", "", "take whole numbers as `KIND` counts or continuous (default: by the header and the values)")
	o.attach(cmd)
	return cmd
}

func (p *program) fit(cmd *cobra.Command, o *fitOptions, path string) error {
	kind, ok := map[string]fit.Kind{"": fit.Unknown, "counts": fit.Counts, "continuous": fit.Continuous}[o.as]
	if !ok {
		return fmt.Errorf("--as %q: give counts or continuous", o.as)
	}
	src, err := o.open(cmd.Context(), path)
	if err != nil {
		return err
	}
	defer o.report.close()
	result, err := exit.Promptly(cmd.Context(), func() (*fitting.Result, error) { return fitting.Run(src, kind) })
	if err != nil {
		return err
	}
	if o.format == "csv" {
		tell(cmd, slices.Concat(result.Inputs, result.Omissions()), result.Warnings)
	}
	printed := exit.Failure(result.Write(cmd.OutOrStdout(), o.format))
	return errors.Join(printed, o.report.write(p, p.dataCommand(cmd, path), func() report.Page { return report.Fit(result) }))
}
