package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/desrun/desrun/internal/textutil"
)

// minSummedRows is the shortest table whose last row cannot be a sum by chance.
const minSummedRows = 8

// Columns is columns of finite numbers, equally long.
type Columns struct {
	Names  []string    // as asked for, or else the headers
	Values [][]float64 // by column, then row
	Notes  []string
}

// ReadColumns reads the named columns or, given no names, all that hold
// numbers. Names are roles: src.Columns may map one to another header. A gap
// is an error, since leaving out failed runs would bias an estimate.
func ReadColumns(src Source, names ...string) (Columns, error) {
	t, columns, err := findColumns(src, names)
	if err != nil {
		return Columns{}, err
	}
	if len(t.Rows) >= minSummedRows {
		t.SkipSum(columns...)
	}
	var out Columns
	for _, c := range columns {
		values, err := c.Numbers()
		if err != nil {
			return Columns{}, err
		}
		out.Names, out.Values = append(out.Names, c.role.Name), append(out.Values, values)
	}
	out.Notes = t.Notes()
	return out, nil
}

func findColumns(src Source, names []string) (*Table, []*Column, error) {
	var layout Layout
	for _, name := range names {
		layout.Roles = append(layout.Roles, Role{Name: name})
	}
	if err := layout.check(src); err != nil {
		return nil, nil, err
	}
	t, err := read(src, findNumbers)
	if err != nil {
		return nil, nil, err
	}
	if len(names) == 0 {
		if t.useNumeric(); t.used == nil {
			return nil, nil, t.Errorf("no column is mostly numbers; give one number a cell, below a header")
		}
		return t, t.used, nil
	}
	var columns []*Column
	for _, name := range names {
		header, ok := src.Columns[name]
		if !ok {
			header = name
		}
		c, err := t.byHeader(header)
		if err != nil {
			return nil, nil, err
		}
		alias := *c // one column may be asked for twice
		columns = append(columns, t.use(&alias, name))
	}
	return t, columns, nil
}

func (t *Table) use(c *Column, role string) *Column {
	c.role = Role{Name: role}
	t.used = append(t.used, c)
	return c
}

func (t *Table) useNumeric() {
	for _, c := range t.numericColumns() {
		name := c.Header
		if name == "" {
			name = fmt.Sprint(c.index + 1)
		}
		t.use(c, name)
	}
}

// numericColumns returns those with mostly numbers at the top, so that one bad
// cell gives an error and does not hide its column.
func (t *Table) numericColumns() []*Column {
	return slices.DeleteFunc(slices.Clone(t.columns), func(c *Column) bool {
		numbers, others := 0, 0
		for _, r := range t.Rows[:min(len(t.Rows), topRows)] {
			if text := c.Text(r); looksNumeric(text) {
				numbers++
			} else if text != "" {
				others++
			}
		}
		return numbers == 0 || numbers < others
	})
}

func hasNumber(r Row) bool { return slices.ContainsFunc(r.filled(), looksNumeric) }

// findNumbers finds a header of unknown names: the row of text above the first
// full row with a number. There may be none.
func findNumbers(t *Table, top []Row) error {
	data := slices.DeleteFunc(slices.Clone(top), func(r Row) bool { return !hasNumber(r) || isComment(r) })
	if len(data) == 0 {
		return &headerError{error: t.Errorf("there are no numbers in the first %s; give one a row, below a header", textutil.Count(len(top), "row"))}
	}
	width, _ := usualWidth(data, func(r Row) int { return len(r.filled()) })
	header := -1
	for i, r := range top {
		switch {
		case isComment(r) && (r.text(0) != "#" || t.sep == spaces):
			if header < 0 && i+1 < len(top) && hasNumber(top[i+1]) && width > 1 && len(uncommented(r).filled()) == width {
				header = i
			}
		case header >= 0 && isUnitsRow(r):
		case header >= 0 && top[header].Number+1 == r.Number && width == 1 && isValueWithText(top[i:]):
			return t.useHeader(top, header)
		case !hasNumber(r):
			header = i
		case !isDetail(top[i:], width):
			return t.useHeader(top, header)
		}
	}
	return t.useHeader(top, header)
}

// isValueWithText reports whether the first row looks like a value with a word by it, as in
// "about 12", which must give an error and not pass for the header.
func isValueWithText(rows []Row) bool {
	cells := rows[0].filled()
	return len(cells) == 1 && len(rows) > 1 && hasNumber(rows[1]) && slices.ContainsFunc(strings.Fields(textutil.Shorten(cells[0])), isNumber)
}

// isDetail reports whether the first row is a label and value, such as
// "Year,2025", with the header still to come.
func isDetail(rows []Row, width int) bool {
	for _, r := range rows {
		cells := r.filled()
		if !hasNumber(r) {
			return len(cells) >= width && r.Number < rows[len(rows)-1].Number
		}
		if len(cells) > 2 || !unicode.IsLetter([]rune(textutil.Shorten(cells[0]))[0]) || looksNumeric(cells[0]) || r.Number > rows[0].Number+minSummedRows {
			return false
		}
	}
	return false
}

// uncommented returns r without the "#" that numpy puts before a header.
func uncommented(r Row) Row {
	if first := r.text(0); first == "#" {
		r.cells = r.cells[1:]
	} else if name, ok := strings.CutPrefix(first, "# "); ok {
		r.cells = append([]string{name}, r.cells[1:]...)
	}
	return r
}

func (t *Table) useHeader(top []Row, header int) error {
	if header >= 0 {
		row := top[header]
		if t.sep == spaces || row.text(0) != "#" {
			row = uncommented(row)
		}
		t.setHeader(row)
		return nil
	}
	width := 0
	for _, r := range top {
		width = max(width, len(r.cells))
	}
	t.setHeader(Row{cells: make([]string, width)})
	return nil
}
