package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/desrun/desrun/internal/textutil"
)

// Sample is observations of one quantity, all finite.
type Sample struct {
	Values []float64
	Notes  []string
}

// ReadSample reads a column of numbers, with or without a header, or numbers
// separated by white space. Among several columns it takes the one with the
// role "value". Times such as 3:05 become seconds.
func ReadSample(src Source) (Sample, error) {
	if err := (Layout{Roles: []Role{{Name: "value"}}}).check(src); err != nil {
		return Sample{}, err
	}
	chosen := src.Columns["value"]
	if chosen == "" && !src.IsWorkbook() {
		if sample, err := readList(src); err != nil || sample.Values != nil {
			return sample, err
		}
	}
	t, err := read(src, findNumbers)
	if err != nil {
		return Sample{}, err
	}
	c, err := t.sampleColumn(chosen)
	if err != nil {
		return Sample{}, err
	}
	t.use(c, "value")
	if t.Rows = t.skip(t.Rows, "which has no value", func(r Row) bool { return c.Text(r) == "" }); len(t.Rows) >= minSummedRows {
		t.SkipSum(c)
	}
	values := make([]float64, len(t.Rows))
	clocks := false
	for i, r := range t.Rows {
		seconds, ok := Clock(c.Text(r))
		if !ok {
			if seconds, err = c.Number(r); err != nil {
				return Sample{}, err
			}
		}
		values[i], clocks = seconds, clocks || ok
	}
	if clocks {
		t.Notef("read times as mm:ss or h:mm:ss, and gave them in seconds")
	}
	t.NoteUnread("count counts frequency freq weight weights", "each row is one observation")
	return Sample{values, t.Notes()}, nil
}

// sampleColumn returns the chosen column, the one headed "value", or the only
// one with numbers that do more than count the rows.
func (t *Table) sampleColumn(chosen string) (*Column, error) {
	if chosen != "" {
		return t.byHeader(chosen)
	}
	if c, err := t.byHeader("value"); c != nil {
		return c, err
	}
	columns := t.numericColumns()
	if len(columns) > 1 && (t.header.Number > 0 || t.sep != ',') {
		columns = slices.DeleteFunc(columns, (*Column).countsRows)
	}
	switch {
	case len(columns) == 1:
		return columns[0], nil
	case len(columns) == 0 && len(t.columns) == 1:
		return t.columns[0], nil
	case len(columns) == 0:
		return nil, t.Errorf("no column holds a sample of numbers; choose one with --column value=HEADER")
	case t.header.Number == 0:
		return nil, t.Errorf("there are %d columns of numbers and no header; choose one with --column value=%d or, if the commas are decimal, add a header",
			len(columns), columns[0].index+1)
	}
	var names []string
	for _, c := range columns {
		names = append(names, c.Header)
	}
	return nil, t.Errorf("columns %s all hold numbers; choose one with --column value=HEADER", textutil.QuoteAll(names))
}

func (c *Column) countsRows() bool {
	values, err := c.Numbers()
	if err != nil || len(values) < 3 || values[0] != 0 && values[0] != 1 {
		return false
	}
	for i, x := range values {
		if x != values[0]+float64(i) {
			return false
		}
	}
	return true
}

// readList reads a text with several numbers to a line, separated by white space
// or, on a single line, by commas. It returns no values for any other text.
func readList(src Source) (Sample, error) {
	text, notes, err := src.Text()
	if err != nil {
		return Sample{}, err
	}
	between := unicode.IsSpace
	switch oneLine := !strings.Contains(text, "\n"); {
	case oneLine && (strings.Count(text, ",") > 1 && !strings.ContainsFunc(text, between) || strings.Contains(text, ", ")):
		between = func(r rune) bool { return r == ',' || unicode.IsSpace(r) }
	case !oneLine && (!isSpaced(text) || hasColumns(splitTop(text, spaces)) || hasTabbedHeader(text)):
		return Sample{}, nil
	}
	t := &Table{name: src.Label(), sep: spaces, notes: notes}
	t.setHeader(Row{cells: []string{""}})
	fields := 0
	for range strings.FieldsFuncSeq(text, between) {
		if fields++; fields > maxRows {
			return Sample{}, t.Errorf("the sample is over the limit of %d values; keep a part of it", maxRows)
		}
	}
	number := 0
	for line := range strings.Lines(text) {
		number++
		for field := range strings.FieldsFuncSeq(line, between) {
			if field[0] == '#' && !looksNumeric(field) || len(t.Rows) == 0 && !looksNumeric(field) {
				t.Notef("skipped lines of text above the numbers, and comments")
				break
			}
			t.Rows = append(t.Rows, Row{number, []string{field}})
		}
	}
	if len(t.Rows) < 2 {
		return Sample{}, nil
	}
	values, err := t.columns[0].Numbers()
	t.Notef("read all %d numbers as one sample; if they form columns, choose one with --column value=1", len(values))
	return Sample{values, t.Notes()}, err
}

// hasColumns reports whether rows split at white space are a table: they have a
// header, labels or row numbers.
func hasColumns(rows []Row) bool {
	rows = slices.DeleteFunc(rows, isComment)
	first := slices.IndexFunc(rows, func(r Row) bool { return looksNumeric(r.text(len(r.cells) - 1)) })
	if first < 0 {
		return true
	}
	data := rows[first:]
	if first > 0 && len(rows[first-1].cells) == len(data[0].cells) || !looksNumeric(data[len(data)-1].text(0)) {
		return true
	}
	return (&Column{table: &Table{Rows: data, sep: spaces}}).countsRows()
}

func hasTabbedHeader(text string) bool {
	return slices.ContainsFunc(splitTop(text, '\t'), func(r Row) bool { return len(r.cells) > 1 && !hasNumber(r) })
}
