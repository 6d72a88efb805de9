package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/desrun/desrun/internal/textutil"
)

// Table is the rows below a header, without blank rows, totals and footnotes.
type Table struct {
	Rows []Row

	name     string
	sep      byte
	from1904 bool
	named    bool // as in Layout
	header   Row  // numbered 0 when there is none
	columns  []*Column
	used     []*Column // those with a role, in the layout's order
	mark     *byte     // the decimal mark that the whole table shows, once sought
	notes    []string
}

// Column is one column of a table.
type Column struct {
	Header string
	Unit   Unit // stated in the header or under it

	table   *Table
	index   int
	heading heading
	role    Role
	mark    byte // for reading 1,234 and 1.234, once decided
}

// finder locates the header among a table's top rows and gives columns roles.
type finder func(t *Table, top []Row) error

// headerError says that the table is not there; another separator or sheet may
// do better.
type headerError struct {
	error
	found int // roles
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
func Read(src Source, layout Layout) (*Table, error) {
	if err := layout.check(src); err != nil {
		return nil, err
	}
	return read(src, func(t *Table, top []Row) error { return layout.find(t, top, src.Columns) })
}

func read(src Source, find finder) (*Table, error) {
	if src.IsWorkbook() {
		return readWorkbook(src, find)
	}
	text, notes, err := src.Text()
	if err != nil {
		return nil, err
	}
	text, seps := separators(text)
	var nearest error
	for _, sep := range seps {
		t := &Table{name: src.Label(), sep: sep, notes: slices.Clone(notes)}
		err := t.fill(find, func(limit int) ([]Row, error) { return split(text, sep, limit) })
		if _, elsewhere := errors.AsType[*headerError](err); !elsewhere {
			return t, err
		}
		nearest = closerMatch(nearest, err)
	}
	return nil, nearest
}

// fill looks at the top rows, and reads the rest only if the table is there.
func (t *Table) fill(find finder, rows func(limit int) ([]Row, error)) error {
	top, err := rows(topRows)
	if len(top) == 0 && err != nil {
		return fmt.Errorf("%s, %w", t.name, err)
	}
	if len(top) == 0 {
		return &headerError{error: t.Errorf("every cell is empty"), found: -1}
	}
	if err := find(t, top); err != nil {
		return err
	}
	all, err := rows(math.MaxInt)
	if err != nil {
		return fmt.Errorf("%s, %w", t.name, err)
	}
	return t.keepData(all)
}

func (t *Table) setHeader(header Row) {
	t.header, t.columns, t.used = header, nil, nil
	for i := range header.cells {
		text := header.text(i)
		h := parseHeading(text)
		t.columns = append(t.columns, &Column{Header: text, Unit: h.unit, heading: h, table: t, index: i})
	}
}

func (t *Table) headers() []string {
	var names []string
	for _, c := range t.columns {
		if c.Header != "" {
			names = append(names, c.Header)
		}
	}
	return names
}

// Column returns the column with the named role, or nil.
func (t *Table) Column(role string) *Column {
	for _, c := range t.used {
		if c.role.Name == role {
			return c
		}
	}
	return nil
}

// Release takes the role from its column, which turned out not to be needed.
func (t *Table) Release(role string) {
	t.used = slices.DeleteFunc(t.used, func(c *Column) bool { return c.role.Name == role })
}

// Spare returns the columns without a role.
func (t *Table) Spare() []*Column {
	return slices.DeleteFunc(slices.Clone(t.columns), func(c *Column) bool { return slices.Contains(t.used, c) })
}

// Position returns how far r lies below the header, blank rows included.
func (t *Table) Position(r Row) int { return r.Number - t.header.Number }

// IsWorkbook reports whether the table is a sheet of a workbook.
func (t *Table) IsWorkbook() bool { return t.sep == inWorkbook }

// Epoch returns the day from which the table's serial dates count.
func (t *Table) Epoch() time.Time {
	if t.from1904 {
		return time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
}

// Notef records a decision made for the user, once.
func (t *Table) Notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(t.notes, note) {
		t.notes = append(t.notes, note)
	}
}

// NoteUnread notes each spare column whose header is or has one of the words, since
// its author expects it to count. The note ends with how to fix it.
func (t *Table) NoteUnread(words textutil.Words, fix string) {
	for _, c := range t.Spare() {
		parts := strings.FieldsFunc(strings.ToLower(c.Header), func(r rune) bool { return !unicode.IsLetter(r) })
		if words.Has(textutil.Key(c.Header)) || slices.ContainsFunc(parts, words.Has) {
			t.Notef("column %s is not read; %s", c.label(), fix)
		}
	}
}

// Notes returns the columns used, then the other decisions.
func (t *Table) Notes() []string {
	var parts []string
	for _, c := range t.used {
		switch c.Header {
		case c.role.Name:
			parts = append(parts, c.label())
		case "":
			parts = append(parts, textutil.Printable(c.role.Name)+" from column "+c.label())
		default:
			parts = append(parts, textutil.Printable(c.role.Name)+" from "+c.label())
		}
	}
	if len(parts) == 0 {
		return t.notes
	}
	return append([]string{"columns used: " + strings.Join(parts, ", ")}, t.notes...)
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

// Text returns the column's cell in r, made [Printable]. A nil column is blank.
func (c *Column) Text(r Row) string {
	if c == nil {
		return ""
	}
	return r.text(c.index)
}

// Raw returns the cell with its indentation and line breaks. It is not safe to print.
func (c *Column) Raw(r Row) string {
	if c == nil {
		return ""
	}
	return r.raw(c.index)
}

func (c *Column) label() string {
	if c.Header == "" {
		return fmt.Sprint(c.index + 1)
	}
	return textutil.Quote(c.Header)
}

// Place names the file, row and column of a cell.
func (c *Column) Place(r Row) string {
	return fmt.Sprintf("%s, row %d, column %s", c.table.name, r.Number, c.label())
}

// Errorf returns an error about the column's cell in r.
func (c *Column) Errorf(r Row, format string, args ...any) error {
	return fmt.Errorf("%s: %s", c.Place(r), fmt.Sprintf(format, args...))
}
