package table

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/desrun/desrun/internal/textutil"
)

// Role is a job that a column can do.
type Role struct {
	Name    string
	Headers textutil.Words // the [Key] of each usual header, best first
	Filler  textutil.Words // that may stand before or after one of those
	Count   bool           // so a header with a unit, such as "staff hours", means something else
	Text    bool           // cells are not numbers, even if they look like 1.2 or 3,4
}

// Layout describes a kind of table.
type Layout struct {
	Roles []Role     // earlier ones choose their column first
	Needs [][]string // of each group, one role must have a column
	Named bool       // rows have names, so one such as "Summary" is data
}

func (l Layout) check(src Source) error {
	var names []string
	for _, role := range l.Roles {
		names = append(names, role.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(src.Columns)) {
		if !slices.Contains(names, name) {
			return fmt.Errorf("%s: --column names the unknown role %s%s", src.Label(), textutil.Quote(name), textutil.Hint(name, names))
		}
	}
	return nil
}

// find takes as header the first row that has the needed columns.
func (l Layout) find(t *Table, top []Row, chosen map[string]string) error {
	var nearest error
	notes := t.notes
	t.named = l.Named
	cells := 0
	for _, row := range top {
		if cells += len(row.cells); cells > 2*maxColumns { // enough for titles above the widest header
			break
		}
		t.setHeader(row)
		t.notes = slices.Clone(notes)
		problem := l.assign(t, chosen)
		missing := slices.IndexFunc(l.Needs, func(group []string) bool {
			return !slices.ContainsFunc(group, func(role string) bool { return t.Column(role) != nil })
		})
		if missing < 0 {
			return problem
		}
		if problem == nil {
			group := l.Needs[missing]
			problem = fmt.Errorf("%s, row %d: no column gives %s among %s; head one so, or name it with --column %s=HEADER",
				t.name, row.Number, strings.Join(group, " or "), textutil.QuoteAll(t.headers()), group[0])
		}
		nearest = closerMatch(nearest, &headerError{problem, len(t.used)})
	}
	return nearest
}

// assign gives out as many roles as it can, and returns the first problem.
func (l Layout) assign(t *Table, chosen map[string]string) (problem error) {
	give := func(c *Column, role Role, err error) {
		if c != nil {
			c.role = role
		}
		if problem == nil {
			problem = err
		}
	}
	for _, role := range l.Roles {
		if header := chosen[role.Name]; header != "" {
			c, err := t.byHeader(header)
			if c != nil && c.role.Name != "" {
				err = t.Errorf("column %s is chosen for both %s and %s; give each its own", c.label(), c.role.Name, role.Name)
			}
			give(c, role, err)
		}
	}
	for _, role := range l.Roles {
		if _, ok := chosen[role.Name]; !ok {
			c, err := t.usual(role)
			give(c, role, err)
		}
	}
	for _, c := range t.columns {
		if c.role.Name != "" {
			t.used = append(t.used, c)
		}
	}
	t.noteAlternatives(chosen)
	return problem
}

// byHeader returns the column that the user called header.
func (t *Table) byHeader(header string) (*Column, error) {
	header = textutil.Printable(header)
	for _, fold := range []func(string) string{strings.TrimSpace, strings.ToLower, textutil.Key} {
		want := fold(header)
		same := func(c *Column) bool { return want != "" && fold(c.Header) == want }
		i := slices.IndexFunc(t.columns, same)
		if i < 0 {
			continue
		}
		if j := slices.IndexFunc(t.columns[i+1:], same); j >= 0 {
			return t.columns[i], fmt.Errorf("%s, row %d: columns %d and %d are both headed %s; rename one, or choose it by number",
				t.name, t.header.Number, i+1, i+j+2, textutil.Quote(header))
		}
		return t.columns[i], nil
	}
	if n, err := strconv.Atoi(header); err == nil && n >= 1 && n <= len(t.columns) {
		return t.columns[n-1], nil
	}
	return nil, t.Errorf("there is no column %s%s", textutil.Quote(header), textutil.Hint(header, t.headers()))
}

// usual returns the free column whose header best names the role, if any.
func (t *Table) usual(role Role) (*Column, error) {
	rankOf := role.ranker()
	var best, tied *Column
	bestRank := 0
	for _, c := range t.columns {
		rank := rankOf(c.heading)
		switch {
		case rank < 0 || c.role.Name != "":
		case best == nil || rank < bestRank:
			best, tied, bestRank = c, nil, rank
		case rank == bestRank:
			tied = c
		}
	}
	if tied != nil {
		return best, fmt.Errorf("%s, row %d: columns %d (%s) and %d (%s) could both be %s; choose one with --column %s=%d",
			t.name, t.header.Number, best.index+1, best.label(), tied.index+1, tied.label(), role.Name, role.Name, best.index+1)
	}
	return best, nil
}

// noteAlternatives names the unused columns that could have given a number.
func (t *Table) noteAlternatives(chosen map[string]string) {
	for _, used := range t.used {
		role := used.role
		if role.Text || chosen[role.Name] != "" {
			continue
		}
		rankOf := role.ranker()
		var rivals []string
		for _, c := range t.columns {
			if c.role.Name == "" && rankOf(c.heading) >= 0 {
				rivals = append(rivals, c.Header)
			}
		}
		if rivals != nil {
			t.Notef("preferred %s to %s; --column %s=HEADER chooses another", used.label(), textutil.QuoteAll(rivals), role.Name)
		}
	}
}
