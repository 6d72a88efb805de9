package table

import (
	"slices"
	"strings"

	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

// censoring returns a test for the rows whose value is only a lower bound, or nil
// if no column says so. It releases the columns that turn out to mean something else.
func (t *Table) censoring(value *Column) (censored func(Row) bool) {
	for _, role := range []string{"censored", "observed"} {
		c := t.Column(role)
		if c == nil {
			continue
		}
		certain := t.chosen[role] != "" || c.Is(headers.PlainCensoring, "")
		test := func(r Row) bool { yes, _ := c.saysCensored(r); return yes }
		always := !slices.ContainsFunc(t.Rows, func(r Row) bool { return !test(r) })
		switch flags := c.holdsFlags(); {
		case flags && censored != nil, !certain && (always || value.Mentions(headers.Services)):
			t.Dismiss(c)
			continue
		case !flags:
			t.Dismiss(c)
			t.Warnf("column %s is not read, so no value is censored by it: it needs 1 or 0, or yes or no, in every row; --column %s= ignores it", c.Label(), role)
			continue
		}
		censored = test
		first := slices.IndexFunc(t.Rows, censored)
		if first < 0 {
			continue
		}
		say := t.Warnf
		if certain || value.Mentions(headers.Patience) {
			say = t.Notef
		}
		say("where column %s is %s, the value is taken as censored: only known to be exceeded; --column %s=HEADER confirms that, and --column %s= takes every value as exact",
			c.Label(), textutil.Quote(c.Text(t.Rows[first])), role, role)
	}
	return censored
}

func (c *Column) holdsFlags() bool {
	return !slices.ContainsFunc(c.table.Rows, func(r Row) bool { _, ok := c.saysCensored(r); return !ok })
}

// saysCensored reads a cell of the column with the role "censored" or "observed".
func (c *Column) saysCensored(r Row) (censored, ok bool) {
	switch key := textutil.Key(strings.TrimSuffix(c.Text(r), ".0")); {
	case headers.Yes.Has(key):
		return c.role.Name == "censored", true
	case headers.No.Has(key) || key == "":
		return c.role.Name != "censored", true
	default:
		return headers.Cut.Has(key), headers.Cut.Has(key) || headers.Ended.Has(key)
	}
}
