// Command simulates the five ordinary models, as a user's own program would.
package main

import (
	"github.com/desrun/desrun/bench/internal/ordinary"
	"github.com/desrun/desrun/cli"
)

func main() { cli.App{Models: ordinary.Five()}.Main() }
