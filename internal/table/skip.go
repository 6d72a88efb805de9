package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

// keepData sets t.Rows to the data among all the rows.
func (t *Table) keepData(all []Row) error {
	first := slices.IndexFunc(all, func(r Row) bool { return r.Number > t.header.Number })
	if first < 0 {
		first = len(all)
	}
	if titles := slices.DeleteFunc(slices.Clone(all[:first]), func(r Row) bool { return r.Number == t.header.Number && t.hasHeader() }); len(titles) > 0 {
		t.Notef("skipped %s above the table, which starts in row %d", textutil.Count(len(titles), "row"), all[len(titles)].Number)
		t.setAside(titles, above)
	}
	t.warnOfBlankFormulas(all)
	rows := all[first:]
	for i, width := len(t.columns), widest(rows); (t.IsWorkbook() || !t.hasHeader()) && i < width; i++ {
		t.columns = append(t.columns, &Column{table: t, index: i, group: -1})
	}
	if len(rows) > 0 && t.hasHeader() && isUnitsRow(rows[0]) {
		for _, c := range t.columns {
			if unit := ParseUnit(c.Text(rows[0])); unit != "" {
				c.Unit = unit
			}
		}
		t.Notef("read row %d as units", rows[0].Number)
		rows = rows[1:]
	}
	t.fillMerged(rows)
	rows = t.cutBelow(t.skipBeside(rows))
	rows = t.skip(rows, "a comment or a rule", isComment)
	rows = t.skip(rows, "the header again", t.repeatsHeader)
	rows = t.skip(rows, "a total", t.isTotal)
	rows = t.skipFooter(rows)
	if t.Rows = rows; len(rows) == 0 {
		return t.Errorf("there are no rows below the header in row %d", t.header.Number)
	}
	return t.checkWidths()
}

// skip removes the rows that are not data, unless all are: then they are data.
func (t *Table) skip(rows []Row, what string, clutter func(Row) bool) []Row {
	first := slices.IndexFunc(rows, clutter)
	if first < 0 || !slices.ContainsFunc(rows, func(r Row) bool { return !clutter(r) }) {
		return rows
	}
	number, before := rows[first].Number, len(rows)
	rows = slices.DeleteFunc(rows, clutter)
	if more := before - len(rows) - 1; more > 0 {
		t.Notef("skipped row %d, %s, and %d more like it", number, what, more)
	} else {
		t.Notef("skipped row %d, %s", number, what)
	}
	return rows
}

// isTotal also knows subtotals, such as a date with "Total" for its time.
func (t *Table) isTotal(r Row) bool {
	if t.layout.Named { // a row named "Total" is data if it has other text
		return headers.Totals.Has(rowLabel(r)) && !slices.ContainsFunc(r.filled()[1:], func(c string) bool { return c[0] > '9' })
	}
	return headers.Totals.Has(rowLabel(r)) || t.layout.Needs != nil && slices.ContainsFunc(t.used, func(c *Column) bool {
		text := strings.ToLower(c.Text(r))
		// A queue may be called "Total Care", but then its row is complete.
		return c.role.Text && strings.Contains(text, "total") && (!c.role.Carried || strings.HasSuffix(strings.TrimRight(text, "s:"), "total") || t.lacksNeed(r))
	})
}

// lacksNeed reports whether a row is blank in a column that the layout needs.
func (t *Table) lacksNeed(r Row) bool {
	return slices.ContainsFunc(t.layout.Needs, func(roles []string) bool {
		return !slices.ContainsFunc(roles, func(role string) bool { return t.Column(role).Text(r) != "" })
	})
}

func isStatistic(r Row) bool {
	label := rowLabel(r)
	return headers.Statistics.Has(label) || strings.HasPrefix(label, "total")
}

