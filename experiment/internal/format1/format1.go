// Package format1 opens the checkpoints and shards of format 1.
//
// Such a part holds its sums, but only digests of what they are. So the model is
// needed, and the part's layout is found by trying what may have changed since it was
// written: what --auto chose, the declared cost, and which metrics the model has gained.
// A layout is accepted only if its digest is the stored one. The outcome is a
// [part.Study] like any other, so nothing else need know of this format.
package format1

import (
	"encoding/json"
	"errors"

	"github.com/desrun/desrun/experiment/internal/part"
)

// Header is what a part of format 1 says of its study.
type Header struct {
	Units  int64   `json:"units"`
	Block  int64   `json:"block"`
	Reps   int64   `json:"reps"`
	Traits []trait `json:"fingerprint"`
}

// ReadHeader returns that of a file of format 1.
func ReadHeader(f *part.File) (*Header, error) {
	h := new(Header)
	if err := json.Unmarshal(f.HeaderJSON, h); err != nil {
		return nil, part.Damaged(err)
	}
	if h.Reps < 1 || h.Reps > part.MaxReps {
		return nil, part.Damaged(errors.New("its number of runs is out of range"))
	}
	return h, nil
}

// ListSegments fills in what the file's header leaves to a rule: its segments are
// the largest nodes of the tree, and rows where no whole chunk fits.
func ListSegments(f *part.File, chunk int64) {
	f.Segments = nil
	for first := f.First; first < f.End; {
		e := part.Extent{End: min(f.End, first-first%chunk+chunk)}
		if size := e.End - first; size == chunk {
			for first%(2*size) == 0 && first+2*size <= f.End {
				size *= 2
			}
			e = part.Extent{End: first + size, Tally: true}
		}
		f.Segments, first = append(f.Segments, e), e.End
	}
}
