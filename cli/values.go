package cli

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/flagvalue"
)

// numbers is a repeatable flag for numbers with commas between them. Unlike
// pflag's own, it prints every digit.
type numbers struct{ list *[]float64 }

func (*numbers) Type() string { return "numbers" }

func (n *numbers) String() string {
	texts := make([]string, len(*n.list))
	for i, x := range *n.list {
		texts[i] = strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strings.Join(texts, ",")
}

func (n *numbers) Set(s string) error {
	for text := range strings.SplitSeq(s, ",") {
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return errors.New("give numbers with commas between them, such as 0.01,0.001")
		}
		*n.list = append(*n.list, x)
	}
	return nil
}

// choice is a flag that is off, on, or on with a list of words: --crn=false,
// --crn or --crn=service,patience.
type choice struct {
	on    bool
	words []string
}

// Type is that of a boolean, so that help shows no "[=true]".
func (*choice) Type() string { return "bool" }

func (c *choice) String() string {
	if len(c.words) > 0 {
		return strings.Join(c.words, ",")
	}
	return strconv.FormatBool(c.on)
}

func (c *choice) Set(s string) error {
	if s == "true" || s == "false" {
		*c = choice{on: s == "true"}
		return nil
	}
	for word := range strings.SplitSeq(s, ",") {
		if word = strings.TrimSpace(word); word == "" {
			return errors.New("a name in the list is empty")
		}
		c.on, c.words = true, append(c.words, word)
	}
	return nil
}

func choiceFlag(flags *pflag.FlagSet, name, usage string) *choice {
	c := new(choice)
	flags.VarPF(c, name, "", usage).NoOptDefVal = "true"
	return c
}

// A listValue is a repeatable flag that gives back its values one by one.
type listValue interface{ GetSlice() []string }

// makeReproducible makes sure that [values] returns texts which set the flag to the
// same value again. Many kinds of flag print something else: pflag rounds a list of
// floats, puts brackets around a map, and prints nothing for a function.
func makeReproducible(f *pflag.Flag) {
	switch f.Value.(type) {
	case *choice, *flagvalue.Count:
		return
	}
	if slices.Contains([]string{"bool", "string", "int", "int64", "uint", "uint64", "float64", "duration", "stringArray"}, f.Value.Type()) {
		return
	}
	f.Value = &recorded{Value: f.Value}
	if f.DefValue == "[]" {
		f.DefValue = "" // so that the help shows no default
	}
}

// recorded is a flag that keeps the texts that it was given.
type recorded struct {
	pflag.Value
	texts []string
}

func (r *recorded) Set(text string) error {
	r.texts = append(r.texts, text)
	return r.Value.Set(text)
}

func (r *recorded) GetSlice() []string { return r.texts }
