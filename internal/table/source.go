package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/desrun/desrun/internal/textutil"
)

// Limits on what is read, far above real use. Past one, a file is refused
// before it can exhaust memory.
const (
	maxBytes     = 64 << 20
	maxLongBytes = 1 << 30 // of a file that is read a row at a time
	maxRows      = 2_000_000
	maxColumns   = 4096
	maxCell      = 4 << 20 // bytes; a milestone may list every other activity
	maxCells     = 10_000_000
	maxExpanded  = 64 << 20  // a workbook's parts, unpacked
	maxElements  = 2_000_000 // XML elements in the parts of a workbook that are held as trees
)

// Source is a file's contents and the user's choices about reading it.
type Source struct {
	Name  string // for messages
	Data  []byte
	Sheet string // of a workbook; empty for the first that holds the table

	// Columns maps a role to the header, or the number from 1, of its column.
	// An empty header leaves the role without a column. A key that is no
	// role must have an empty header: it is the header of a column to ignore.
	Columns map[string]string
	// Where keeps only the rows that have, under each header, one of its values.
	Where map[string][]string
}

// Load reads the file or pipe at path, unless it is over the size limit.
func Load(path string) (Source, error) { return LoadLong(path, func(Source) bool { return false }) }

// LoadLong is like Load, but allows a far longer file if its first part passes isLong. Only [Scan]
// and [Source.Chunks] can read such a file.
func LoadLong(path string, isLong func(head Source) bool) (Source, error) {
	data, err := readLimited(path, isLong)
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return Source{}, fmt.Errorf("%s: %w", textutil.Printable(path), err)
	}
	return Source{Name: path, Data: data}, nil
}

var errTooLarge = fmt.Errorf("the file is over the limit of %d MiB; keep only the rows and columns needed", maxBytes>>20)

var errTooLong = fmt.Errorf("the log is over the limit of %d GiB; keep only the recent weeks", maxLongBytes>>30)

func readLimited(path string, isLong func(Source) bool) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("this is a directory; name a file in it")
	case info.Mode()&fs.ModeDevice != 0:
		return nil, errors.New("this is a device; name a file or a pipe")
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	from := bufio.NewReaderSize(f, headBytes)
	limit, tooLarge := maxBytes, errTooLarge
	if head, _ := from.Peek(headBytes); len(head) == headBytes && isLong(Source{Name: path, Data: head}) { // an error recurs below
		limit, tooLarge = maxLongBytes, errTooLong
	}
	if info.Size() > int64(limit) {
		return nil, tooLarge
	}
	// A pipe has no size. Chunks keep an endless one from costing more than the limit.
	var chunks [][]byte
	for size, total := int(info.Size())+1, 0; ; size = 1 << 20 {
		chunk := make([]byte, size)
		n, err := io.ReadFull(from, chunk)
		chunks, total = append(chunks, chunk[:n]), total+n
		switch {
		case total > limit:
			return nil, tooLarge
		case err == nil:
		case !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
			return nil, err
		case len(chunks) == 1:
			return chunks[0], nil
		default:
			return bytes.Join(chunks, nil), nil
		}
	}
}

// Label returns the file's name, fit for a message.
func (s Source) Label() string {
	if s.Name == "" {
		return "input"
	}
	return textutil.Printable(s.Name)
}
