package table

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/desrun/desrun/internal/textutil"
)

// NoColumnError says that a key of [Source.Where], or one of [Source.Columns] that
// ignores a column, names none. The choice may be meant for another file.
type NoColumnError struct {
	error
	Column string
}

// NoColumn returns the error for a file that has no such column.
func NoColumn(err error, column string) error { return &NoColumnError{err, column} }

// ignored returns the headers that the user wants left out.
func (t *Table) ignored() []string {
	roles := roleNames(t.layout)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(t.chosen)), func(name string) bool {
		return t.chosen[name] != "" || slices.Contains(roles, name)
	})
}

func (t *Table) checkIgnored() error {
	for _, name := range t.ignored() {
		c, _ := t.Find(name)
		if c == nil {
			known := append(t.headers(), roleNames(t.layout)...)
			return &NoColumnError{t.Errorf("--column names %s, which is no role and no column%s", textutil.Quote(name), textutil.Hint(name, known)), name}
		}
		c.dismissed = true // it may lie beyond the header
	}
	return nil
}

// keepWhere keeps the rows that have, in each column named, one of its values.
func (t *Table) keepWhere(where map[string][]string) error {
	if len(where) == 0 {
		return nil
	}
	matches := make([]int, len(t.Rows))
	var conditions []string
	for _, name := range slices.Sorted(maps.Keys(where)) {
		c, err := t.Find(name)
		if c == nil {
			if c = t.Column(name); c == nil {
				return &NoColumnError{err, name}
			}
		} else if err != nil {
			return err
		}
		texts := c.Texts()
		for _, value := range where[name] {
			if !slices.ContainsFunc(texts, t.equals(value)) {
				return t.Errorf("no row has %s in column %s%s", textutil.Quote(value), c.Label(), textutil.Hint(value, Distinct(texts)))
			}
		}
		wanted := t.equals(where[name]...)
		for i, text := range texts {
			if wanted(text) {
				matches[i]++
			}
		}
		c.dismissed = true
		conditions = append(conditions, c.Label()+" is "+textutil.QuoteAll(where[name]))
	}
	t.carryDown()
	all, kept := len(t.Rows), t.Rows[:0]
	for i, r := range t.Rows {
		if matches[i] == len(where) {
			kept = append(kept, r)
		}
	}
	if t.Rows = kept; len(kept) == 0 {
		return t.Errorf("there is no row where %s; leave out a --where", strings.Join(conditions, " and "))
	}
	t.Notef("kept %d of %s, where %s", len(kept), textutil.Count(all, "row"), strings.Join(conditions, " and "))
	return nil
}

// carryDown writes out the cells that a blank repeats, since the rows that hold them may go.
func (t *Table) carryDown() {
	for _, c := range t.used {
		if c.role.Carried {
			for i, text := range c.Texts() {
				t.Rows[i].set(c.index, text)
			}
		}
	}
}

func (r *Row) set(i int, text string) {
	r.cells = append(r.cells, make([]string, max(0, i+1-len(r.cells)))...)
	r.cells[i] = text
}

// equals returns a test for the cells that are one of the values: as text in any
// case, as a number, or as a workbook stores a date or a truth value.
func (t *Table) equals(values ...string) func(cell string) bool {
	texts, numbers := map[string]bool{}, map[float64]bool{}
	for _, value := range values {
		value = strings.ToLower(textutil.Printable(value))
		texts[value] = true
		date, dateErr := time.Parse(time.DateOnly, value)
		switch x, isNumber := withPoint(value); {
		case isNumber:
			numbers[x] = true
		case t.IsWorkbook() && dateErr == nil:
			numbers[date.Sub(t.Epoch()).Hours()/24] = true
		case t.IsWorkbook() && (value == "true" || value == "false"):
			texts[strconv.Itoa(strings.Count(value, "true"))] = true
		}
	}
	return func(cell string) bool {
		n := readNumber(asShown(cell))
		return texts[strings.ToLower(cell)] || n.byPoint && numbers[n.point] || !n.byPoint && n.byComma && numbers[n.comma]
	}
}

// Distinct returns each of the texts once, in order of first appearance.
func Distinct(texts []string) []string {
	seen := map[string]bool{}
	var distinct []string
	for _, text := range texts {
		if !seen[text] {
			seen[text], distinct = true, append(distinct, text)
		}
	}
	return distinct
}
