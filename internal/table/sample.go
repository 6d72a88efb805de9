package table

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

// MinSummedRows is the shortest table whose last row cannot be a sum by chance.
const MinSummedRows = 8

// everyColumn, as the header of the role "value", pools a grid of numbers.
const everyColumn = "*"

// Sample is observations of one quantity, all finite.
type Sample struct {
	Values []float64
	// Censored says of each value whether it is only a lower bound. It is nil if none is.
	Censored []bool
	// IsCount and IsMeasurement tell what the header or the cells show the quantity to be.
	IsCount, IsMeasurement bool

	Notes, Warnings []string
}

// ReadSample reads a column of numbers, with or without a header, or a grid or list
// of them. Among several columns it takes the one with the role "value". Times such
// as 3:05 become seconds.
func ReadSample(src Source) (Sample, error) {
	chosen := src.Columns["value"]
	if len(src.Columns)+len(src.Where) == 0 && !src.IsWorkbook() {
		if sample, err := readList(src); err != nil || sample.Values != nil {
			return sample, err
		}
	}
	if chosen == everyColumn {
		src.Columns = maps.Clone(src.Columns)
		src.Columns["value"] = ""
	}
	t, err := Read(src, headers.Sample)
	if err != nil {
		return Sample{}, err
	}
	columns, err := t.sampleColumns(chosen == everyColumn)
	if err != nil {
		return Sample{}, err
	}
	var s Sample
	if len(columns) == 1 {
		s, err = t.readColumn(columns[0])
	} else {
		s, err = t.readGrid(columns)
	}
	if err != nil {
		return Sample{}, err
	}
	for _, c := range t.Spare() { // the user has said which of the quantities is wanted
		if advice, _ := t.advice(c); chosen != "" && advice == "" {
			t.Dismiss(c)
		}
	}
	s.Notes, s.Warnings = t.Notes(), t.Warnings()
	return s, nil
}

// sampleColumns returns the chosen column, the one headed "value", or the only one
// with numbers that do more than label the rows. Only a grid gives several.
func (t *Table) sampleColumns(pool bool) ([]*Column, error) {
	if c := t.Column("value"); c != nil {
		return []*Column{c}, nil
	}
	columns := slices.DeleteFunc(slices.Clone(t.columns), func(c *Column) bool {
		return c.dismissed || !c.IsNumeric() || (c.role.Name != "" || c.isRuledOut()) && c.holdsFlags()
	})
	// Without a header, two columns between commas may be one with decimal commas.
	if t.hasHeader() || t.sep != ',' || len(columns) > 2 || shownMark(t.Rows, columns) == '.' {
		for _, isOther := range []func(*Column) bool{(*Column).CountsRows, (*Column).datesRows, (*Column).liesBeside} {
			if rest := slices.DeleteFunc(slices.Clone(columns), isOther); len(rest) > 0 {
				columns = rest
			}
		}
	}
	switch {
	case len(columns) == 0 && len(t.columns) == 1:
		return t.columns, nil
	case len(columns) == 0:
		return nil, t.Errorf("no column holds a sample of numbers; choose one with --column value=HEADER")
	case len(columns) == 1 || pool || !t.hasHeader() && len(columns) > 2 && areAlike(columns):
		return columns, nil
	case !t.hasHeader():
		return nil, t.Errorf("there are %d columns of numbers and no header; choose one with --column value=%d, or all with --column 'value=*' "+
			"or, if the commas are decimal, add a header", len(columns), columns[0].index+1)
	}
	return nil, t.Errorf("%s all hold numbers; choose one with --column value=HEADER, or all with --column 'value=*'", Labels(columns))
}

// datesRows reports whether the column holds ids, or says when the rows were observed.
func (c *Column) datesRows() bool {
	return c.Is(headers.Calendar+" id", headers.Entities+" "+headers.EntityFiller) &&
		!slices.ContainsFunc(c.table.Rows, func(r Row) bool { return strings.ContainsAny(c.Text(r), ".,") })
}

// liesBeside reports whether the column is beyond the header, as a summary beside the sample is.
func (c *Column) liesBeside() bool {
	return c.table.hasHeader() && c.index >= len(c.table.header.cells)
}

// areAlike reports whether the columns could be parts of one sample: their ranges overlap,
// or are too short to tell, and none is a column of flags.
func areAlike(columns []*Column) bool {
	const enough = 5
	highestLow, lowestHigh := math.Inf(-1), math.Inf(1)
	for _, c := range columns {
		var values []float64
		for _, r := range c.table.Rows {
			if x, err := c.Number(r); err == nil {
				values = append(values, x)
			}
		}
		if len(values) >= enough {
			highestLow, lowestHigh = max(highestLow, slices.Min(values)), min(lowestHigh, slices.Max(values))
			if !slices.ContainsFunc(values, func(x float64) bool { return x != 0 && x != 1 }) {
				return false
			}
		}
	}
	return highestLow <= lowestHigh
}

