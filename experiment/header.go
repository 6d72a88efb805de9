package experiment

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/desrun/desrun/experiment/internal/frames"
)

// A stored part is the magic line and a version byte, and then, in checksummed
// frames: the header as JSON and the memo, each after its length in four bytes;
// the segments; the opening rows; and the samples. The header's range of units
// decides the segments and the sizes of the rest. Numbers are little-endian.
const (
	partMagic   = "desrun part\n"
	partVersion = 1
	maxHeader   = 4 << 20
	maxMemo     = 256 << 20
)

type header struct {
	Shard   int           `json:"shard"`
	Shards  int           `json:"shards"`
	First   int64         `json:"first"`
	End     int64         `json:"end"`
	Goal    int64         `json:"goal"`
	Units   int64         `json:"units"` // of the whole study
	Block   int64         `json:"block"`
	Reps    int64         `json:"reps"`
	Look    int64         `json:"look"`
	Final   bool          `json:"final"`
	Elapsed time.Duration `json:"nanoseconds"`
	Traits  fingerprint   `json:"fingerprint"`
}

func damaged(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("it is damaged: it is cut short")
	}
	return fmt.Errorf("it is damaged: %w", err)
}

var errInconsistent = errors.New("its counts of runs do not agree")

// readHeader returns the header, and the reader of what follows it.
func readHeader(r io.Reader) (h header, rest io.Reader, err error) {
	start := make([]byte, len(partMagic)+1)
	switch n, err := io.ReadFull(r, start); {
	case errors.Is(err, io.EOF):
		return h, nil, errors.New("it is empty")
	case !bytes.HasPrefix([]byte(partMagic), start[:min(n, len(partMagic))]):
		return h, nil, errors.New("it is not a checkpoint or shard, or its beginning is damaged")
	case err != nil:
		return h, nil, damaged(err)
	case start[n-1] != partVersion:
		return h, nil, fmt.Errorf("it has format version %d, and this program reads version %d", start[n-1], partVersion)
	}
	rest = frames.NewReader(r)
	var text bytes.Buffer
	if err := readSection(&text, rest, maxHeader); err != nil {
		return h, nil, err
	}
	if err := json.Unmarshal(text.Bytes(), &h); err != nil {
		return h, nil, damaged(err)
	}
	if !h.consistent() {
		return h, nil, damaged(errInconsistent)
	}
	return h, rest, nil
}

func (h header) consistent() bool {
	if h.First < 0 || h.First > h.End || h.End > h.Goal || h.Goal > h.Units || h.Elapsed < 0 ||
		h.Block < 1 || h.Block > maxBlock || h.Units > maxReps/h.Block+1 {
		return false
	}
	if h.Shards == 0 {
		return h.Shard == 0 && h.First == 0 && (h.Look == 0 || h.Look >= h.End)
	}
	return h.Shard >= 1 && h.Shard <= h.Shards && h.Shards <= maxShards
}

func writeSection(w *frames.Writer, data []byte) error {
	w.Add(binary.LittleEndian.AppendUint32(nil, uint32(len(data))))
	w.Add(data)
	return w.Flush()
}

func readSection(dst io.Writer, r io.Reader, limit uint32) error {
	var size uint32
	if err := binary.Read(r, binary.LittleEndian, &size); err != nil {
		return damaged(err)
	}
	if size > limit {
		return damaged(fmt.Errorf("a section of %d bytes is over the limit", size))
	}
	if _, err := io.CopyN(dst, r, int64(size)); err != nil {
		return damaged(err)
	}
	return nil
}

// foreign says why a stored part is not of the study that h is of, or returns nil.
func (h header) foreign(stored header) error {
	text, planned := h.Traits.difference(stored.Traits)
	switch {
	case stored.Shards > 0 && stored.Units != h.Units && (text == "" || planned):
		text = fmt.Sprintf("it is a shard of %d runs, not of %d", stored.Units*stored.Block, h.Units*h.Block)
	case text == "":
		return nil
	case planned && stored.Reps != h.Reps:
		text += fmt.Sprintf("; a design that plugins fitted to %d runs cannot be extended to another number", stored.Reps)
	}
	return fmt.Errorf("it belongs to another study: %s", text)
}

// ReadProgress returns what [Part.Runs] gave for a stored part, from its first bytes.
func ReadProgress(r io.Reader) (done, goal int64, err error) {
	h, _, err := readHeader(r)
	if err != nil {
		return 0, 0, err
	}
	return (h.End - h.First) * h.Block, (h.Goal - h.First) * h.Block, nil
}
