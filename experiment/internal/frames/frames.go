// Package frames stores a stream of bytes compressed and checksummed, in frames
// that are each checked before any of their content is handed out.
//
// A frame is its packed length, up to 1 MiB of content packed by DEFLATE, and the
// CRC-32C of the lengths and packed bytes of all frames so far. Lengths and
// checksums take four bytes, little-endian.
package frames

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
)

const (
	maxContent = 1 << 20
	maxPacked  = maxContent + maxContent/8
)

// ErrDamaged reports a frame that is not as it was written.
var ErrDamaged = errors.New("its checksum does not match")

func checksum(sum uint32, b []byte) uint32 {
	return crc32.Update(sum, crc32.MakeTable(crc32.Castagnoli), b)
}

// Writer writes frames. It keeps its first error for Flush to return.
type Writer struct {
	w       io.Writer
	packers [flate.BestSpeed + 1]*flate.Writer // by level
	content []byte
	packed  bytes.Buffer
	sum     uint32
	err     error
}

// NewWriter returns a Writer to w. End it with Flush.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// Add appends b to the stream.
func (w *Writer) Add(b []byte) {
	for len(b) > 0 && w.err == nil {
		n := min(len(b), maxContent-len(w.content))
		w.content, b = append(w.content, b[:n]...), b[n:]
		if len(w.content) == maxContent {
			w.err = w.Flush()
		}
	}
}

// Flush ends the frame, so that what it holds can be read without what follows.
func (w *Writer) Flush() error {
	if w.err != nil || len(w.content) == 0 {
		return w.err
	}
	// Unpacking is slow, and saves only a quarter on numbers with all their digits.
	if w.err = w.pack(flate.BestSpeed); w.err == nil && len(w.content) > 1<<16 && w.packed.Len() > len(w.content)/2 {
		w.err = w.pack(flate.NoCompression)
	}
	if w.err != nil {
		return w.err
	}
	frame := w.packed.Bytes()
	binary.LittleEndian.PutUint32(frame, uint32(len(frame)-4))
	w.sum, w.content = checksum(w.sum, frame), w.content[:0]
	_, w.err = w.w.Write(binary.LittleEndian.AppendUint32(frame, w.sum))
	return w.err
}

// pack packs the content, after room for its length.
func (w *Writer) pack(level int) (err error) {
	if w.packers[level] == nil {
		if w.packers[level], err = flate.NewWriter(nil, level); err != nil {
			return err
		}
	}
	w.packed.Reset()
	w.packed.Write(make([]byte, 4))
	packer := w.packers[level]
	packer.Reset(&w.packed)
	_, err = packer.Write(w.content)
	return errors.Join(err, packer.Close())
}

// Reader reads frames, holding one at a time.
type Reader struct {
	r               io.Reader
	unpacker        io.Reader
	packed, content bytes.Buffer
	sum             uint32
}

// NewReader returns a Reader from r.
func NewReader(r io.Reader) *Reader { return &Reader{r: r, unpacker: flate.NewReader(nil)} }

// Read implements io.Reader. It returns io.EOF only at the end of a frame, so the
// content must tell whether it is whole.
func (r *Reader) Read(b []byte) (int, error) {
	if r.content.Len() == 0 {
		if err := r.next(); err != nil {
			r.content.Reset()
			return 0, err
		}
	}
	return r.content.Read(b)
}

func (r *Reader) next() error {
	var length [4]byte
	if _, err := io.ReadFull(r.r, length[:]); err != nil {
		return err
	}
	n := binary.LittleEndian.Uint32(length[:])
	if n > maxPacked {
		return ErrDamaged
	}
	r.packed.Reset()
	if _, err := io.CopyN(&r.packed, r.r, int64(n)+4); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	packed := r.packed.Next(int(n))
	r.sum = checksum(checksum(r.sum, length[:]), packed)
	if r.sum != binary.LittleEndian.Uint32(r.packed.Bytes()) {
		return ErrDamaged
	}
	if err := r.unpacker.(flate.Resetter).Reset(bytes.NewReader(packed), nil); err != nil {
		return err
	}
	size, err := r.content.ReadFrom(io.LimitReader(r.unpacker, maxContent+1))
	if err != nil || size == 0 || size > maxContent {
		return ErrDamaged
	}
	return nil
}
