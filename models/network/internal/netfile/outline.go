package netfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
)

const maxDepth = 100 // of the outline

// readOutline finds the summary rows: those with deeper rows below them.
func (r *reader) readOutline() error {
	depths, from, err := r.depths()
	if err != nil {
		return err
	}
	var open []int // rows that the next may lie within
	for i, t := range r.tasks {
		if t.id == "" && t.name == "" || depths[i] < 0 {
			continue
		}
		for len(open) > 0 && depths[open[len(open)-1]] >= depths[i] {
			open = open[:len(open)-1]
		}
		if len(open) > 0 {
			t.parent = r.tasks[open[len(open)-1]]
			t.parent.children = append(t.parent.children, t)
		}
		if open = append(open, i); len(open) > maxDepth {
			return r.ids.Errorf(t.row, "the outline is over the limit of %d levels", maxDepth)
		}
	}
	if from != byLevel {
		r.undoFalseSummaries(from)
	}
	for _, l := range r.links {
		if l.from.holds(l.to) || l.to.holds(l.from) {
			return l.errorf("%s and %s are a summary and a task within it, which cannot be linked; remove the link or fix the outline",
				textutil.Quote(l.from.id), textutil.Quote(l.to.id))
		}
	}
	return r.checkMarkedSummaries()
}

// source is what shows the outline.
type source int

const (
	byLevel source = iota
	byIndent
	byID
)

// depths returns each task's depth, or -1: from the level column, else from the
// indentation of names, else from ids such as 2 and 2.1.
func (r *reader) depths() ([]int, source, error) {
	if c := r.Column("level"); c != nil {
		if key := textutil.Key(c.Header); key == "wbs" || key == "outlinenumber" {
			return r.depthsOfNumbers(c), byLevel, nil
		}
		if depths, err := r.levels(c); depths != nil || err != nil {
			return depths, byLevel, err
		}
		r.Release("level")
	}
	depths := make([]int, len(r.tasks))
	names := cmp.Or(r.Column("name"), r.ids)
	for i, t := range r.tasks {
		raw := indents.Replace(names.Raw(t.row))
		depths[i] = (len(raw) - len(strings.TrimLeft(raw, " "))) / 2 // one space is a typing error
	}
	if len(depths) > 0 && slices.Min(depths) < slices.Max(depths) {
		return depths, byIndent, nil
	}
	return r.depthsOfNumbers(r.ids), byID, nil
}

var indents = strings.NewReplacer("\u00a0", " ", "\t", "  ")

// depthsOfNumbers reads outline numbers: 1, 1.1, 1.2, 2.
func (r *reader) depthsOfNumbers(c *table.Column) []int {
	depths := make([]int, len(r.tasks))
	var open []string
	for i, t := range r.tasks {
		number := c.Text(t.row)
		if number == "" {
			depths[i] = -1
			continue
		}
		for len(open) > 0 && !strings.HasPrefix(number, open[len(open)-1]) {
			open = open[:len(open)-1]
		}
		depths[i], open = len(open), append(open, strings.TrimSuffix(number, ".0")+".")
	}
	return depths
}

// levels reads outline levels: 1, 2, 2, 1. It returns none if a column headed
// just "level" does not behave like them.
func (r *reader) levels(c *table.Column) ([]int, error) {
	depths := make([]int, len(r.tasks))
	vague := textutil.Key(c.Header) == "level"
	last := 1.0
	for i, t := range r.tasks {
		if c.Text(t.row) == "" && !r.hasDuration(t.row) {
			depths[i] = -1
			continue
		}
		level, err := c.Number(t.row)
		valid := err == nil && level >= 0 && level <= maxDepth && level == float64(int(level))
		if vague && (!valid || level > last+1 || level > last && i > 0 && slices.Contains(t.before, r.tasks[i-1])) {
			return nil, nil
		}
		if !valid {
			return nil, c.Errorf(t.row, "%s is not an outline level; write 1 for the top, 2 below it, and so on", textutil.Quote(c.Text(t.row)))
		}
		depths[i], last = int(level), level
	}
	return depths, nil
}

// undoFalseSummaries makes an activity again of a row with a duration that
// only looks like a summary: a row below follows it, or its one "task" may just
// have been inserted as 2.5 between 2 and 3.
func (r *reader) undoFalseSummaries(from source) {
	ordinary := map[*task]bool{}
	for _, l := range r.links {
		if l.from.holds(l.to) {
			ordinary[l.from] = true
		}
	}
	for _, t := range r.tasks {
		if (ordinary[t] || from == byID && len(t.children) == 1) && r.hasDuration(t.row) {
			ordinary[t] = true
		} else {
			delete(ordinary, t)
		}
		t.children = nil
		for t.parent != nil && ordinary[t.parent] {
			t.parent = t.parent.parent
		}
		if t.parent != nil {
			t.parent.children = append(t.parent.children, t)
		}
	}
}

// checkMarkedSummaries deals with summaries whose tasks the outline does not show.
func (r *reader) checkMarkedSummaries() error {
	for _, t := range r.tasks {
		if t.children != nil || !r.isMarked(t, "summary", "summary") {
			continue
		}
		if t.linked {
			return r.ids.Errorf(t.row, "summary %s has links, but nothing shows which tasks it holds; add the column Outline Level", textutil.Quote(t.id))
		}
		t.children = []*task{}
	}
	return nil
}

func (t *task) holds(other *task) bool {
	for other = other.parent; other != nil && other != t; {
		other = other.parent
	}
	return other == t
}
