package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/cli/internal/shell"
	"github.com/desrun/desrun/model"
)

// attach gives a command the study's flags, with help and completion.
func (o *options) attach(cmd *cobra.Command) {
	for _, g := range o.groups {
		cmd.Flags().AddFlagSet(g.FlagSet)
	}
	cmd.SetHelpFunc(func(cmd *cobra.Command, _ []string) { fmt.Fprint(cmd.OutOrStdout(), o.help(cmd)) })
	var names, changes, metrics []string
	for _, p := range params(o.entry.model) {
		names, changes = append(names, p.Name), append(changes, p.Name+"=")
	}
	for _, m := range o.entry.spec.Metrics {
		metrics = append(metrics, m.Name)
	}
	for flag, words := range map[string][]string{
		"set": changes, "vs": changes, "low": changes, "grad": names, "metric": metrics,
		"format": output.Formats(), "grad-method": {"fd", "ipa"},
	} {
		directive := cobra.ShellCompDirectiveNoFileComp
		if len(words) > 0 && strings.HasSuffix(words[0], "=") {
			directive |= cobra.ShellCompDirectiveNoSpace
		}
		_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, directive)) // fails only for an unknown flag
	}
}

// help puts the common flags first, then the model, then the other flags by group.
// It leaves the groups as they are, since stored commands follow their order.
func (o *options) help(cmd *cobra.Command) string {
	var b strings.Builder
	if cmd.Short != "" {
		b.WriteString(cmd.Short + "\n\n")
	}
	fmt.Fprintf(&b, "Usage: %s%s\n", typed(cmd), strings.TrimPrefix(cmd.UseLine(), cmd.CommandPath()))
	if _, ok := cmd.Annotations[onlyModel]; ok {
		fmt.Fprintf(&b, "For the other commands: %s help\n", typed(cmd))
	}
	if example := o.entry.spec.Example; example != "" {
		fmt.Fprintf(&b, "Example: %s %s\n", typed(cmd), shell.Join("--vs", example, "--auto"))
	}
	common := newFlagSet("Common flags")
	for _, name := range []string{"set", "vs", "auto", "metric", "reps", "precision", "report", "format", "seed"} {
		common.AddFlag(o.flag(name))
	}
	writeFlags(&b, common)
	if o.entry.model != nil {
		b.WriteString("\n" + o.entry.describe())
	}
	for _, g := range o.groups {
		rest := newFlagSet(g.Name())
		g.VisitAll(func(f *pflag.Flag) {
			if common.Lookup(f.Name) == nil {
				rest.AddFlag(f)
			}
		})
		writeFlags(&b, rest)
	}
	return b.String()
}

func writeFlags(b *strings.Builder, flags *pflag.FlagSet) {
	if flags.HasAvailableFlags() {
		fmt.Fprintf(b, "\n%s:\n%s", flags.Name(), flags.FlagUsages())
	}
}

func params(m model.Model) []model.Param {
	if t, ok := m.(model.Tunable); ok {
		_, all := t.Params()
		return all
	}
	return nil
}

// describe lists the model's parameters, metrics and streams, with each series once.
func (e entry) describe() string {
	var t output.Text
	seen := map[string]bool{}
	// add appends a row, unless it is of a series that the table has already.
	add := func(table *output.Table, detail bool, row ...string) {
		if series, _, dotted := strings.Cut(row[0], "."); detail && dotted {
			key := (*table)[0][0] + series
			if seen[key] {
				return
			}
			seen[key], row[0] = true, row[0]+", ..."
		}
		*table = append(*table, row)
	}
	table := output.Table{{"parameter", "unit", "default", "meaning"}}
	for _, p := range params(e.model) {
		add(&table, p.Detail, p.Name, p.Unit, p.String(), p.Doc)
	}
	if len(table) > 1 {
		t.Table(table)
	}
	table = output.Table{{"metric", "unit", "meaning"}}
	for _, m := range e.spec.Metrics {
		add(&table, m.Detail, m.Name, m.Unit, m.Doc)
	}
	t.Table(table)
	const maxStreams = 15
	var streams []string
	for _, s := range e.spec.Streams {
		streams = append(streams, s.Name)
	}
	if len(streams) > maxStreams {
		streams = append(streams[:maxStreams], "...")
	}
	lines := []string{"Streams: " + strings.Join(streams, ", ")}
	if e.spec.Example != "" {
		lines = append(lines, "With --crn and no --vs, it compares with "+e.spec.Example)
	}
	t.Paragraph(lines...)
	return t.String()
}

func (p *program) modelsCommand() *cobra.Command {
	return &cobra.Command{
		Use: "models [MODEL]", Short: "List the models, or one model's parameters and metrics", Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				e, err := p.find(args[0])
				if err != nil {
					return err
				}
				return write(cmd, e.describe())
			}
			var t output.Text
			var table output.Table
			for _, e := range p.models {
				table = append(table, []string{e.spec.Name, e.spec.Summary})
			}
			t.Table(table)
			t.Paragraph(fmt.Sprintf("For a model's parameters and metrics: %s MODEL --help", p.Name))
			return write(cmd, t.String())
		},
	}
}
