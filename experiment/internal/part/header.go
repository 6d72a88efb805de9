package part

import (
	"errors"
	"fmt"
	"io"
)

// A stored part is the magic line and a version byte, and then, in checksummed frames:
//
//   - four sections, each after its length in four bytes: the [Header] and the
//     [Study] as JSON, the tally of the pilot that fits the controls, and the memo;
//   - the segments that the header lists, each as rows or as moments and buckets;
//   - the samples, and then each estimand's tangent or extremes, if it has them;
//   - the histogram of each percentile.
//
// Numbers are little-endian. Format 1 lacks the second and third sections, the buckets
// and what follows the samples. Before those it has the rows of a reduced first chunk.
const (
	magic = "desrun part\n"
	// Format is the version that this program writes.
	Format = 2

	maxHeader = 4 << 20
	maxStudy  = 1 << 30
	maxMemo   = 256 << 20
)

// Header is the beginning of a stored part.
type Header struct {
	Progress
	Units    int64    `json:"units"` // of the whole study
	Block    int64    `json:"block"`
	Segments []Extent `json:"segments"`
	Faults   []Fault  `json:"faults,omitempty"`
}

// Extent describes a stored segment, which starts where the one before it ends.
type Extent struct {
	End   int64 `json:"end"`
	Tally bool  `json:"tally,omitempty"`
}

var errCounts = errors.New("its counts of runs do not agree")

// Damaged returns the error for a file that is not as it was written.
func Damaged(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("it is damaged: it is cut short")
	}
	return fmt.Errorf("it is damaged: %w", err)
}

func (h Header) consistent() bool {
	if h.First < 0 || h.First > h.End || h.End > h.Goal || h.Goal > h.Units || h.Elapsed < 0 ||
		h.Block < 1 || h.Block > MaxBlock || h.Units > MaxReps/h.Block+1 {
		return false
	}
	if h.Shards == 0 {
		return h.Shard == 0 && h.First == 0 && (h.Look == 0 || h.Look >= h.End)
	}
	return h.Shard >= 1 && h.Shard <= h.Shards && h.Shards <= MaxShards
}

// fits reports whether the header's segments cover its units as those of s can.
func (h Header) fits(s *Study) bool {
	first := h.First
	for _, e := range h.Segments {
		if e.End <= first || !e.Tally && (e.End-first >= s.Chunk || (e.End-1)/s.Chunk != first/s.Chunk) {
			return false
		}
		first = e.End
	}
	for _, f := range h.Faults {
		if !within(f.Scenario, len(s.Scenarios)) {
			return false
		}
	}
	return first == h.End && h.Block == s.Block && h.Units == s.Units
}
