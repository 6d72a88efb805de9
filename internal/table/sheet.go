package table

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/desrun/desrun/internal/textutil"
)

// sheet is what a worksheet says besides its values.
type sheet struct {
	from1904 bool
	merged   []area
	hidden   map[int]bool     // by row
	formulas map[place]string // those with no stored value
	percent  map[place]bool   // the cells that show 0.8 as 80%
}

// place is a cell: its row from 1, and its column from 0.
type place struct{ row, column int }

// area is a range of merged cells, whose value is stored in the first.
type area struct{ first, last place }

func parsePlace(ref string) (place, error) {
	column, row, err := excelize.CellNameToCoordinates(ref)
	return place{row, column - 1}, err
}

// sheetScanner reads a sheet's XML as a stream. For the same facts excelize would
// hold the whole sheet as a tree.
type sheetScanner struct {
	sheet
	percentStyles  map[string]bool
	at             place
	element        string // the one that is open
	isText         bool   // the cell's formula gives text, which may be empty
	formula, value *string
	zeros          map[place]string // formulas with the value 0
	nonZero        bool             // some formula has another value
}

// scanSheet reads a sheet's XML. Some libraries store 0 for every formula, and set
// recalculate so that a spreadsheet computes them when it opens the file.
func scanSheet(content []byte, recalculate bool, percentStyles map[string]bool) (sheet, error) {
	s := sheetScanner{sheet: sheet{hidden: map[int]bool{}, formulas: map[place]string{}}, zeros: map[place]string{}}
	s.percent, s.percentStyles = map[place]bool{}, percentStyles
	if len(percentStyles) == 0 && !slices.ContainsFunc([]string{"mergeCell", "hidden=", "f>", "<f "}, func(mark string) bool { return bytes.Contains(content, []byte(mark)) }) {
		return s.sheet, nil
	}
	for decoder := xml.NewDecoder(bytes.NewReader(content)); ; {
		token, err := decoder.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			err = s.start(token)
		case xml.CharData:
			switch s.element {
			case "f":
				*s.formula += string(token)
			case "v":
				*s.value += string(token)
			}
		case xml.EndElement:
			if s.element = ""; token.Name.Local == "c" && s.formula != nil {
				s.endFormula()
			}
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return sheet{}, errDamaged
		}
	}
	if recalculate && !s.nonZero {
		maps.Copy(s.formulas, s.zeros)
	}
	return s.sheet, nil
}

func (s *sheetScanner) start(e xml.StartElement) (err error) {
	attribute := func(name string) string {
		if i := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
			return e.Attr[i].Value
		}
		return ""
	}
	switch s.element = e.Name.Local; s.element {
	case "row":
		if s.at = (place{s.at.row + 1, -1}); attribute("r") != "" {
			s.at.row, err = strconv.Atoi(attribute("r"))
		}
		if hidden, _ := strconv.ParseBool(attribute("hidden")); hidden {
			s.hidden[s.at.row] = true
		}
	case "c":
		if s.at.column++; attribute("r") != "" {
			s.at, err = parsePlace(attribute("r"))
		}
		s.formula, s.value, s.isText = nil, nil, attribute("t") == "str"
		if s.percentStyles[attribute("s")] {
			s.percent[s.at] = true
		}
	case "f":
		s.formula = new("")
	case "v", "is":
		s.value, s.isText = new(""), s.isText || s.element == "is"
	case "mergeCell":
		if from, to, ok := strings.Cut(attribute("ref"), ":"); ok {
			first, err1 := parsePlace(from)
			last, err2 := parsePlace(to)
			if err = errors.Join(err1, err2); last.row > first.row {
				s.merged = append(s.merged, area{first, last})
			}
		}
	}
	return err
}

func (s *sheetScanner) endFormula() {
	switch text := "=" + *s.formula; {
	case s.value == nil || *s.value == "" && !s.isText:
		s.formulas[s.at] = text
	case *s.value == "0":
		s.zeros[s.at] = text
	default:
		s.nonZero = true
	}
}

// fillMerged copies the value of cells merged over several rows into each of them
// that has other cells, and returns the columns that it changed. A merge across
// columns is a title, and stays in the first.
func (s sheet) fillMerged(rows []Row) map[int]bool {
	changed, steps := map[int]bool{}, 0
	for _, a := range s.merged {
		i, found := slices.BinarySearchFunc(rows, a.first.row, func(r Row, number int) int { return r.Number - number })
		if !found || rows[i].text(a.first.column) == "" {
			continue
		}
		value := rows[i].raw(a.first.column)
		// Only a damaged sheet, whose ranges overlap, can reach the limit.
		for i++; i < len(rows) && rows[i].Number <= a.last.row && steps < maxCells; i++ {
			steps += 1 + max(0, a.first.column-len(rows[i].cells))
			rows[i].set(a.first.column, value)
			changed[a.first.column] = true
		}
	}
	return changed
}

