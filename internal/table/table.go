package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

// Table is the rows below a header, without blank rows, totals and footnotes.
type Table struct {
	Rows []Row

	layout   headers.Layout
	chosen   map[string]string // as Source.Columns
	isHeader func([]string) bool
	topOnly  bool // the rows below the first are not read
	name     string
	sep      byte
	sheet    sheet // of a workbook

	header  Row // without cells if there is none, and numbered as the row before the data
	columns []*Column
	used    []*Column // those with a role, in the layout's order
	outside []Row     // above the header and below the data
	mark    *byte     // the decimal mark that the whole table shows, once sought

	notes, warnings []string
}

// headerError says that the table is not there; another separator or sheet may
// do better.
type headerError struct {
	error
	found int // roles
}

// IsNotFound reports whether err says that the file has no table of the layout.
func IsNotFound(err error) bool {
	_, ok := errors.AsType[*headerError](err)
	return ok
}

// closerMatch returns whichever headerError came closer to a table, a on a tie.
func closerMatch(a, b error) error {
	x, _ := errors.AsType[*headerError](a)
	y, _ := errors.AsType[*headerError](b)
	if x == nil || y.found > x.found {
		return b
	}
	return a
}

// Read finds the table that layout describes.
func Read(src Source, layout headers.Layout) (*Table, error) { return ReadBelow(src, layout, nil) }

// ReadBelow is like Read, but takes as header only a row whose cells pass isHeader, unless that is nil.
func ReadBelow(src Source, layout headers.Layout, isHeader func([]string) bool) (*Table, error) {
	if err := checkRoles(src, layout); err != nil {
		return nil, err
	}
	read := readText
	if src.IsWorkbook() {
		read = readWorkbook
	}
	t, err := read(src, Table{layout: layout, chosen: src.Columns, name: src.Label(), isHeader: isHeader})
	if err != nil {
		return nil, err
	}
	for _, step := range []func() error{t.checkIgnored, func() error { return t.keepWhere(src.Where) }, t.checkFormulas} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	t.checkUnits()
	t.warnOfHidden()
	return t, nil
}

// readText fills a copy of blank, by the likeliest separator that shows a table.
func readText(src Source, blank Table) (*Table, error) {
	text, notes, err := src.Text()
	if err != nil {
		return nil, err
	}
	text, seps := separators(text)
	var nearest error
	for _, sep := range seps {
		t := blank
		t.sep, t.notes = sep, slices.Clone(notes)
		err := t.fill(func(limit int) ([]Row, error) {
			rows, err := split(text, sep, limit)
			if limit == topRows && sep == spaces && seps[0] != spaces && t.layout.Needs != nil {
				rows = withoutFull(rows, splitTop(text, seps[0]))
			}
			return rows, err
		})
		if _, elsewhere := errors.AsType[*headerError](err); !elsewhere {
			return &t, err
		}
		nearest = closerMatch(nearest, err)
	}
	return nil, nearest
}

// fill looks at the top rows, and reads the rest only if the table is there.
func (t *Table) fill(rows func(limit int) ([]Row, error)) error {
	top, err := rows(topRows)
	if len(top) == 0 && err != nil {
		return fmt.Errorf("%s, %w", t.name, err)
	}
	if len(top) == 0 {
		return &headerError{error: t.Errorf("every cell is empty"), found: -1}
	}
	if err := t.findHeader(top); err != nil {
		return err
	}
	if t.topOnly {
		return t.keepData(top)
	}
	all, err := rows(math.MaxInt)
	if err != nil {
		return fmt.Errorf("%s, %w", t.name, err)
	}
	return t.keepData(all)
}

// Position returns how far r lies below the header, blank rows included.
func (t *Table) Position(r Row) int { return r.Number - t.header.Number }

// IsWorkbook reports whether the table is a sheet of a workbook.
func (t *Table) IsWorkbook() bool { return t.sep == inWorkbook }

// Epoch returns the day from which the table's serial dates count.
func (t *Table) Epoch() time.Time {
	if t.sheet.from1904 {
		return time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
}

// Notef records a decision made for the user, once.
func (t *Table) Notef(format string, args ...any) { addOnce(&t.notes, format, args...) }

// Warnf records something that may make the answer wrong, once.
func (t *Table) Warnf(format string, args ...any) { addOnce(&t.warnings, format, args...) }

func addOnce(list *[]string, format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(*list, text) {
		*list = append(*list, text)
	}
}

// Notes returns the columns used, then the other decisions.
func (t *Table) Notes() []string {
	if len(t.used) == 0 {
		return t.notes
	}
	return append([]string{t.ColumnsUsed()}, t.notes...)
}

// ColumnsUsed says which column has each role.
func (t *Table) ColumnsUsed() string {
	var parts []string
	for _, c := range t.used {
		switch c.Header {
		case c.role.Name:
			parts = append(parts, c.Label())
		case "":
			parts = append(parts, c.role.Name+" from column "+c.Label())
		default:
			parts = append(parts, c.role.Name+" from "+c.Label())
		}
	}
	return "columns used: " + strings.Join(parts, ", ")
}

// Errorf returns an error about the whole table.
func (t *Table) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s", t.name, fmt.Sprintf(format, args...))
}

func (r Row) raw(i int) string {
	if i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

func (r Row) text(i int) string { return textutil.Printable(r.raw(i)) }

func (r Row) texts() []string {
	texts := make([]string, len(r.cells))
	for i := range texts {
		texts[i] = r.text(i)
	}
	return texts
}

// filled returns the cells that are not blank.
func (r Row) filled() []string {
	var cells []string
	for i := range r.cells {
		if text := r.text(i); text != "" {
			cells = append(cells, text)
		}
	}
	return cells
}

func widest(rows []Row) (width int) {
	for _, r := range rows {
		width = max(width, len(r.cells))
	}
	return width
}

// NameRows names rows in a message, as in "rows 4 to 6, 9". Their numbers must rise.
func NameRows(rows []Row) string {
	if len(rows) == 1 {
		return fmt.Sprint("row ", rows[0].Number)
	}
	const most = 12
	var spans []string
	for i := 0; i < len(rows); i++ {
		if len(spans) == most {
			return fmt.Sprintf("rows %s and %d more", strings.Join(spans, ", "), len(rows)-i)
		}
		first := rows[i].Number
		for i+1 < len(rows) && rows[i+1].Number == rows[i].Number+1 {
			i++
		}
		if spans = append(spans, fmt.Sprint(first)); rows[i].Number > first {
			spans[len(spans)-1] += fmt.Sprint(" to ", rows[i].Number)
		}
	}
	return "rows " + strings.Join(spans, ", ")
}
