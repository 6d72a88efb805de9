// Package tabletest holds what the tests of the file readers share.
package tabletest

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/desrun/desrun/internal/table"
)

// Text returns a source named in.csv.
func Text(text string) table.Source { return table.Source{Name: "in.csv", Data: []byte(text)} }

// Percent is a cell that holds a fraction and shows it in per cent.
type Percent float64

// Sheet is a named sheet's rows. A cell is a string, a number, a Percent or nil.
type Sheet struct {
	Name string
	Rows [][]any
}

// Workbook returns a source named in.xlsx.
func Workbook(t testing.TB, sheets ...Sheet) table.Source {
	t.Helper()
	book := excelize.NewFile()
	Must(t, book.SetSheetName("Sheet1", sheets[0].Name))
	for _, sheet := range sheets {
		_, err := book.NewSheet(sheet.Name)
		Must(t, err)
		for i, row := range sheet.Rows {
			cell, err := excelize.CoordinatesToCellName(1, i+1)
			Must(t, err)
			Must(t, book.SetSheetRow(sheet.Name, cell, &row))
			for k, value := range row {
				if x, ok := value.(Percent); ok {
					style, err := book.NewStyle(&excelize.Style{NumFmt: 9})
					cell, _ := excelize.CoordinatesToCellName(k+1, i+1)
					Must(t, errors.Join(err, book.SetCellValue(sheet.Name, cell, float64(x)), book.SetCellStyle(sheet.Name, cell, cell, style)))
				}
			}
		}
	}
	data, err := book.WriteToBuffer()
	Must(t, err)
	return table.Source{Name: "in.xlsx", Data: data.Bytes()}
}

// Public loads one of the files that other people made, or skips the test.
func Public(t testing.TB, path string) table.Source {
	t.Helper()
	dir := os.Getenv("DESRUN_TESTDATA")
	if dir == "" {
		t.Skip("DESRUN_TESTDATA is not set")
	}
	src, err := table.Load(filepath.Join(dir, path))
	Must(t, err)
	return src
}

// Example loads a file of examples/data.
func Example(t testing.TB, name string) table.Source {
	t.Helper()
	root := "."
	for depth := 0; depth < 8 && !exists(filepath.Join(root, "go.mod")); depth++ {
		root = filepath.Join(root, "..")
	}
	src, err := table.Load(filepath.Join(root, "examples", "data", name))
	Must(t, err)
	return src
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// WantError checks that err says want.
func WantError(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error is %v, want %q", err, want)
	}
}

// WantNote checks that a note says want.
func WantNote(t testing.TB, notes []string, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(notes, "\n"), want) {
		t.Errorf("notes are %q, want %q", notes, want)
	}
}

// CheckMessages checks that an error names the file, and that it and the notes
// are safe to print.
func CheckMessages(t testing.TB, notes []string, err error) {
	t.Helper()
	if err != nil {
		WantError(t, err, "in.")
		notes = []string{err.Error()}
	}
	for _, text := range notes {
		if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
			t.Errorf("%q is not safe to print", text)
		}
	}
}
