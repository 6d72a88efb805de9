package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

var errDamaged = errors.New("the file is not an xlsx workbook, or is damaged; save it again as .xlsx or CSV")

// readWorkbook fills a copy of blank from the chosen sheet, or else the first that holds the table.
func readWorkbook(src Source, blank Table) (t *Table, err error) {
	defer func() {
		if recover() != nil { // excelize indexes by what the file says
			t, err = nil, fmt.Errorf("%s: %w", src.Label(), errDamaged)
		}
	}()
	book, err := openWorkbook(src.Data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", src.Label(), err)
	}
	defer func() { _ = book.Close() }()
	sheets, err := candidateSheets(book, src.Sheet)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", src.Label(), err)
	}
	var nearest error
	for _, name := range sheets {
		t := blank
		t.name += ", sheet " + textutil.Quote(name)
		if t.sheet, err = describeSheet(book, name); err != nil {
			return nil, fmt.Errorf("%s: %w", t.name, err)
		}
		err := t.fill(func(limit int) ([]Row, error) { return t.sheet.rows(book, name, limit) })
		if elsewhere, ok := errors.AsType[*headerError](err); ok {
			t.sheet.explainFormulas(elsewhere)
			nearest = closerMatch(nearest, err)
			continue
		}
		if src.Sheet == "" && err == nil {
			t.accountForSheets(book, name)
		}
		return &t, err
	}
	return nil, nearest
}

// accountForSheets warns of the other sheets that hold more than notes.
func (t *Table) accountForSheets(book *excelize.File, read string) {
	sheets := book.GetSheetList()
	if len(sheets) > 1 {
		t.Notef("read sheet %s of %s; --sheet chooses another", textutil.Quote(read), textutil.QuoteAll(sheets))
	}
	var unread []string
	for _, name := range sheets {
		if name == read || headers.NoteSheets.Has(textutil.Key(name)) {
			continue
		}
		if top, _ := (sheet{}).rows(book, name, topRows); slices.ContainsFunc(top, func(r Row) bool { return len(r.filled()) > 1 || hasNumber(r) }) {
			unread = append(unread, textutil.Quote(name))
		}
	}
	if unread != nil {
		t.Warnf("only sheet %s is read, and not %s; say which you mean with --sheet NAME", textutil.Quote(read), listAll(unread))
	}
}

