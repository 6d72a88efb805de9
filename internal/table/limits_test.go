package table_test

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/table/tabletest"
)

func TestLoadRefuses(t *testing.T) {
	dir := t.TempDir()
	big := filepath.Join(dir, "big.csv")
	tabletest.Must(t, os.WriteFile(big, nil, 0o600))
	tabletest.Must(t, os.Truncate(big, 64<<20+1))
	cases := map[string]string{dir: "is a directory", big: "limit of 64 MiB", filepath.Join(dir, "lost.csv"): "lost.csv: "}
	if runtime.GOOS != "windows" {
		cases["/dev/zero"] = "is a device"
	}
	for path, want := range cases {
		_, err := table.Load(path)
		tabletest.WantError(t, err, want)
	}
}

func TestTextLimits(t *testing.T) {
	for want, text := range map[string]string{
		"limit of 2000000 rows":   strings.Repeat("1\n", 2_000_001),
		"limit of 4096 columns":   strings.Repeat("1,", 5000) + "\n1",
		"limit of 10000000 cells": "x,y\n1,2\n3,4\n" + strings.Repeat("5,6\n", 200) + strings.Repeat(strings.Repeat(",", 3999)+"\n", 2501),
		"limit of 64 MiB":         strings.Repeat("\x80", 22<<20), // as UTF-8
		"a cell is over":          "x\n1\n" + strings.Repeat("a", 5<<20),
	} {
		_, err := readColumns(tabletest.Text(text))
		tabletest.WantError(t, err, want)
	}
}

// withPart returns a workbook with one part replaced.
func withPart(t testing.TB, name, content string) table.Source {
	t.Helper()
	return replacePart(t, tabletest.Workbook(t, tabletest.Sheet{Name: "S", Rows: [][]any{{"x"}, {1}}}), name, content)
}

func replacePart(t testing.TB, src table.Source, name, content string) table.Source {
	t.Helper()
	in, err := zip.NewReader(bytes.NewReader(src.Data), int64(len(src.Data)))
	tabletest.Must(t, err)
	var data bytes.Buffer
	out := zip.NewWriter(&data)
	for _, part := range in.File {
		if part.Name != name {
			tabletest.Must(t, out.Copy(part))
		}
	}
	w, err := out.Create(name)
	tabletest.Must(t, err)
	_, err = io.WriteString(w, content)
	tabletest.Must(t, err)
	tabletest.Must(t, out.Close())
	src.Data = data.Bytes()
	return src
}

func TestWorkbookLimits(t *testing.T) {
	const sheet = "xl/worksheets/sheet1.xml"
	rows := func(xml string) string { return "<worksheet><sheetData>" + xml + "</sheetData></worksheet>" }
	for _, c := range []struct{ part, content, want string }{
		{sheet, strings.Repeat(" ", 64<<20), "unpacks to over the limit"},
		{"xl/sharedStrings.xml", "<sst>" + strings.Repeat("<si/>", 2_000_000) + "</sst>", "XML elements"},
		{sheet, rows(`<row r="1"><c r="XFD1"><v>1</v></c></row>`), "limit of 4096 columns"},
		{sheet, rows(`<row r="99999999"><c><v>1</v></c></row>`), "damaged"},
		{sheet, `<worksheet><sheetData><row r="1"><c><v>1</v></c></row><row r="2"><c><v>2</v></c></row><ro`, "damaged"},
	} {
		_, err := table.ReadSample(withPart(t, c.part, c.content))
		tabletest.WantError(t, err, c.want)
	}
}
