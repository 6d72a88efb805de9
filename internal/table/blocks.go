package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

// setAside records rows that are no part of the table, and warns of them if they hold more than text.
func (t *Table) setAside(rows []Row, where string) {
	t.outside = append(t.outside, rows...)
	first := slices.IndexFunc(rows, func(r Row) bool { return !isComment(r) && len(r.filled()) > 1 && (where == below || hasNumber(r)) })
	if first >= 0 {
		t.Warnf("what lies %s the table is not read: %s (%s); delete it, or if it matters move it into the table",
			where, NameRows(rows), textutil.QuoteAll(rows[first].filled()))
	} else if where == below {
		t.Notef("skipped the text below the table, in %s (%s)", NameRows(rows), textutil.Quote(rows[0].filled()[0]))
	}
}

// The places of rows outside the table.
const (
	above = "above"
	below = "below"
)

// blockStarts returns the indices of the rows that follow a blank row.
func (t *Table) blockStarts(rows []Row) (starts []int) {
	for i := 1; i < len(rows); i++ {
		lines := 1
		if rows[i].Number > rows[i-1].Number+1 && !t.IsWorkbook() {
			lines += strings.Count(strings.Join(rows[i-1].cells, ""), "\n")
		}
		if rows[i].Number > rows[i-1].Number+lines {
			starts = append(starts, i)
		}
	}
	return starts
}

// cutBelow ends the rows at the first blank row that is followed by something else: a
// second table, a summary or notes. A blank row alone ends nothing.
func (t *Table) cutBelow(rows []Row) []Row {
	starts := t.blockStarts(rows)
	if len(starts) == 0 {
		return rows
	}
	b := t.newBody(rows)
	for i, start := range starts {
		end := len(rows)
		if i+1 < len(starts) {
			end = starts[i+1]
		}
		if start > b.firstValue && b.endsAt(start, end) {
			t.setAside(rows[start:], below)
			return rows[:start]
		}
	}
	return rows
}

// body knows what the rows of a table look like.
type body struct {
	*Table
	rows                  []Row
	valued                []*Column       // those that hold a number or time in the first row that has any
	firstValue, lastValue int             // rows with one in those columns
	names                 map[string]bool // of the rows so far, if they have names
	named                 int             // how many rows that covers
}

func (t *Table) newBody(rows []Row) *body {
	b := &body{Table: t, rows: rows, names: map[string]bool{}}
	candidates := t.columns
	if t.layout.Needs != nil {
		candidates = slices.DeleteFunc(slices.Clone(t.used), func(c *Column) bool {
			return t.layout.Named && c.role.Text || !slices.Contains(slices.Concat(t.layout.Needs...), c.role.Name)
		})
	}
	for ; b.firstValue < len(rows) && b.valued == nil; b.firstValue++ {
		for _, c := range candidates {
			if isValue(c.Text(rows[b.firstValue])) {
				b.valued = append(b.valued, c)
			}
		}
	}
	b.firstValue--
	for i, r := range slices.Backward(rows) {
		if b.lastValue = i; slices.ContainsFunc(b.valued, func(c *Column) bool { return isValue(c.Text(r)) }) {
			break
		}
	}
	return b
}

// endsAt reports whether the block of rows from start to end is not data.
func (b *body) endsAt(start, end int) bool {
	block := b.rows[start:end]
	i := slices.IndexFunc(block, func(r Row) bool {
		return len(r.filled()) > 1 && !isComment(r) && !b.repeatsHeader(r) && !b.isTotal(r) && (b.layout.Named || !isStatistic(r))
	})
	if i < 0 {
		return start > b.lastValue && len(b.columns) > 1 && !b.layout.Named && !slices.ContainsFunc(b.rows[start:], hasNumber)
	}
	r, first := block[i], block[0].filled()
	if !b.layout.Named && b.layout.Needs != nil && i > 0 && isWord(first[0]) && !isComment(block[0]) && !b.isTotal(block[0]) &&
		!b.repeatsHeader(block[0]) && !mentions(first[0], headers.Weekdays) { // the block has a title of its own
		return true
	}
	if b.layout.Named {
		label := r.filled()[0]
		if strings.HasSuffix(label, ":") || mentions(label, headers.Summaries) && !b.isLinked(r, start) || mentions(label, headers.Paths) {
			return true
		}
		if b.isLinked(r, start) {
			return false
		}
	}
	return start > b.lastValue && !hasNumber(r) || slices.ContainsFunc(b.valued, func(c *Column) bool { return isWord(c.Text(r)) })
}

// isLinked reports whether r has the name of one of the first rows in a cell of its own.
func (b *body) isLinked(r Row, first int) bool {
	for ; b.named < first; b.named++ {
		for _, role := range b.layout.Needs[0] {
			b.names[b.Column(role).Text(b.rows[b.named])] = true
		}
	}
	return slices.ContainsFunc(b.used, func(c *Column) bool {
		name, _, _ := strings.Cut(strings.ReplaceAll(c.Text(r), ";", ","), ",")
		return c.role.Text && name != "" && b.names[name]
	})
}

// isValue reports whether a cell could be a number, a time or a distribution.
func isValue(text string) bool {
	if name, rest, ok := strings.Cut(text, "("); ok && !strings.Contains(name, " ") && strings.ContainsFunc(rest, unicode.IsDigit) {
		return true
	}
	text = strings.TrimLeft(textutil.Plain(text), "+-.[>")
	return text != "" && text[0] >= '0' && text[0] <= '9'
}

// isWord reports whether a cell is a label, and no value or stand-in for one.
func isWord(text string) bool {
	const unknown textutil.Words = "tbd tbc unknown closed error"
	return strings.ContainsFunc(text, unicode.IsLetter) && !isValue(text) && !looksNumeric(text) && !IsMissing(text) &&
		!unknown.Has(textutil.Key(textutil.Shorten(text)))
}

// skipBeside removes the rows that only a table or note beside this one fills.
func (t *Table) skipBeside(rows []Row) []Row {
	if t.layout.Needs == nil || len(t.used) == len(t.columns) {
		return rows
	}
	group := t.used[0].group
	own := slices.DeleteFunc(slices.Clone(t.columns), func(c *Column) bool {
		return c.role.Name == "" && (c.group != group || c.Header == "" || c.IsHarmless())
	})
	beside := func(r Row) bool { return !slices.ContainsFunc(own, func(c *Column) bool { return c.Text(r) != "" }) }
	var gone []Row
	for _, r := range rows {
		if beside(r) {
			gone = append(gone, r)
		}
	}
	if len(gone) == 0 || len(gone) == len(rows) {
		return rows
	}
	t.setAside(gone, "beside")
	return slices.DeleteFunc(rows, beside)
}
