package part

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/desrun/desrun/experiment/internal/frames"
	"github.com/desrun/desrun/stats"
)

// A File is a stored part being read. Call ReadStudy, ReadMemo and ReadPart in
// that order, as far as they are needed. Memory grows only as the bytes arrive,
// so a false count costs nothing.
type File struct {
	Header
	Format int
	// HeaderJSON is the header as it is stored.
	HeaderJSON []byte

	r   io.Reader
	buf bytes.Buffer
	err error // the first, while the units are read
}

// Open reads the header of a stored part.
func Open(r io.Reader) (*File, error) {
	start := make([]byte, len(magic)+1)
	switch n, err := io.ReadFull(r, start); {
	case errors.Is(err, io.EOF):
		return nil, errors.New("it is empty")
	case !bytes.HasPrefix([]byte(magic), start[:min(n, len(magic))]):
		return nil, errors.New("it is not a checkpoint or shard, or its beginning is damaged")
	case err != nil:
		return nil, Damaged(err)
	case start[n-1] < 1 || start[n-1] > Format:
		return nil, fmt.Errorf("it has format version %d, and this program reads up to version %d", start[n-1], Format)
	}
	f := &File{Format: int(start[len(magic)]), r: frames.NewReader(r)}
	var text bytes.Buffer
	if err := f.section(&text, maxHeader); err != nil {
		return nil, err
	}
	f.HeaderJSON = text.Bytes()
	if err := json.Unmarshal(f.HeaderJSON, &f.Header); err != nil {
		return nil, Damaged(err)
	}
	if !f.consistent() {
		return nil, Damaged(errCounts)
	}
	return f, nil
}

func (f *File) section(dst io.Writer, limit uint32) error {
	var size uint32
	if err := binary.Read(f.r, binary.LittleEndian, &size); err != nil {
		return Damaged(err)
	}
	if size > limit {
		return Damaged(fmt.Errorf("a section of %d bytes is over the limit", size))
	}
	if _, err := io.CopyN(dst, f.r, int64(size)); err != nil {
		return Damaged(err)
	}
	return nil
}

// Studies remembers the studies of the files read so far, so that equal ones are decoded once.
type Studies map[[sha256.Size]byte]*Study

// ReadStudy returns the study that a file of format 2 or later describes.
func (f *File) ReadStudy(known Studies) (*Study, error) {
	var text bytes.Buffer
	if err := f.section(&text, maxStudy); err != nil {
		return nil, err
	}
	length := text.Len()
	if err := f.section(&text, maxStudy); err != nil {
		return nil, err
	}
	digest := sha256.Sum256(text.Bytes())
	if known[digest] != nil {
		return known[digest], nil
	}
	s := new(Study)
	if err := json.Unmarshal(text.Next(length), s); err != nil {
		return nil, Damaged(err)
	}
	if err := s.Link(); err != nil {
		return nil, Damaged(err)
	}
	if text.Len() > 0 {
		fitted := File{r: &text}
		if s.Fitted = fitted.moments(s); fitted.err != nil {
			return nil, Damaged(fitted.err)
		}
	}
	known[digest] = s
	return s, nil
}

// ReadMemo copies the memo to w.
func (f *File) ReadMemo(w io.Writer) error { return f.section(w, maxMemo) }

// ReadPart reads the units, which s describes.
func (f *File) ReadPart(s *Study) (*Part, error) {
	if !f.fits(s) {
		return nil, Damaged(errCounts)
	}
	p, width, first := &Part{Study: s, Progress: f.Progress, Faults: f.Faults}, int64(s.Width()), f.First
	for _, e := range f.Segments {
		segment := Segment{First: first, End: e.End}
		if e.Tally {
			segment.Tally = f.tallyOf(s, e.End-first)
		} else {
			segment.Rows = f.floats((e.End - first) * width)
		}
		p.Segments, first = append(p.Segments, segment), e.End
	}
	if f.Format == 1 && f.First == 0 && f.End >= s.Chunk {
		if rows := f.floats(s.Chunk * width); f.err == nil && p.Segments[0].Tally != nil {
			p.Segments[0].Tally.addToBuckets(0, rows)
		}
	}
	p.Samples = f.floats(p.Runs() * int64(s.Visible()*s.SampleWidth()))
	p.Tangents = map[EstimandID]Tangent{}
	for _, e := range s.Estimands {
		if e.IsCoded() && f.Format > 1 {
			p.Tangents[e.ID()] = f.floats(int64(tangentSize(e)))
		}
		if e.HasExtremes() && f.Format > 1 {
			*p.ExtremesOf(e.ID()) = f.extremes()
		}
	}
	for grid := 0; grid < len(s.Grids()) && f.err == nil; grid++ {
		f.readHistogram(p.HistogramOf(grid))
	}
	if f.err != nil {
		return nil, Damaged(f.err)
	}
	if _, err := f.r.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		return nil, Damaged(errors.New("it goes on past its end"))
	}
	return p, nil
}

func (f *File) bytes(n int) []byte {
	f.buf.Reset()
	if f.err == nil {
		_, f.err = io.CopyN(&f.buf, f.r, int64(n))
	}
	return f.buf.Bytes()
}

func (f *File) floats(n int64) []float64 {
	var values []float64
	for n > 0 && f.err == nil {
		some := int(min(n, floatsAtOnce))
		if cap(values)-len(values) < some {
			values = slices.Grow(values, int(min(n, int64(max(some, 3*len(values))))))
		}
		for b := f.bytes(8 * some); len(b) >= 8; b = b[8:] {
			values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(b)))
		}
		n -= int64(some)
	}
	return values
}

func (f *File) moments(s *Study) *Tally {
	const momentsHeader = 13
	t := new(Tally)
	for i := 0; i < len(s.Groups) && f.err == nil; i++ {
		g := &s.Groups[i]
		for range g.Folds {
			m := new(stats.Moments)
			if b := f.bytes(momentsHeader + 4*g.Dim()*(g.Dim()+3)); f.err == nil {
				f.err = m.UnmarshalBinary(b)
			}
			t.moments = append(t.moments, m)
		}
	}
	return t
}

// tallyOf reads the tally of that many units.
func (f *File) tallyOf(s *Study, units int64) *Tally {
	t := f.moments(s)
	if f.Format > 1 {
		t.counts, t.sums = f.floats(int64(s.buckets())), f.floats(int64(s.buckets()*s.Width()))
	} else if f.err == nil {
		t.counts, t.sums = make([]float64, s.buckets()), make([]float64, s.buckets()*s.Width())
	}
	for i := 0; i < len(s.Groups) && f.err == nil; i++ {
		g, total := &s.Groups[i], int64(0)
		for _, m := range t.Of(g) {
			if total += m.N(); m.N() > units/int64(g.Folds)+1 {
				f.err = errCounts
			}
		}
		if total != units {
			f.err = errCounts
		}
	}
	return t
}