// skipFooter removes statistics and footnotes from the end.
func (t *Table) skipFooter(rows []Row) []Row {
	end := len(rows)
	for end > 0 && t.isFooter(rows[end-1]) {
		end--
	}
	if end == 0 || end == len(rows) || !t.layout.Named && slices.ContainsFunc(rows[:end], isStatistic) ||
		end+1 < len(rows) && isStatistic(rows[end]) && rows[end].filled()[0] == rows[end+1].filled()[0] { // a scenario called "max"
		return rows
	}
	t.Notef("skipped %s at the foot, from row %d (%s)", textutil.Count(len(rows)-end, "row"), rows[end].Number, textutil.Quote(rows[end].filled()[0]))
	t.outside = append(t.outside, rows[end:]...)
	return rows[:end]
}

func (t *Table) isFooter(r Row) bool {
	cells := r.filled()
	if !t.layout.Named && isStatistic(r) && !slices.ContainsFunc(cells[1:], func(c string) bool { return !looksNumeric(c) }) {
		return true
	}
	words := strings.Fields(textutil.Shorten(cells[0]))
	return len(cells) == 1 && len(t.columns) > 1 && len(words) > 1 && unicode.IsLetter([]rune(words[0])[0])
}

// rowLabel returns the key of the first cell that is not blank, if it is a word.
func rowLabel(r Row) string {
	for i := range r.cells {
		if text := r.text(i); text != "" {
			if text[0] <= '9' {
				return ""
			}
			return textutil.Key(textutil.Shorten(text))
		}
	}
	return ""
}

func isComment(r Row) bool {
	first := r.text(0)
	if first == "#" && len(r.cells) > 1 || strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "```") {
		return true
	}
	ruled := false
	for _, cell := range r.cells {
		if strings.Trim(cell, "-=:+ ") != "" {
			return false
		}
		ruled = ruled || len(cell) >= 3
	}
	return ruled
}

func (t *Table) repeatsHeader(r Row) bool {
	return t.hasHeader() && !slices.ContainsFunc(t.columns, func(c *Column) bool { return c.Text(r) != c.Header })
}

func isUnitsRow(r Row) bool {
	const others textutil.Words = "calls agents count number fte n units unit text date"
	units := 0
	for _, cell := range r.filled() {
		enclosed := strings.ContainsAny(cell[:1], "([") && !strings.ContainsFunc(cell, unicode.IsDigit)
		switch {
		case enclosed || cell == "-" || withoutCurrency(cell) == "" || ParseUnit(cell) != "" && cell == strings.ToLower(cell):
			units++
		case !others.Has(textutil.Key(cell)) && cell != "#":
			return false
		}
	}
	return units > 0
}

// checkWidths catches a separator within a value, which shifts the cells after it.
func (t *Table) checkWidths() error {
	if t.sep == inWorkbook || !t.hasHeader() {
		return nil
	}
	named := len(t.columns)
	for named > 0 && t.columns[named-1].Header == "" {
		named--
	}
	for _, r := range t.Rows {
		if len(r.cells) > len(t.columns) && (Row{cells: r.cells[named:]}).filled() != nil {
			return fmt.Errorf("%s, row %d: there are %d cells, but the header has %d; put quotation marks around any value that holds %q",
				t.name, r.Number, len(r.cells), len(t.columns), string(t.sep))
		}
	}
	return nil
}

// SkipSum removes the last row if, in each of the columns, it holds the sum of
// the rows above: a total that nobody labelled.
func (t *Table) SkipSum(columns ...*Column) {
	last := len(t.Rows) - 1
	for _, c := range columns {
		values, err := c.Numbers()
		if err != nil || last < 2 {
			return
		}
		sum := 0.0
		for _, x := range values[:last] {
			sum += x
		}
		if sum == 0 || math.Abs(values[last]-sum) > 1e-6*math.Abs(sum) || !slices.ContainsFunc(values, func(x float64) bool { return x != 0 && x != sum }) {
			return
		}
	}
	t.Notef("skipped row %d, which is the total of the rows above", t.Rows[last].Number)
	t.Rows = t.Rows[:last]
}
