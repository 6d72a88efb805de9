package slurm

import (
	"fmt"
	"strings"
)

// reserved are the options of sbatch with which the array would not be submitted,
// or not be found in the queue. Short is 0 where there is no letter.
var reserved = []struct {
	long  string
	short rune
}{
	{"array", 'a'}, {"chdir", 'D'}, {"workdir", 0}, {"clusters", 'M'}, {"uid", 0}, {"wait", 'W'}, {"wrap", 0},
	{"test-only", 0}, {"quiet", 'Q'}, {"help", 'h'}, {"usage", 0}, {"version", 'V'},
}

// switches are the other letters that take no value, so that more letters may follow, as in -HW.
const switches = "HOsv"

// Options turns options such as "--time=10" or "-p short" into arguments for
// sbatch. It refuses those with which the array could not be followed.
//
// Each option becomes one argument, joined to its value, so that sbatch cannot
// take a value for another option or for the script.
func Options(options []string) ([]string, error) {
	var args []string
	for _, option := range options {
		parse := shortOption
		if strings.HasPrefix(option, "--") {
			parse = longOption
		}
		arg, refused := parse(option)
		switch {
		case refused != "":
			return nil, fmt.Errorf("%q cannot be passed on, since the tasks could not be followed with --%s", option, refused)
		case arg == "":
			return nil, fmt.Errorf("%q is not an option; write one, with its value, as in --sbatch=--time=30", option)
		}
		args = append(args, arg)
	}
	return args, nil
}

// longOption returns the argument for an option, or the reserved option that it
// stands for, or neither if it is malformed. Like getopt_long, sbatch accepts
// any prefix of a name; its alias --cluster is one too.
func longOption(option string) (arg, refused string) {
	name, value := option[len("--"):], ""
	if i := strings.IndexAny(name, " ="); i >= 0 {
		name, value = name[:i], name[i:]
	}
	if name == "" {
		return "", ""
	}
	for _, r := range reserved {
		if strings.HasPrefix(r.long, name) {
			return "", r.long
		}
	}
	if strings.HasPrefix(value, " ") {
		if value = strings.TrimSpace(value); value != "" {
			value = "=" + value
		}
	}
	return "--" + name + value, ""
}

// shortOption is like longOption. The first letter that is not a switch takes the rest as its value.
func shortOption(option string) (arg, refused string) {
	letters, ok := strings.CutPrefix(strings.TrimRight(option, " "), "-")
	if !ok || letters == "" {
		return "", ""
	}
	rest := strings.TrimLeft(letters, switches)
	if rest == "" {
		return "-" + letters, ""
	}
	if rest[0] == ' ' || rest[0] == '-' {
		return "", ""
	}
	for _, r := range reserved {
		if r.short != 0 && rune(rest[0]) == r.short {
			return "", r.long
		}
	}
	return "-" + strings.TrimSuffix(letters, rest[1:]) + strings.TrimLeft(rest[1:], " "), ""
}
