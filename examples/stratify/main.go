// Stratify adds a plugin, written with the public API alone, to the command of the
// call centre. Try
//
//	go run ./examples/stratify --crn --stratify busyness
package main

import (
	"errors"

	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
)

func main() { app().Main() }

func app() cli.App {
	return cli.App{Models: []model.Model{callcenter.Default()}, Plugins: []cli.PluginFlags{stratifyFlags}}
}

func stratifyFlags(flags *pflag.FlagSet) cli.PluginBuilder {
	stream := flags.String("stratify", "", "stratify the first draw of `STREAM`")
	strata := flags.Int("strata", 100, "use `N` strata for --stratify")
	return func() (experiment.Plugin, error) {
		if *stream == "" || *strata < 2 {
			return nil, errors.New("give --stratify STREAM, and at least 2 --strata")
		}
		return Stratify{Stream: *stream, Strata: *strata}, nil
	}
}
