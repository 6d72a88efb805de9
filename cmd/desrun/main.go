// Desrun simulates the built-in models. Run "desrun --help" for its use.
package main

import (
	"github.com/spf13/cobra"

	"github.com/desrun/desrun/cli"
	"github.com/desrun/desrun/cli/staff"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
	"github.com/desrun/desrun/models/heat"
	"github.com/desrun/desrun/models/multiskill"
	"github.com/desrun/desrun/models/network"
	"github.com/desrun/desrun/models/option"
	"github.com/desrun/desrun/models/queue"
	"github.com/desrun/desrun/models/sir"
)

// version is set by the release build.
var version string

func main() { app().Main() }

func app() cli.App {
	return cli.App{
		Name: "desrun", Version: version,
		Models:   []model.Model{callcenter.Default(), multiskill.Default(), queue.Default(), network.Default(), option.Default(), heat.Default(), sir.Default()},
		Commands: []*cobra.Command{staff.Command()},
	}
}