// describeSheet finds the sheet's part of the archive, and scans it.
func describeSheet(book *excelize.File, name string) (sheet, error) {
	part := func(matches func(path string) bool) (content []byte) {
		book.Pkg.Range(func(path, data any) bool {
			if matches(path.(string)) {
				content, _ = data.([]byte)
			}
			return content == nil
		})
		return content
	}
	var links struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:",attr"`
		}
	}
	if xml.Unmarshal(part(func(path string) bool { return strings.Contains(path, "_rels/workbook") }), &links) != nil {
		return sheet{}, errDamaged
	}
	id, content := book.WorkBook.Sheets.Sheet[slices.Index(book.GetSheetList(), name)].ID, []byte(nil)
	for _, link := range links.Relationship {
		if target := "/" + strings.TrimLeft(strings.ReplaceAll(link.Target, `\`, "/"), "./"); link.ID == id {
			content = part(func(path string) bool { return strings.HasSuffix("/"+path, target) })
		}
	}
	calc := book.WorkBook.CalcPr
	s, err := scanSheet(content, calc != nil && calc.FullCalcOnLoad != nil && *calc.FullCalcOnLoad, percentStyles(book))
	s.from1904 = book.WorkBook.WorkbookPr != nil && book.WorkBook.WorkbookPr.Date1904
	return s, err
}

func openWorkbook(data []byte) (*excelize.File, error) {
	if len(data) > maxBytes {
		return nil, errTooLarge
	}
	if err := checkExpansion(data); err != nil {
		return nil, err
	}
	// With equal limits excelize makes no temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		RawCellValue: true, UnzipSizeLimit: maxExpanded, UnzipXMLSizeLimit: maxExpanded,
	})
	if err != nil {
		return nil, errDamaged
	}
	return book, nil
}

// checkExpansion refuses a small archive that would fill memory. The declared
// sizes can be trusted, because archive/zip fails on reading past one.
func checkExpansion(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return errDamaged
	}
	if err := checkArchive(archive); err != nil {
		return err
	}
	room := uint64(maxExpanded)
	for _, part := range archive.File {
		if part.UncompressedSize64 > room {
			return fmt.Errorf("the workbook unpacks to over the limit of %d MiB; save the sheet alone, or as CSV", maxExpanded>>20)
		}
		room -= part.UncompressedSize64
	}
	elements := 0
	for _, part := range archive.File {
		content, err := unpack(part)
		// excelize takes the end of an unfinished sheet for the end of its rows.
		if err != nil || bytes.Contains(content, []byte("<sheetData>")) && !bytes.Contains(content, []byte("</sheetData>")) {
			return errDamaged
		}
		if name := strings.ToLower(part.Name); !strings.HasPrefix(name, "xl/worksheets/sheet") && !strings.HasPrefix(name, "xl/pivotcache/") {
			elements += bytes.Count(content, []byte("<")) - bytes.Count(content, []byte("</"))
		}
	}
	if elements > maxElements {
		return fmt.Errorf("the workbook's texts and styles are over the limit of %d XML elements; save the sheet as CSV", maxElements)
	}
	return nil
}

// unpack reads a part to its end, which verifies its checksum.
func unpack(part *zip.File) ([]byte, error) {
	r, err := part.Open()
	if err != nil {
		return nil, err
	}
	content := bytes.NewBuffer(make([]byte, 0, part.UncompressedSize64+bytes.MinRead))
	_, err = io.Copy(content, r)
	return content.Bytes(), errors.Join(err, r.Close())
}

func candidateSheets(book *excelize.File, chosen string) ([]string, error) {
	sheets := book.GetSheetList()
	if len(sheets) == 0 {
		return nil, errDamaged
	}
	if chosen == "" {
		visible := slices.DeleteFunc(slices.Clone(sheets), func(s string) bool {
			shown, err := book.GetSheetVisible(s)
			return err == nil && !shown
		})
		if len(visible) == 0 {
			return sheets, nil
		}
		return visible, nil
	}
	if i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(textutil.Printable(s), textutil.Printable(chosen)) }); i >= 0 {
		return sheets[i : i+1], nil
	}
	if n, err := strconv.Atoi(chosen); err == nil && n >= 1 && n <= len(sheets) {
		return sheets[n-1 : n], nil
	}
	return nil, fmt.Errorf("there is no sheet %s%s", textutil.Quote(chosen), textutil.Hint(chosen, sheets))
}

// rows returns stored values, not what their formats show: every digit is kept,
// and a time is a fraction of a day.
func (s sheet) rows(book *excelize.File, name string, limit int) ([]Row, error) {
	rows, err := book.Rows(name)
	if err != nil {
		return nil, fmt.Errorf("row 1: %w", errDamaged)
	}
	defer func() { _ = rows.Close() }()
	var g grid
	number := 1
	for ; len(g.rows) < limit && rows.Next(); number++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		switch {
		case err != nil:
			err = errDamaged
		case number > maxRows:
			err = errRows
		case len(cells) > maxColumns:
			err = errColumns
		default:
			for i := range cells {
				if cells[i] == "0" && s.formulas[place{number, i}] != "" {
					cells[i] = ""
				}
			}
			err = g.add(number, cells)
		}
		if err != nil {
			return g.rows, fmt.Errorf("row %d: %w", number, err)
		}
	}
	if rows.Error() != nil {
		return g.rows, fmt.Errorf("row %d: %w", number, errDamaged)
	}
	return g.rows, nil
}

// percentStyles returns the numbers of the cell styles that multiply by 100.
func percentStyles(book *excelize.File) map[string]bool {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return nil
	}
	formats := map[int]bool{9: true, 10: true} // 0% and 0.00%
	if book.Styles.NumFmts != nil {
		for _, f := range book.Styles.NumFmts.NumFmt {
			formats[f.NumFmtID] = strings.Contains(f.FormatCode, "%") && !strings.Contains(f.FormatCode, `%"`) && !strings.Contains(f.FormatCode, `\%`)
		}
	}
	styles := map[string]bool{}
	for i, xf := range book.Styles.CellXfs.Xf {
		if xf.NumFmtID != nil && formats[*xf.NumFmtID] {
			styles[strconv.Itoa(i)] = true
		}
	}
	return styles
}
