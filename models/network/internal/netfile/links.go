package netfile

import (
	"regexp"
	"strings"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
)

// link is a link as written, between rows.
type link struct {
	from, to *task
	kind     LinkType
	lag      span
	column   *table.Column
	owner    *task // whose row holds it
}

func (l link) errorf(format string, args ...any) error {
	return l.column.Errorf(l.owner.row, format, args...)
}

var (
	// The second four are Microsoft Project's German names.
	linkTypes = map[string]LinkType{"FS": FS, "SS": SS, "FF": FF, "SF": SF, "EA": FS, "AA": SS, "EE": FF, "AE": SF}

	typedLink    = regexp.MustCompile(`^(.+?)[ :]*(FS|SS|FF|SF|fs|ss|ff|sf)\s*(?:([+-])\s*([\d.].*))?$`)
	germanLink   = regexp.MustCompile(`^(\d+)(EA|AA|EE|AE)\s*(?:([+-])\s*([\d.].*))?$`)
	laggedLink   = regexp.MustCompile(`^(.+?)\s*()(?:(\+)\s*([\d.].*))$`)
	linkWithLead = regexp.MustCompile(`^(.+?)\s*()(-)\s*([\d.][\d.,]*\s*[\pL%]+\??)$`) // a unit tells it from an id such as A-1
	openLag      = regexp.MustCompile(`[+-]\s*\d+$`)
	restOfLag    = regexp.MustCompile(`^\d+\s*([\pL%]+\??)$`)
	listBrackets = strings.NewReplacer("[", "", "]", "", "{", "", "}", "", "(", "", ")", "", "'", "", `"`, "")
)

// isNone reports whether a cell says that there is nothing. A formula that failed does not.
func isNone(text string) bool {
	return table.IsMissing(text) && !strings.HasPrefix(text, "#") || text == "[]"
}

func (r *reader) find(id string) *task {
	if t := r.byID[id]; t != nil {
		return t
	}
	return r.byFold[fold(id)]
}

