// Package cli gives any set of models the whole desrun command: scenarios,
// plugins, stopping rules, reports, checkpoints and shards.
//
//	func main() { cli.Main(Bank{Tellers: 2}) }
//
// Each model becomes a subcommand. With only one, its name may be left out, so
// that the program above runs as
//
//	bank --vs tellers=3 --crn
//
// A model needs to be [model.Tunable] for --set, --vs and --grad, and a
// [model.Loader] to read a file. To give a plugin of your own a flag, see [PluginFlags].
package cli
