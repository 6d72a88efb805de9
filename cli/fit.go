package cli

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/cli/internal/fitting"
	"github.com/desrun/desrun/cli/internal/report"
)

func (p *program) fitCommand() *cobra.Command {
	o := &dataOptions{}
	cmd := &cobra.Command{
		Use: "fit SAMPLE", Short: "Fit distributions to a file of observations", Args: oneFile("a column of observations"),
		RunE: func(cmd *cobra.Command, args []string) error { return p.fit(cmd, o, args[0]) },
	}
	o.attach(cmd)
	return cmd
}

func (p *program) fit(cmd *cobra.Command, o *dataOptions, path string) error {
	src, err := o.open(cmd.Context(), path)
	if err != nil {
		return err
	}
	defer o.report.close()
	result, err := exit.Promptly(cmd.Context(), func() (*fitting.Result, error) { return fitting.Run(src) })
	if err != nil {
		return err
	}
	if o.format == "csv" {
		tell(cmd, slices.Concat(result.Inputs, result.Omissions()), result.Warnings)
	}
	printed := exit.Failure(result.Write(cmd.OutOrStdout(), o.format))
	return errors.Join(printed, o.report.write(p, p.dataCommand(cmd, path), func() report.Page { return report.Fit(result) }))
}
