// Package report writes a result as one self-contained HTML page.
//
// The page has no script and loads nothing. All text passes through html/template,
// or for the figures through the SVG writer's own escaping.
package report

import (
	"crypto/sha256"
	_ "embed" // the template and the style sheet
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/cli/internal/shell"
	"github.com/desrun/desrun/internal/textutil"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string
)

// Longer tables and cells are cut: a page is for reading, and JSON has the rest.
const (
	mostRows = 100
	mostText = 240
)

// Page is a report. Its fields are exported for the template.
type Page struct {
	Program, Version string
	Command          []string

	Title, Subtitle, Method string
	Answer                  []string // the first sentence is the headline
	Findings, Warnings      []string
	Figures                 []figure
	// A call centre has these: Lead comes before the figures, and Details after them.
	Tiles         []Tile
	Lead, Details []Section
	// A forecast has these, and its sampling error after them.
	Milestones         output.Table
	Sampling           []string
	SamplingFigures    []figure
	Tables, MoreTables []output.Table
	Legend             string
	Glossary           [][2]string
	Notes              []string
	Parameters         output.Table
	methods            output.Table
}

// A Tile is one rounded number under the answer.
type Tile struct{ Value, Label string }

// A Section is tables under a title.
type Section struct {
	Title, Caption string
	Tables         []output.Table
	Folded         bool // it opens on a click
}

// Write writes the page.
func (p Page) Write(w io.Writer) error {
	css := strings.ReplaceAll(pageCSS, "\r\n", "\n") // as the browser will before it checks the hash
	hash := sha256.Sum256([]byte(css))
	t, err := template.New("page").Funcs(template.FuncMap{
		"text":    textutil.Printable,
		"cell":    func(s string) string { return shorten(s, mostText) },
		"command": func(args []string) string { return shell.Join(args...) },
		"css":     func() template.CSS { return template.CSS(css) },
		"policy": func() string {
			return "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'; base-uri 'none'; form-action 'none'"
		},
		"body": func(t output.Table) output.Table { return t[1:min(len(t), 1+mostRows)] },
		"omitted": func(t output.Table) string {
			if n := len(t) - 1 - mostRows; n > 0 {
				return fmt.Sprintf("%s more rows are left out; --format json has them all.", output.Count(int64(n)))
			}
			return ""
		},
	}).Parse(pageHTML)
	if err != nil {
		return err
	}
	isEmpty := func(f figure) bool { return f.SVG == "" }
	p.Figures, p.SamplingFigures = slices.DeleteFunc(slices.Clone(p.Figures), isEmpty), slices.DeleteFunc(slices.Clone(p.SamplingFigures), isEmpty)
	return t.Execute(w, p)
}

// shorten returns printable text of at most that many characters.
func shorten(text string, most int) string {
	runes := []rune(textutil.Printable(text))
	if len(runes) <= most {
		return string(runes)
	}
	return string(runes[:most-1]) + "…"
}
