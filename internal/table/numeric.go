package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/desrun/desrun/internal/textutil"
)

// IsNumeric reports whether the column's first cells are mostly numbers, so that
// one bad cell gives an error and does not hide its column.
func (c *Column) IsNumeric() bool {
	numbers, others := 0, 0
	for _, r := range c.table.Rows {
		switch text := c.Text(r); {
		case IsMissing(text) && c.formula(r) == "":
		case looksNumeric(text) || text == "":
			numbers++
		default:
			others++
		}
		if numbers+others == topRows {
			break
		}
	}
	return numbers > 0 && numbers >= others
}

// CountsRows reports whether the column counts three or more rows, from 0 or 1.
func (c *Column) CountsRows() bool {
	rows := c.table.Rows
	first, _ := withPoint(c.Text(rows[0]))
	for i, r := range rows {
		if x, ok := withPoint(c.Text(r)); !ok || x != first+float64(i) {
			return false
		}
	}
	return len(rows) >= 3 && (first == 0 || first == 1)
}

func hasNumber(r Row) bool { return slices.ContainsFunc(r.filled(), looksNumeric) }

// findNumbers finds a header of unknown names: the row of text above the first
// full row with a number. There may be none.
func (t *Table) findNumbers(top []Row) error {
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
		case header >= 0 && top[header].Number+1 == r.Number && (width == 1 && isValueWithText(top[i:]) || width > 1 && lacksItsNumber(top[header], r, data, width)):
			return t.useHeader(top, header, width)
		case !hasNumber(r):
			header = i
		case !isDetail(top[i:], width):
			return t.useHeader(top, header, width)
		}
	}
	return t.useHeader(top, header, width)
}

// isValueWithText reports whether the first row looks like a value with a word by it, as in
// "about 12", which must give an error and not pass for the header.
func isValueWithText(rows []Row) bool {
	cells := rows[0].filled()
	return len(cells) == 1 && len(rows) > 1 && hasNumber(rows[1]) && slices.ContainsFunc(strings.Fields(textutil.Shorten(cells[0])), isNumber)
}

// lacksItsNumber reports whether r, below a full header, is data though it has no number:
// it has a gap, or a word that the data have in the same column.
func lacksItsNumber(header, r Row, data []Row, width int) bool {
	if hasNumber(r) || len(header.filled()) < width {
		return false
	}
	for i := range r.cells {
		if text := r.text(i); text != "" && slices.ContainsFunc(data, func(d Row) bool { return d.Number > r.Number && d.text(i) == text }) {
			return true
		}
	}
	return len(r.filled()) < width
}

// isDetail reports whether the first row is a label and value, such as
// "Year,2025", with the header still to come.
func isDetail(rows []Row, width int) bool {
	const mostDetails = 8
	for _, r := range rows {
		cells := r.filled()
		if !hasNumber(r) {
			return len(cells) >= width && r.Number < rows[len(rows)-1].Number
		}
		if len(cells) > 2 || !unicode.IsLetter([]rune(textutil.Shorten(cells[0]))[0]) || looksNumeric(cells[0]) || r.Number > rows[0].Number+mostDetails {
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

// useHeader takes a row as the header of data with the usual width, unless it is only their title.
func (t *Table) useHeader(top []Row, header, width int) error {
	if header < 0 {
		t.setHeader(Row{}, widest(top))
		return nil
	}
	candidates := t.sheet.headerRows(top)
	row := candidates[slices.IndexFunc(candidates, func(r Row) bool { return r.Number == top[header].Number })]
	overGrid := width > 2 && header+1 < len(top) && top[header+1].text(1) != ""
	if overGrid && len(row.filled()) == 1 && row.text(0) != "" && t.sep != spaces {
		t.setHeader(Row{Number: row.Number}, widest(top))
		return nil
	}
	if t.sep == spaces || row.text(0) != "#" {
		row = uncommented(row)
	}
	t.setHeader(row, 0)
	return nil
}
