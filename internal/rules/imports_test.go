package rules

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const (
	root   = "../.."
	module = "github.com/desrun/desrun/"
)

// allowed lists the public packages that each may link, through any others. "models" stands for each model.
var allowed = map[string]string{
	"des":                 "",
	"dist":                "",
	"stats":               "",
	"dist/fit":            "dist",
	"randstream":          "dist",
	"model":               "dist randstream",
	"model/modeltest":     "dist randstream model",
	"models":              "dist randstream model des",
	"experiment":          "dist randstream model stats",
	"experiment/coverage": "dist randstream model stats experiment",
	"vr":                  "dist randstream model stats experiment",
	"analysis":            "dist randstream model stats experiment",
	"uncertainty":         "dist randstream model stats experiment vr",
	"staffing":            "dist randstream model stats experiment vr des models/callcenter",
	"cli/staff":           "dist dist/fit randstream model stats experiment vr des models/callcenter staffing",
	"cli":                 "dist dist/fit randstream model stats model/modeltest experiment vr analysis uncertainty des",
}

// dependencies returns everything that each of our public packages links.
func dependencies(t *testing.T) map[string][]string {
	t.Helper()
	list := exec.CommandContext(t.Context(), "go", "list", "-f", `{{if ne .Name "main"}}{{.ImportPath}} {{join .Deps " "}}{{end}}`, "./...")
	list.Dir = root
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	all := map[string][]string{}
	for line := range strings.Lines(string(out)) {
		if words := strings.Fields(line); len(words) > 1 && isPublic(words[0]) {
			all[strings.TrimPrefix(words[0], module)] = words[1:]
		}
	}
	return all
}

func isPublic(path string) bool {
	return strings.HasPrefix(path, module) && !strings.Contains(path, "/internal/")
}

func TestImportsRunOneWay(t *testing.T) {
	for name, deps := range dependencies(t) {
		key := name
		if strings.HasPrefix(name, "models/") {
			key = "models"
		}
		may, ok := allowed[key]
		if !ok {
			t.Errorf("package %s has no import rule", name)
		}
		for _, dep := range deps {
			if isPublic(dep) && !slices.Contains(strings.Fields(may), strings.TrimPrefix(dep, module)) {
				t.Errorf("%s links %s", name, dep)
			}
		}
	}
}

func TestTheCoreLinksNoHeavyLibrary(t *testing.T) {
	all := dependencies(t)
	for _, heavy := range []string{"spf13/", "excelize", "gonum.org/v1/plot", "go-toml", "progressbar"} {
		has := func(dep string) bool { return strings.Contains(dep, heavy) }
		if !slices.ContainsFunc(all["cli"], has) {
			t.Errorf("cli does not link %s, so this rule is stale", heavy)
		}
		for _, name := range []string{"des", "randstream", "vr", "experiment"} {
			if slices.ContainsFunc(all[name], has) {
				t.Errorf("%s links %s", name, heavy)
			}
		}
	}
}