// headerRows returns the top rows in the order to try them as a header. Where two
// are merged in part, the lower comes first, joined with the upper.
func (s sheet) headerRows(top []Row) []Row {
	if s.merged == nil {
		return top
	}
	filled := make([]Row, len(top))
	for i, r := range top {
		filled[i] = Row{r.Number, slices.Clone(r.cells)}
	}
	s.fillMerged(filled)
	var order []Row
	for i, r := range top {
		if i+1 < len(top) && !hasNumber(filled[i+1]) && !isUnitsRow(top[i+1]) && !slices.Equal(filled[i+1].cells, top[i+1].cells) {
			order = append(order, joinHeaders(r, filled[i+1]))
		}
		order = append(order, r)
	}
	return order
}

// joinHeaders fills the gaps of the lower row from the upper, and passes down a unit
// such as that of "Duration (days)" to the columns that it spans.
func joinHeaders(upper, lower Row) Row {
	var unit Unit
	for i := range max(len(upper.cells), len(lower.cells)) {
		if upper.text(i) != "" {
			unit = parseHeading(upper.text(i)).unit
		}
		if lower.text(i) == "" {
			lower.set(i, upper.raw(i))
		} else if unit != "" && parseHeading(lower.text(i)).unit == "" {
			lower.set(i, fmt.Sprintf("%s (%s)", lower.text(i), unit))
		}
	}
	return lower
}

func (t *Table) fillMerged(rows []Row) {
	changed := t.sheet.fillMerged(rows)
	for _, c := range t.columns {
		switch {
		case !changed[c.index]:
		case c.role.Count || t.layout.Needs == nil && c.role.Name == "" && slices.ContainsFunc(rows, func(r Row) bool { return isNumber(c.Text(r)) }):
			t.Warnf("column %s has cells merged over several rows, and each row was given the whole value; unmerge them if it is their total", c.Label())
		default:
			t.Notef("gave the value of merged cells in column %s to each of their rows", c.Label())
		}
	}
}

// asShown rounds a stored number to the 15 digits that a spreadsheet shows, so
// that 2.2000000000000002 is 2.2.
func asShown(cell string) string {
	if len(cell) <= len("0.12345678901234") || len(cell) > len("-0.00001234567890123456") || !strings.Contains(cell, ".") {
		return cell
	}
	if x, err := strconv.ParseFloat(cell, 64); err == nil {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64)
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return cell
}

// formula returns the cell's formula if it has no stored value.
func (c *Column) formula(r Row) string { return c.table.sheet.formulas[place{r.Number, c.index}] }

const recalculateAdvice = "open the workbook in a spreadsheet and save it, which computes formulas"

// CheckFormulas returns an error if a cell of the column is a formula with no stored value.
func (c *Column) CheckFormulas() error {
	if len(c.table.sheet.formulas) == 0 {
		return nil
	}
	for _, r := range c.table.Rows {
		if formula := c.formula(r); formula != "" {
			return c.Errorf(r, "the formula %s has no stored value; %s", textutil.Quote(formula), recalculateAdvice)
		}
	}
	return nil
}

func (t *Table) checkFormulas() error {
	for _, c := range t.used {
		if err := c.CheckFormulas(); err != nil {
			return err
		}
	}
	return nil
}

// formulaRows returns the rows that hold formulas with no stored value, in order.
func (s sheet) formulaRows() []Row {
	numbers := map[int]bool{}
	for at := range s.formulas {
		numbers[at.row] = true
	}
	var rows []Row
	for _, number := range slices.Sorted(maps.Keys(numbers)) {
		rows = append(rows, Row{Number: number})
	}
	return rows
}

// explainFormulas adds a likely cause to an error that says the table is not there.
func (s sheet) explainFormulas(err *headerError) {
	if rows := s.formulaRows(); rows != nil {
		err.error = fmt.Errorf("%w\nthe formulas in %s have no stored value; %s", err.error, NameRows(rows), recalculateAdvice)
	}
}

// warnOfBlankFormulas names the rows that would be data if their formulas had values.
func (t *Table) warnOfBlankFormulas(all []Row) {
	lost := slices.DeleteFunc(t.sheet.formulaRows(), func(lost Row) bool {
		_, found := slices.BinarySearchFunc(all, lost.Number, func(r Row, number int) int { return r.Number - number })
		return found || lost.Number < t.header.Number
	})
	if len(lost) > 0 {
		t.Warnf("skipped %s, with nothing but formulas that have no stored value; %s", NameRows(lost), recalculateAdvice)
	}
}

func (t *Table) warnOfHidden() {
	if len(t.sheet.hidden) == 0 {
		return
	}
	hidden := slices.DeleteFunc(slices.Clone(t.Rows), func(r Row) bool { return !t.sheet.hidden[r.Number] })
	if verb := "is"; len(hidden) > 0 {
		if len(hidden) > 1 {
			verb = "are"
		}
		t.Warnf("%s %s hidden, but read like the others; show the hidden rows or delete them, or choose rows with --where", NameRows(hidden), verb)
	}
}

// ShowsPercent reports whether the column's cell in r holds a fraction that a spreadsheet shows as a percentage.
func (c *Column) ShowsPercent(r Row) bool {
	return c.table.sheet.percent[place{r.Number, c.index}] && isNumber(c.Text(r))
}
