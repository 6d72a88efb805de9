package cli

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/input"
	"github.com/desrun/desrun/experiment"
)

func (p *program) mergeCommand() *cobra.Command {
	o := p.newOptions()
	cmd := &cobra.Command{
		Use: "merge PART...", Short: "Join the shards of a study, and show its result", Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if err := guardParts(paths, o.outputPaths()); err != nil {
				return err
			}
			if o.long.shardFiles, err = experiment.CheckShardFiles(paths...); err != nil {
				return err
			}
			memo, err := o.long.shardFiles.Memo()
			if err != nil {
				return err
			}
			if err := p.follow(memo, o); err != nil {
				return fmt.Errorf("shard 1/%d: %w", len(paths), err)
			}
			return p.simulate(cmd, o)
		},
	}
	for _, name := range []string{"format", "details", "report", "level", "workers"} {
		if f := o.flag(name); f != nil {
			cmd.Flags().AddFlag(f)
		}
	}
	return cmd
}

// guardParts refuses to write over a part.
func guardParts(parts, outputs []string) error {
	r := input.Reader{Files: map[string][]byte{}}
	for _, path := range parts {
		r.Files[path] = nil
	}
	return r.Guard(outputs...)
}

// follow sets the options to the study of a stored recipe. It takes only flags that
// define a study and only the files that came with it, so a part can make the
// command neither read nor write anything.
func (p *program) follow(memo []byte, o *options) (err error) {
	r, err := decodeRecipe(memo)
	if err != nil {
		return err
	}
	if o.entry, err = p.find(r.args[0]); err != nil {
		return fmt.Errorf("%w; merge with the program that made the shards", err)
	}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	o.visit(func(g flagGroup, f *pflag.Flag) {
		_, isPath := f.Annotations[pathFlag]
		switch {
		case !g.defines || isPath:
		case f.Changed: // the merge command's own value holds
			flags.String(f.Name, "", "")
		default:
			flags.AddFlag(f)
		}
	})
	if err := flags.Parse(r.args[1:]); err != nil {
		return fmt.Errorf("its command is not understood: %w", err)
	}
	o.file, o.input.Files, o.input.Sealed = flags.Arg(0), r.files, true
	if _, ok := r.files[o.file]; !ok && len(o.file) > 2 && notFlag(o.file[2:]) == o.file {
		o.file = o.file[2:]
	}
	return nil
}

func (s *simulation) merge(ctx context.Context, files *experiment.ShardFiles) error {
	part, err := files.Merge(ctx, s.job)
	if err != nil {
		return err
	}
	return s.finish(part, nil)
}

// A recipe is all that it takes to prepare a study again, anywhere.
type recipe struct {
	args  []string // from the model's name on
	files map[string][]byte
}

// recipeVersion is the first byte of a stored recipe. The number of arguments
// follows, then each argument, then each file's path and content. Every text comes
// after its length, and numbers are varints.
const recipeVersion = 1

func (r recipe) encode() []byte {
	b := binary.AppendUvarint([]byte{recipeVersion}, uint64(len(r.args)))
	add := func(text []byte) { b = append(binary.AppendUvarint(b, uint64(len(text))), text...) }
	for _, arg := range r.args {
		add([]byte(arg))
	}
	for _, path := range slices.Sorted(maps.Keys(r.files)) {
		add([]byte(path))
		add(r.files[path])
	}
	return b
}

func decodeRecipe(b []byte) (recipe, error) {
	const mostTexts = 1_000_000
	r, bad := recipe{files: map[string][]byte{}}, errors.New("it holds no command that this program can read; merge with the program that made it")
	if len(b) == 0 || b[0] != recipeVersion {
		return r, bad
	}
	args, n := binary.Uvarint(b[1:])
	if n <= 0 {
		return r, bad
	}
	var texts [][]byte
	for b = b[1+n:]; len(b) > 0; {
		size, n := binary.Uvarint(b)
		if n <= 0 || size > uint64(len(b)-n) || len(texts) == mostTexts {
			return r, bad
		}
		texts, b = append(texts, b[n:][:size]), b[n:][size:]
	}
	if args == 0 || args > uint64(len(texts)) || len(texts[args:])%2 != 0 {
		return r, bad
	}
	for _, arg := range texts[:args] {
		r.args = append(r.args, string(arg))
	}
	for file := range slices.Chunk(texts[args:], 2) {
		r.files[string(file[0])] = file[1]
	}
	return r, nil
}