func (t *Table) readGrid(columns []*Column) (s Sample, err error) {
	for _, c := range columns {
		if err := c.CheckFormulas(); err != nil {
			return s, err
		}
		t.Dismiss(c)
	}
	t.Release("censored")
	t.Release("observed")
	if err := s.read(t, columns, nil); err != nil {
		return s, err
	}
	t.Notef("read the %d numbers in %s as one sample; --column value=%d takes one column", len(s.Values), Labels(columns), columns[0].index+1)
	return s, nil
}

func (t *Table) readColumn(c *Column) (s Sample, err error) {
	t.Release(c.role.Name)
	c.role, t.used = headers.Role{Name: "value"}, slices.Insert(t.used, 0, c)
	if err := c.CheckFormulas(); err != nil {
		return s, err
	}
	gaps := slices.DeleteFunc(slices.Clone(t.Rows), func(r Row) bool { return !IsMissing(c.Text(r)) })
	if len(gaps) == len(t.Rows) {
		return s, t.Errorf("column %s is empty; choose another with --column value=HEADER", c.Label())
	}
	if t.Rows = slices.DeleteFunc(t.Rows, func(r Row) bool { return IsMissing(c.Text(r)) }); len(gaps) > 0 {
		t.Warnf("skipped %s, with no value in column %s; the fit is biased if values are missing because of their size", NameRows(gaps), c.Label())
	}
	if len(t.Rows) >= MinSummedRows {
		t.SkipSum(c)
	}
	if c.Is(headers.Frequencies, "") {
		t.Warnf("column %s is taken as the observations; if it says how often each value was seen, write each value that many times", c.Label())
	}
	s.IsMeasurement = c.Unit != "" && !c.Mentions(headers.Rates) || c.Mentions(headers.Times) || t.Column("unit") != nil
	err = s.read(t, []*Column{c}, t.censoring(c))
	s.IsCount = !s.IsMeasurement && c.Mentions(headers.Counts)
	return s, err
}

// read takes the columns' cells row by row. Times in several units become seconds.
func (s *Sample) read(t *Table, columns []*Column, censored func(Row) bool) error {
	var units []Unit
	for _, r := range t.Rows {
		for _, c := range columns {
			if IsMissing(c.Text(r)) {
				if c.Text(r) != "" {
					t.Warnf("skipped the cells that say %s; the fit is biased if values are missing because of their size", textutil.Quote(c.Text(r)))
				}
				continue
			}
			text, bound := cutBound(c.Text(r))
			x, unit, err := c.quantity(r, text)
			if err != nil {
				return err
			}
			s.Values, s.Censored, units = append(s.Values, x), append(s.Censored, bound || censored != nil && censored(r)), append(units, unit)
		}
	}
	if !slices.Contains(s.Censored, true) {
		s.Censored = nil
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(units)))
	if i := slices.Index(distinct, HourMinSec); i >= 0 {
		t.Notef("read times as mm:ss or h:mm:ss, and gave them in seconds")
		distinct, s.IsMeasurement = slices.Delete(distinct, i, i+1), true
	}
	if len(distinct) < 2 {
		return nil
	}
	for i, unit := range units {
		if unit != HourMinSec && unit.Seconds() == 0 {
			return t.Errorf("the values are in several units, and %v has none of fixed length; give them all in one", s.Values[i])
		}
		s.Values[i] *= cmp.Or(unit.Seconds(), 1)
	}
	t.Notef("the values are in several units, so gave them all in seconds")
	return nil
}

// quantity reads a number with its unit. A clock's time is in seconds, with the unit [HourMinSec].
func (c *Column) quantity(r Row, text string) (float64, Unit, error) {
	if seconds, ok := Clock(text); ok {
		return seconds, HourMinSec, nil
	}
	text, unit := cutTimeUnit(text)
	x, err := c.Parse(r, text)
	return x, cmp.Or(unit, c.UnitIn(r)), err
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
	t.setHeader(Row{}, 1)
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
	var s Sample
	err = s.read(t, t.columns, nil)
	t.Notef("read all %d numbers as one sample; if they form columns, choose one with --column value=1", len(s.Values))
	s.Notes = t.Notes()
	return s, err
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
	return (&Column{table: &Table{Rows: data, sep: spaces}}).CountsRows()
}

func hasTabbedHeader(text string) bool {
	return slices.ContainsFunc(splitTop(text, '\t'), func(r Row) bool { return len(r.cells) > 1 && !hasNumber(r) })
}
