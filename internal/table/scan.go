package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

const (
	headBytes  = 256 << 10 // in which the header and the top rows are sought
	chunkBytes = 1 << 20
)

// A Scanner reads a table of any length a row at a time. Its errors quote no cell, so it
// suits files that hold personal details. It skips no totals, and ignores [Source.Where].
type Scanner struct {
	// Table has the columns. Its Rows are only the first ones, and its notes and warnings may quote them.
	*Table
	src Source
}

// Scan finds the header that layout describes, and returns nil if there is none.
func Scan(src Source, layout headers.Layout) (*Scanner, error) {
	t := &Table{layout: layout, chosen: src.Columns, name: src.Label()}
	t.isHeader = namesColumns(layout, src.Columns)
	if src.IsWorkbook() {
		t.topOnly = true
		t, err := readWorkbook(src, *t)
		if err != nil {
			return nil, nil //nolint:nilerr // Read reports it
		}
		return &Scanner{Table: t, src: src}, nil
	}
	head := src
	head.Data = src.Data[:min(len(src.Data), headBytes)]
	text, _, err := head.Text()
	if err != nil {
		return nil, nil //nolint:nilerr // Read reports it
	}
	text, seps := separators(text)
	for _, t.sep = range seps {
		top := splitTop(text, t.sep)
		if len(top) == 0 {
			continue
		}
		if err := t.findHeader(top); !IsNotFound(err) {
			t.Rows = slices.DeleteFunc(top, func(r Row) bool { return r.Number <= t.header.Number })
			return &Scanner{Table: t, src: src}, err
		}
	}
	// Without a header, the columns may be given by number.
	t.sep = seps[0]
	t.Rows = splitTop(text, t.sep)
	if t.setHeader(Row{}, widest(t.Rows)); t.assign() != nil || t.missingNeed() != nil {
		return nil, nil //nolint:nilerr // Read reports it
	}
	return &Scanner{Table: t, src: src}, nil
}

// namesColumns returns a test that tells a header, which messages quote, from a title or a row of data.
func namesColumns(layout headers.Layout, chosen map[string]string) func(cells []string) bool {
	var tests []func(text string, h heading) bool
	for _, role := range layout.Roles {
		rankOf, key := ranker(role), textutil.Key(chosen[role.Name])
		tests = append(tests, func(text string, h heading) bool { return key != "" && key == textutil.Key(text) || rankOf(h) >= 0 })
	}
	return func(cells []string) bool {
		return !slices.ContainsFunc(cells, isValueAlone) && slices.ContainsFunc(cells, func(text string) bool {
			h := parseHeading(text)
			return slices.ContainsFunc(tests, func(names func(string, heading) bool) bool { return names(text, h) })
		})
	}
}

// isValueAlone is false for a header such as "1st queue".
func isValueAlone(text string) bool {
	return isValue(text) && (strings.Contains(text, ":") || !strings.ContainsFunc(text, unicode.IsLetter))
}

// Check refuses a choice of columns that the layout or the table does not have.
func (s *Scanner) Check() error {
	if err := checkRoles(Source{Name: s.name, Columns: s.chosen}, s.layout); err != nil {
		return err
	}
	return s.checkIgnored()
}

// Filter returns a test for the rows that [Source.Where] keeps.
func (s *Scanner) Filter(where map[string][]string) (func(Row) bool, error) {
	type condition struct {
		column *Column
		wanted func(string) bool
	}
	var conditions []condition
	for _, name := range slices.Sorted(maps.Keys(where)) {
		c, err := s.Find(name)
		if c == nil {
			if c = s.Column(name); c == nil {
				return nil, &NoColumnError{err, name}
			}
		}
		conditions = append(conditions, condition{c, s.equals(where[name]...)})
	}
	return func(r Row) bool {
		return !slices.ContainsFunc(conditions, func(c condition) bool { return !c.wanted(c.column.Text(r)) })
	}, nil
}

// Each calls visit for every row below the header. The row is valid only during the call.
func (s *Scanner) Each(visit func(Row)) error {
	if s.IsWorkbook() {
		whole, err := readWorkbook(s.src, Table{layout: s.layout, chosen: s.chosen, name: s.src.Label(), isHeader: s.isHeader})
		if err != nil {
			return err
		}
		for _, r := range whole.Rows {
			visit(r)
		}
		return nil
	}
	split := splitter{sep: s.sep, line: 1}
	var cells []string
	var failed error
	for chunk := range s.src.Chunks() {
		split.rest += chunk
		for failed = nil; split.rest != "" && failed == nil; {
			before := split
			if cells, failed = split.row(cells[:0]); failed != nil {
				split = before // a quoted cell may end in the next chunk
			} else if r := (Row{before.line, cells}); r.Number > s.header.Number && !s.isFiller(r) {
				visit(r)
			}
		}
		if errors.Is(failed, errColumns) || len(split.rest) > maxCell {
			break
		}
	}
	if failed != nil && !errors.Is(failed, errColumns) {
		failed = errors.New("a quotation mark is never closed; close or remove it")
	}
	if failed != nil {
		return fmt.Errorf("%s, row %d: %w", s.name, split.line, failed)
	}
	return nil
}

func (s *Scanner) isFiller(r Row) bool {
	return s.repeatsHeader(r) || !slices.ContainsFunc(r.cells, func(cell string) bool { return strings.Trim(cell, " \t\x1a") != "" })
}

// Chunks decodes a text file as [Source.Text] does, but in pieces that are whole lines, and with no limit.
func (s Source) Chunks() iter.Seq[string] {
	return func(yield func(string) bool) {
		var from io.Reader = bytes.NewReader(bytes.TrimPrefix(s.Data, []byte("\ufeff")))
		if enc, _ := wideEncoding(s.Data); enc != nil {
			from = enc.NewDecoder().Reader(from)
		}
		lines, buffer := bufio.NewReader(from), make([]byte, min(chunkBytes, len(s.Data)))
		for {
			n, _ := io.ReadFull(lines, buffer) // memory cannot fail
			rest, _ := lines.ReadString('\n')
			text := string(buffer[:n]) + rest
			if !utf8.ValidString(text) {
				text, _ = fromWindows1252(text) // it fails only on a line of many MiB, which is then lost
			}
			if n == 0 || !yield(strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")) {
				return
			}
		}
	}
}
