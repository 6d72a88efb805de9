// Package input builds a model from what a command line gives: a file, hints for
// reading it, and changes to parameters.
package input

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/atomicfile"
	"github.com/desrun/desrun/internal/planfile"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/model"
)

// Reader reads a command's input files, each once.
type Reader struct {
	// Files holds the content of every file read so far, by path.
	Files map[string][]byte
	// Sealed forbids reading from the disk, so that only Files can be read.
	Sealed bool
	// Notes and Warnings say how the samples behind fit(FILE) and empirical(FILE) were read.
	Notes, Warnings []string

	sheet   string
	columns []string
	where   []string
	samples map[string]*sample
	loaded  model.Model // from the model's file, before any change
	// logs holds, by path, the summary of a log of calls.
	logs map[string][]byte

	mainIsWorkbook, sheetUsed bool
	// lacks holds, by path, the columns that flags name and the file does not have.
	lacks map[string][]*table.NoColumnError
}

// Bind adds the flags that say how to read a table.
func (r *Reader) Bind(flags *pflag.FlagSet) {
	flags.StringVar(&r.sheet, "sheet", "", "read the worksheet `NAME` of a workbook")
	flags.StringArrayVar(&r.columns, "column", nil, "take a column by its header, as `ROLE=HEADER`, or ignore one, as HEADER=; repeatable")
	flags.StringArrayVar(&r.where, "where", nil, "read only the rows with this value, as `COLUMN=VALUE`; repeatable")
}

// Source returns a model's file. It takes --sheet if it is a workbook, and every
// --column and --where but those of samples.
// A log of calls that [Reader.Model] or [Reader.CallFile] has read comes as its summary.
func (r *Reader) Source(path string) (table.Source, error) {
	if summary, ok := r.logs[path]; ok {
		return table.Source{Name: path, Data: summary, Columns: map[string]string{}}, nil
	}
	src, err := r.Only(path)
	maps.DeleteFunc(src.Columns, func(role, _ string) bool { return isSampleRole(role) })
	for _, lack := range r.lacks[path] {
		drop(src, lack.Column)
	}
	if !src.IsWorkbook() {
		src.Sheet = ""
	}
	return src, err
}

// CallFile is like Source for a call centre's file. If that is a log of calls, it may be
// longer than other files, and only its summary is returned.
func (r *Reader) CallFile(path string) (table.Source, error) {
	if _, ok := r.Files[path]; !ok && !r.Sealed {
		flags, err := r.withFlags(table.Source{})
		if err != nil {
			return flags, err
		}
		src, err := table.LoadLong(path, func(head table.Source) bool {
			head.Columns = flags.Columns
			return !head.IsWorkbook() && planfile.IsLog(head)
		})
		if err != nil {
			return src, err
		}
		r.keep(src)
	}
	src, err := r.Source(path)
	if err != nil {
		return src, err
	}
	summary, err := withOwnColumns(r, src, planfile.Summarize)
	if err != nil || !planfile.IsSummary(summary) {
		return src, err
	}
	if r.logs == nil {
		r.logs = map[string][]byte{}
	}
	// A stored summary no longer shows whether it was a workbook.
	r.logs[path], r.sheetUsed = summary.Data, r.sheetUsed || src.IsWorkbook() || r.Sealed
	return r.Source(path)
}

// Stored returns the files as a study may keep them: a log of calls as its summary, which has no
// personal details.
func (r *Reader) Stored() map[string][]byte {
	files := maps.Clone(r.Files)
	maps.Copy(files, r.logs)
	return files
}

// Only returns a command's only file, to which all the flags apply.
func (r *Reader) Only(path string) (table.Source, error) {
	src, err := r.load(path)
	src, flagErr := r.withFlags(src)
	return src, cmp.Or(flagErr, err)
}

func (r *Reader) withFlags(src table.Source) (table.Source, error) {
	src.Sheet, src.Columns, src.Where = r.sheet, map[string]string{}, map[string][]string{}
	for _, choice := range r.columns {
		role, header, ok := strings.Cut(choice, "=")
		if !ok {
			return src, fmt.Errorf("--column %q: write ROLE=HEADER, such as calls=Offered", choice)
		}
		src.Columns[strings.TrimSpace(role)] = header
	}
	for _, condition := range r.where {
		column, value, ok := strings.Cut(condition, "=")
		if column = strings.TrimSpace(column); !ok || column == "" || strings.ContainsAny(column[len(column)-1:], "!<>") {
			return src, fmt.Errorf("--where %q: write COLUMN=VALUE, such as queue=Sales, once for each value to keep", condition)
		}
		src.Where[column] = append(src.Where[column], value)
	}
	return src, nil
}

func drop(src table.Source, column string) {
	delete(src.Where, column)
	if src.Columns[column] == "" {
		delete(src.Columns, column)
	}
}

// withOwnColumns reads one of several files. It leaves out the flags that name a column
// which this file lacks, since they may be for another.
func withOwnColumns[T any](r *Reader, src table.Source, read func(table.Source) (T, error)) (T, error) {
	for {
		result, err := read(src)
		lack, ok := errors.AsType[*table.NoColumnError](err)
		if !ok {
			if lacks := r.lacks[src.Name]; err != nil && lacks != nil {
				err = errors.Join(lacks[0], err) // a misspelt --where may be the cause
			}
			return result, err
		}
		if r.lacks == nil {
			r.lacks = map[string][]*table.NoColumnError{}
		}
		r.lacks[src.Name] = append(r.lacks[src.Name], lack)
		drop(src, lack.Column)
	}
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
	r.keep(src)
	return src, nil
}

func (r *Reader) keep(src table.Source) {
	if r.Files == nil {
		r.Files = map[string][]byte{}
	}
	r.Files[src.Name] = src.Data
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
		source := r.Source
		if planfile.ReadsLogs(m) {
			source = r.CallFile
		}
		src, err := source(path)
		if err != nil {
			return nil, err
		}
		loaded, err := withOwnColumns(r, src, func(src table.Source) (model.Model, error) { return loader.Load(model.File(src)) })
		if err != nil {
			return nil, err
		}
		r.loaded, r.mainIsWorkbook, r.sheetUsed = loaded, src.IsWorkbook(), r.sheetUsed || src.IsWorkbook()
	}
	return r.Change(r.loaded, changes...)
}

// CheckFlags refuses a --sheet, --column or --where that applied to no file. Call it once every model is built.
func (r *Reader) CheckFlags() error {
	if r.sheet != "" && !r.sheetUsed {
		return fmt.Errorf("--sheet %q applies to no file, since none is a workbook; leave it out", r.sheet)
	}
	for _, choice := range r.columns {
		switch role, header, _ := strings.Cut(choice, "="); {
		case isSampleRole(strings.TrimSpace(role)):
			if len(r.samples) == 0 {
				return fmt.Errorf("--column %q applies to no file; it is for the sample of a fit(FILE) or empirical(FILE)", choice)
			}
		case r.loaded == nil && (header != "" || len(r.samples) == 0):
			return fmt.Errorf("--column %q applies to no file; give the model's FILE, or for a sample write --column value=HEADER", choice)
		}
	}
	files := len(r.samples)
	if r.loaded != nil {
		files++
	}
	if files == 0 && len(r.where) > 0 {
		return fmt.Errorf("--where %q applies to no file; leave it out", r.where[0])
	}
	lacking := map[string]int{}
	for _, path := range slices.Sorted(maps.Keys(r.lacks)) {
		for _, lack := range r.lacks[path] {
			if lacking[lack.Column]++; lacking[lack.Column] == files {
				return lack
			}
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
