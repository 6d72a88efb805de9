package report

import (
	"encoding/csv"
	"errors"
	"fmt"
	"html"
	"image/color"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/desrun/desrun/cli/internal/atomicfile"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/internal/textutil"
)

// CheckFolder makes the folder for [Page.Export], and finds out whether it can be written to.
func CheckFolder(folder string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return fmt.Errorf("cannot make the folder %q: %w", folder, err)
	}
	file, err := atomicfile.Create(filepath.Join(folder, "table-1.csv"))
	if err == nil {
		file.Discard()
	}
	return err
}

// Export writes each figure as figure-NAME.svg, and each table, with all its rows, as table-NAME.csv.
func (p Page) Export(folder string) (err error) {
	save := func(name string, write func(io.Writer) error) {
		err = errors.Join(err, atomicfile.Write(filepath.Join(folder, name), write))
	}
	for _, f := range slices.Concat(p.Figures, p.SamplingFigures) {
		if f.SVG != "" {
			save("figure-"+f.ID+".svg", f.writeAlone)
		}
	}
	tables := map[string]output.Table{"parameters": p.Parameters, "methods": p.Methods(), "milestones": p.Milestones}
	numbered := slices.Concat(p.Tables, p.MoreTables)
	for _, s := range slices.Concat(p.Lead, p.Details) {
		numbered = append(numbered, s.Tables...)
	}
	for i, t := range numbered {
		tables[fmt.Sprint(i+1)] = t
	}
	for name, t := range tables {
		if t != nil {
			save("table-"+name+".csv", func(w io.Writer) error { return writeTable(w, t) })
		}
	}
	return err
}

func writeTable(w io.Writer, t output.Table) error {
	rows := make([][]string, len(t))
	for i, row := range t {
		rows[i] = make([]string, max(len(row), len(t[0])))
		for j, cell := range row {
			rows[i][j] = output.NumberOrCell(cell)
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// writeAlone writes the figure as a file of its own, with its keys under it, since the page sets those in HTML.
func (f figure) writeAlone(w io.Writer) error {
	const line = 17
	var width, height float64
	if _, err := fmt.Sscanf(string(f.SVG), `<svg viewBox="0 0 %g %g"`, &width, &height); err != nil {
		return err
	}
	escape := func(text string) string { return html.EscapeString(textutil.Printable(text)) }
	_, body, _ := strings.Cut(string(f.SVG), ">")
	var keys strings.Builder
	for _, k := range f.Keys {
		height += line
		ink := k.Colour.shade(1).(color.NRGBA)
		fmt.Fprintf(&keys, `<path d="M20,%gh18" stroke="#%02x%02x%02x" stroke-width="3"/><text x="44" y="%g" font-size="%g">%s</text>`+"\n",
			height-9, ink.R, ink.G, ink.B, height-5, fontSize, escape(shorten(k.Name, 2*mostLabel)))
	}
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]gpt" height="%[2]gpt" viewBox="0 0 %[1]g %[2]g" `+
		`font-family="Liberation Sans, Arial, Helvetica, sans-serif">`+"\n<title>%s</title>\n<desc>%s</desc>\n%s%s", width, height, escape(f.Title), escape(f.Caption), &keys, body)
	return err
}
