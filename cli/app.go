package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/internal/suggest"
	"github.com/desrun/desrun/internal/textutil"
	"github.com/desrun/desrun/model"
)

// App is a command that simulates a set of models.
type App struct {
	// Name is the command's name in help and messages; by default the program's.
	Name string
	// Version is what "version" prints; by default the build's module version.
	Version string
	// Models are given with their default parameters.
	Models []model.Model
	// Plugins are offered on the command line beside the built-in ones.
	Plugins []PluginFlags
	// Commands are further subcommands.
	Commands []*cobra.Command
}

// Main runs the command for these models on the program's arguments, and exits.
func Main(models ...model.Model) { App{Models: models}.Main() }

// Main runs the command on the program's arguments, and exits. A first Ctrl-C or
// SIGTERM stops the study and prints its result so far; a second ends it at once.
func (a App) Main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	catchBrokenPipe()
	os.Exit(a.Run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// Run runs the command and returns its exit status: 0, 1 for a failed study,
// 2 for bad flags or input, or 130 if ctx was cancelled.
func (a App) Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if a.Name == "" {
		a.Name = strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe")
	}
	err := a.execute(ctx, args, stdout, stderr)
	status := exit.Status(err)
	switch {
	case status == exit.Interrupted:
		fmt.Fprintf(stderr, "%s: interrupted\n", a.Name)
	case errors.Is(err, syscall.EPIPE) && !strings.Contains(err.Error(), "\n"): // the reader closed the pipe, as head does
	case err != nil:
		fmt.Fprintf(stderr, "%s: ", a.Name)
		for line := range strings.Lines(err.Error()) {
			fmt.Fprintln(stderr, textutil.Printable(line))
		}
	}
	return status
}

// program is an App with its models described.
type program struct {
	App
	models []entry
}

// entry is a model with its default parameters.
type entry struct {
	model model.Model
	spec  model.Spec
}

func (a App) execute(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	if err := checkPluginFlags(a.Plugins); err != nil {
		return exit.Failure(err)
	}
	p := &program{App: a}
	for _, m := range a.Models {
		spec, err := model.Describe(m)
		if err != nil {
			return exit.Failure(err)
		}
		p.models = append(p.models, entry{m, spec})
	}
	root := p.root()
	root.SetOut(stdout)
	root.SetErr(stderr)
	if len(p.models) == 1 && (len(args) == 0 || !isCommand(root, args[0])) {
		args = slices.Concat([]string{p.models[0].spec.Name}, args)
	}
	root.SetArgs(append([]string{}, args...)) // cobra takes nil for the process's own
	return root.ExecuteContext(ctx)
}

func isCommand(root *cobra.Command, word string) bool {
	builtIn := []string{"help", "completion", "--version", cobra.ShellCompRequestCmd, cobra.ShellCompNoDescRequestCmd}
	return slices.Contains(builtIn, word) ||
		slices.ContainsFunc(root.Commands(), func(c *cobra.Command) bool { return c.Name() == word })
}

func (p *program) root() *cobra.Command {
	const models = "models"
	root := &cobra.Command{
		Use:           p.Name,
		Short:         "Simulate a model, and get estimates with confidence intervals",
		Version:       p.version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetVersionTemplate("{{.Name}} {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlag)
	root.AddGroup(&cobra.Group{ID: models, Title: "Models:"})
	for _, e := range p.models {
		command := p.modelCommand(e)
		command.GroupID = models
		if len(p.models) == 1 {
			command.Annotations = map[string]string{onlyModel: ""}
		}
		root.AddCommand(command)
	}
	root.AddCommand(p.runCommand())
	root.AddCommand(p.mergeCommand())
	root.AddCommand(p.analyzeCommand(), p.fitCommand())
	root.AddCommand(p.modelsCommand())
	root.AddCommand(p.checkCommand())
	root.AddCommand(p.Commands...)
	root.AddCommand(&cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return write(cmd, p.Name+" "+p.version()+"\n") },
	})
	return root
}

func (p *program) version() string {
	version := p.Version
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		version = info.Main.Version
	}
	return fmt.Sprintf("%s, %s %s/%s", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// find returns the model of that name.
func (p *program) find(name string) (entry, error) {
	var names []string
	for _, e := range p.models {
		if e.spec.Name == name {
			return e, nil
		}
		names = append(names, e.spec.Name)
	}
	return entry{}, fmt.Errorf("unknown model %q%s", name, suggest.Hint(name, names))
}

func explainFlag(cmd *cobra.Command, err error) error {
	if name, ok := strings.CutPrefix(err.Error(), "unknown flag: "); ok {
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		if hint := suggest.Hint(name, names); strings.HasSuffix(hint, "?") {
			return fmt.Errorf("%w%s", err, hint)
		}
	}
	return fmt.Errorf("%w; see %s --help", err, typed(cmd))
}

// onlyModel annotates the command of a program's only model, whose name may be left out.
const onlyModel = "only model"

// typed returns the shortest words that call a command.
func typed(cmd *cobra.Command) string {
	if _, ok := cmd.Annotations[onlyModel]; ok {
		return cmd.Root().Name()
	}
	return cmd.CommandPath()
}

// write sends a command's result to standard output.
func write(cmd *cobra.Command, text string) error {
	_, err := io.WriteString(cmd.OutOrStdout(), text)
	return exit.Failure(err)
}