// readLinks reads both columns, which may state a link twice.
func (r *reader) readLinks() error {
	for _, role := range []string{"predecessors", "successors"} {
		c := r.Column(role)
		if c == nil {
			continue
		}
		for _, t := range r.tasks {
			if err := r.readCell(c, t, role == "successors"); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reader) readCell(c *table.Column, t *task, forward bool) error {
	text := textutil.Plain(textutil.Printable(strings.ReplaceAll(c.Raw(t.row), "\n", ";")))
	for _, item := range r.items(text) {
		l, ok, err := r.parseLink(link{column: c, owner: t, to: t}, item)
		if err != nil {
			return err
		}
		if !ok {
			if isNone(item) || fold(item) == "0" {
				continue
			}
			return r.unknown(l, item)
		}
		if l.from == t {
			return l.errorf("%s is linked to itself; remove that link", textutil.Quote(t.id))
		}
		if forward {
			l.from, l.to = l.to, l.from
		}
		l.from.linked, l.to.linked, l.to.before = true, true, append(l.to.before, l.from)
		if r.links = append(r.links, l); len(r.links) > maxLinks {
			return l.errorf("the project is over the limit of %d links", maxLinks)
		}
	}
	return nil
}

func (r *reader) unknown(l link, item string) error {
	if strings.HasSuffix(item, "...") {
		return l.errorf("the list is cut short at %s, as Microsoft Project does to long ones; complete it", textutil.Quote(item))
	}
	if m := typedLink.FindStringSubmatch(item); m != nil {
		item = m[1]
	}
	var ids []string
	for _, t := range r.tasks {
		ids = append(ids, t.id)
	}
	return l.errorf("no activity has the id %s%s", textutil.Quote(item), textutil.Hint(item, ids))
}

// items cuts a list of links, but never within an id or a lag's decimal comma.
func (r *reader) items(text string) []string {
	if text == "" {
		return nil
	}
	if r.find(text) != nil {
		return []string{text}
	}
	var items []string
	for group := range strings.FieldsFuncSeq(text, func(c rune) bool { return c == ';' || c == '|' }) {
		if group = strings.TrimSpace(group); r.find(group) != nil {
			items = append(items, group)
			continue
		}
		parts := strings.Split(group, ",")
		for i := 0; i < len(parts); i++ {
			item := parts[i]
			if i+1 < len(parts) && splitsLag(item, parts[i+1]) {
				i++
				item += "," + parts[i]
			}
			items = append(items, r.words(strings.TrimSpace(item))...)
		}
	}
	return items
}

// splitsLag reports whether a comma between a and b is decimal, as in 3FS+1,5 days.
func splitsLag(a, b string) bool {
	if !openLag.MatchString(a) {
		return false
	}
	m := restOfLag.FindStringSubmatch(b)
	if m == nil {
		return false
	}
	_, _, isUnit := parseUnit(m[1])
	return isUnit
}

// words splits "A B" and "A and B" if each part is an id, and unwraps "['A']".
func (r *reader) words(item string) []string {
	if !strings.ContainsAny(item, ` &/[]{}()'"`) || r.find(item) != nil || isNone(item) {
		return []string{item}
	}
	bare := strings.TrimSpace(listBrackets.Replace(item))
	if r.find(bare) != nil {
		return []string{bare}
	}
	var ids []string
	for word := range strings.FieldsFuncSeq(bare, func(c rune) bool { return c == ' ' || c == '&' || c == '/' }) {
		m := typedLink.FindStringSubmatch(word)
		switch {
		case r.find(word) != nil || m != nil && r.find(m[1]) != nil:
			ids = append(ids, word)
		case word != "and":
			return []string{item}
		}
	}
	return ids
}

// parseLink completes l from an item such as 3, 4SS or 12FS-1d. It reports
// whether the item names a task.
func (r *reader) parseLink(l link, item string) (link, bool, error) {
	if l.from = r.find(item); l.from != nil {
		return l, true, nil
	}
	for _, form := range []*regexp.Regexp{typedLink, germanLink, laggedLink, linkWithLead} {
		m := form.FindStringSubmatch(item)
		if m == nil {
			continue
		}
		if l.from = r.find(m[1]); l.from == nil {
			continue
		}
		if l.kind = linkTypes[strings.ToUpper(m[2])]; m[4] == "" {
			return l, true, nil
		}
		var err error
		l.lag, err = parseSpan(l.column, l.owner.row, m[3]+m[4])
		if err == nil && m[2] == "" && l.lag.unit == "" && r.find(m[4]) != nil {
			err = l.errorf("%s could be two activities or a lag; write %s or %s",
				textutil.Quote(item), textutil.Quote(m[1]+","+m[4]), textutil.Quote(m[1]+"FS+"+m[4]))
		}
		return l, true, err
	}
	return l, false, nil
}

func (r *reader) addLinks(p *Project) error {
	seen := make(map[Link]bool, len(r.links))
	for _, l := range r.links {
		lag, err := r.lagOf(l)
		if err != nil {
			return err
		}
		out := Link{Type: l.kind, Lag: lag}
		if out.From, out.To, err = l.ends(); err != nil {
			return err
		}
		if !seen[out] {
			seen[out] = true
			p.Links = append(p.Links, out)
		}
	}
	return nil
}

func (r *reader) lagOf(l link) (float64, error) {
	if l.lag.unit != table.Percent {
		return r.convert(l.lag), nil
	}
	if l.from.children != nil || l.from.duration.Spec != "" {
		return 0, l.errorf("a lag in percent needs %s to have a duration in numbers; give the lag as a time", textutil.Quote(l.from.id))
	}
	r.Notef("fixed each lag in percent at that share of its predecessor's likely duration")
	return l.from.duration.Likely * l.lag.amount / 100, nil
}
