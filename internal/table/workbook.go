package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/desrun/desrun/internal/textutil"
)

var errDamaged = errors.New("the file is not an xlsx workbook, or is damaged; save it again as .xlsx or CSV")

// readWorkbook reads the chosen sheet, or else the first that holds the table.
func readWorkbook(src Source, find finder) (t *Table, err error) {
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
	for _, sheet := range sheets {
		t := &Table{name: src.Label() + ", sheet " + textutil.Quote(sheet), sep: inWorkbook}
		if props, err := book.GetWorkbookProps(); err == nil && props.Date1904 != nil {
			t.from1904 = *props.Date1904
		}
		err := t.fill(find, func(limit int) ([]Row, error) { return sheetRows(book, sheet, limit) })
		if _, elsewhere := errors.AsType[*headerError](err); elsewhere {
			nearest = closerMatch(nearest, err)
			continue
		}
		if len(sheets) > 1 {
			t.Notef("read sheet %s of %s; --sheet chooses another", textutil.Quote(sheet), textutil.QuoteAll(sheets))
		}
		return t, err
	}
	return nil, nearest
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

// sheetRows returns stored values, not what their formats show: 15 digits are
// kept, and a time is a fraction of a day.
func sheetRows(book *excelize.File, sheet string, limit int) ([]Row, error) {
	rows, err := book.Rows(sheet)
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
