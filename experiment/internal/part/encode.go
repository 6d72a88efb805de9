package part

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/desrun/desrun/experiment/internal/frames"
)

// floatsAtOnce bounds the buffer through which numbers are stored and read.
const floatsAtOnce = 4096

// Encode stores the part, with a memo of the caller's own.
func (p *Part) Encode(w io.Writer, memo []byte) error {
	if len(memo) > maxMemo {
		return fmt.Errorf("a part can carry %d MiB of input, not %d", maxMemo>>20, len(memo)>>20)
	}
	h := Header{Progress: p.Progress, Units: p.Study.Units, Block: p.Study.Block, Faults: p.Faults}
	for _, s := range p.Segments {
		h.Segments = append(h.Segments, Extent{End: s.End, Tally: s.Tally != nil})
	}
	header, err := json.Marshal(h)
	if err != nil {
		return err
	}
	study, err := json.Marshal(p.Study)
	if err != nil {
		return err
	}
	fitted := p.Study.Fitted.AppendMoments(nil)
	if max(len(study), len(fitted)) > maxStudy {
		return fmt.Errorf("the study's description takes more than %d MiB", maxStudy>>20)
	}
	if _, err := w.Write(append([]byte(magic), Format)); err != nil {
		return err
	}
	out := frames.NewWriter(w)
	for _, section := range [][]byte{header, study, fitted, memo} {
		out.Add(binary.LittleEndian.AppendUint32(nil, uint32(len(section))))
		out.Add(section)
		if err := out.Flush(); err != nil { // so that it can be read without what follows
			return err
		}
	}
	p.encodeUnits(out)
	return out.Flush()
}

func (p *Part) encodeUnits(out *frames.Writer) {
	var b []byte
	addFloats := func(values []float64) {
		for some := range slices.Chunk(values, floatsAtOnce) {
			b = AppendFloats(b[:0], some)
			out.Add(b)
		}
	}
	for _, s := range p.Segments {
		addFloats(s.Rows)
		if s.Tally != nil {
			b = s.Tally.AppendMoments(b[:0])
			out.Add(b)
			addFloats(s.Tally.counts)
			addFloats(s.Tally.sums)
		}
	}
	addFloats(p.Samples)
	tangents := p.tangents()
	for _, e := range p.Study.Estimands {
		if e.IsCoded() {
			addFloats(tangents[e.ID()])
		}
		if e.HasExtremes() {
			addFloats(cmp.Or(p.Extremes[e.ID()], new(Extremes)).floats())
		}
	}
	for grid := range p.Study.Grids() {
		b = p.HistogramOf(grid).appendTo(b[:0])
		out.Add(b)
	}
}

// AppendFloats appends the stored form of numbers.
func AppendFloats(b []byte, values []float64) []byte {
	for _, v := range values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
	}
	return b
}
