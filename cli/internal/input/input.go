// Package input builds a model from what a command line gives: a file, hints for
// reading it, and changes to parameters.
package input

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/atomicfile"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/model"
)

// Reader reads a command's input files, each once.
type Reader struct {
	// Files holds the content of every file read so far, by path.
	Files map[string][]byte
	// Sealed forbids reading from the disk, so that only Files can be read.
	Sealed bool
	// Notes say how the samples behind fit(FILE) and empirical(FILE) were read.
	Notes []string

	sheet   string
	columns []string
	samples map[string]*sample
	loaded  model.Model // from the model's file, before any change

	mainIsWorkbook, sheetUsed bool
}

// Bind adds the flags that say how to read a table.
func (r *Reader) Bind(flags *pflag.FlagSet) {
	flags.StringVar(&r.sheet, "sheet", "", "read the worksheet `NAME` of a workbook")
	flags.StringArrayVar(&r.columns, "column", nil, "take a column by its header, as `ROLE=HEADER`; repeatable")
}

// Source returns a model's file. It takes --sheet if it is a workbook, and every
// --column but that of samples.
func (r *Reader) Source(path string) (table.Source, error) {
	src, err := r.Only(path)
	delete(src.Columns, valueRole)
	if !src.IsWorkbook() {
		src.Sheet = ""
	}
	return src, err
}

// Only returns a command's only file, to which all the flags apply.
func (r *Reader) Only(path string) (table.Source, error) {
	src, err := r.load(path)
	src.Sheet, src.Columns = r.sheet, map[string]string{}
	for _, choice := range r.columns {
		role, header, ok := strings.Cut(choice, "=")
		if !ok {
			return src, fmt.Errorf("--column %q: write ROLE=HEADER, such as calls=Offered", choice)
		}
		src.Columns[strings.TrimSpace(role)] = header
	}
	return src, err
}

func (r *Reader) load(path string) (table.Source, error) {
	if data, ok := r.Files[path]; ok {
		return table.Source{Name: path, Data: data}, nil
	}
	if r.Sealed {
		return table.Source{}, fmt.Errorf("%q is not among the stored input files", path)
	}
	src, err := table.Load(path)
	if err != nil {
		return src, err
	}
	if r.Files == nil {
		r.Files = map[string][]byte{}
	}
	r.Files[path] = src.Data
	return src, nil
}

// Model returns m, read from the file at path unless that is empty, with the changes
// made. A reader serves one model, whose file it parses once.
func (r *Reader) Model(m model.Model, path string, changes []string) (model.Model, error) {
	if path == "" {
		return r.Change(m, changes...)
	}
	loader, ok := m.(model.Loader)
	if !ok {
		return nil, fmt.Errorf("this model reads no file, so %q is out of place; a flag's value may need an =, as in --crn=STREAMS", path)
	}
	if r.loaded == nil {
		src, err := r.Source(path)
		if err != nil {
			return nil, err
		}
		loaded, err := loader.Load(model.File(src))
		if err != nil {
			return nil, err
		}
		r.loaded, r.mainIsWorkbook, r.sheetUsed = loaded, src.IsWorkbook(), src.IsWorkbook()
	}
	return r.Change(r.loaded, changes...)
}

// CheckFlags refuses a --sheet or --column that applied to no file. Call it once every model is built.
func (r *Reader) CheckFlags() error {
	if r.sheet != "" && !r.sheetUsed {
		return fmt.Errorf("--sheet %q applies to no file, since none is a workbook; leave it out", r.sheet)
	}
	for _, choice := range r.columns {
		switch role, _, _ := strings.Cut(choice, "="); {
		case strings.TrimSpace(role) == valueRole:
			if len(r.samples) == 0 {
				return fmt.Errorf("--column %q applies to no file; it is for the sample of a fit(FILE) or empirical(FILE)", choice)
			}
		case r.loaded == nil:
			return fmt.Errorf("--column %q applies to no file; give the model's FILE, or for a sample write --column value=HEADER", choice)
		}
	}
	return nil
}

// Guard refuses output paths that are an input file or one another. Empty ones are ignored.
func (r *Reader) Guard(outputs ...string) error {
	taken := slices.Collect(maps.Keys(r.Files))
	for _, path := range outputs {
		if path == "" {
			continue
		}
		if slices.ContainsFunc(taken, func(other string) bool { return atomicfile.SameFile(path, other) }) {
			return fmt.Errorf("%q is already an input or output of this command; write to another name", path)
		}
		taken = append(taken, path)
	}
	return nil
}
