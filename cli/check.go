package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/model/modeltest"
)

func (p *program) checkCommand() *cobra.Command {
	return &cobra.Command{
		Use: "check", Short: "Check that each model keeps the rules on which its intervals rest", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			for _, e := range p.models {
				if err := modeltest.Check(e.model); err != nil {
					return exit.Failure(fmt.Errorf("%s: %w", e.spec.Name, err))
				}
				if err := write(cmd, e.spec.Name+": no fault found\n"); err != nil {
					return err
				}
			}
			return nil
		},
	}
}
