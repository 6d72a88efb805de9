package experiment

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/desrun/desrun/experiment/internal/frames"
)

// floatsAtOnce bounds the buffer through which numbers are stored and read.
const floatsAtOnce = 4096

// header returns what all the job's stored parts say of their study.
func (j *Job) header() (header, error) {
	traits, err := j.fingerprint(context.Background())
	return header{Units: j.units, Block: int64(j.plan.block), Reps: j.Reps(), Traits: traits}, err
}

// Encode stores the part, finished or not, with a version, checksums and its
// job's fingerprint. It may be called from [Study.OnProgress].
//
// The memo, which may be nil, is up to 256 MiB of the caller's own, such as what
// it takes to prepare the job again. [ShardFiles.Memo] returns that of shard 1.
func (p *Part) Encode(w io.Writer, memo []byte) error {
	if len(memo) > maxMemo {
		return fmt.Errorf("a part can carry %d MiB of input, not %d", maxMemo>>20, len(memo)>>20)
	}
	h, err := p.job.header()
	if err != nil {
		return err
	}
	h.Shard, h.Shards, h.First, h.End, h.Goal = p.shard, p.shards, p.first, p.end, p.goal
	h.Look, h.Final, h.Elapsed = p.stop.look, p.stop.final, p.elapsed
	text, err := json.Marshal(h)
	if err != nil {
		return err
	}
	if _, err := w.Write(append([]byte(partMagic), partVersion)); err != nil {
		return err
	}
	out := frames.NewWriter(w)
	for _, section := range [][]byte{text, memo} {
		if err := writeSection(out, section); err != nil {
			return err
		}
	}
	var b []byte
	addFloats := func(values []float64) {
		for some := range slices.Chunk(values, floatsAtOnce) {
			b = appendFloats(b[:0], some)
			out.Add(b)
		}
	}
	for _, s := range p.segments {
		addFloats(s.rows)
		b = s.tally.appendTo(b[:0])
		out.Add(b)
	}
	addFloats(p.opening)
	addFloats(p.samples)
	return out.Flush()
}

func appendFloats(b []byte, values []float64) []byte {
	for _, v := range values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
	}
	return b
}

func (t tally) appendTo(b []byte) []byte {
	for _, m := range t {
		b, _ = m.AppendBinary(b) // which never fails
	}
	return b
}

// Decode reads a part that [Part.Encode] stored, to be advanced or merged. It
// refuses one that is damaged, or that has another [Job.Fingerprint], saying what
// differs. So a whole study can go on to a larger Reps unless its plugins sized
// their design by it; a shard cannot. Nothing but the memo is held in more memory
// than the job's own parts take.
func (j *Job) Decode(r io.Reader) (*Part, error) { return j.decode(r, &reducer{layout: j.layout}) }

func (j *Job) decode(r io.Reader, spare *reducer) (*Part, error) {
	h, rest, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	p, err := j.emptyPart(h)
	if err != nil {
		return nil, err
	}
	if err := readSection(io.Discard, rest, maxMemo); err != nil {
		return nil, err
	}
	d := decoder{r: rest, spare: spare}
	d.fill(p, h.End)
	if d.err != nil {
		return nil, damaged(d.err)
	}
	if _, err := rest.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		return nil, damaged(errors.New("it goes on past its end"))
	}
	return p, nil
}

// emptyPart returns the part that h describes, without its units, if it is this job's.
func (j *Job) emptyPart(h header) (*Part, error) {
	own, err := j.header()
	if err != nil {
		return nil, err
	}
	if err := own.foreign(h); err != nil {
		return nil, err
	}
	if h.End > j.units {
		return nil, fmt.Errorf("it holds %d runs, more than the %d that the study asks for", h.End*own.Block, j.units*own.Block)
	}
	p := &Part{job: j, goal: min(h.Goal, j.units), stop: stopState{look: h.Look, final: h.Final}}
	if h.Shards > 0 {
		if p, err = j.Shard(h.Shard, h.Shards); err != nil {
			return nil, err
		}
		if p.first != h.First || p.goal != h.Goal {
			return nil, damaged(errInconsistent)
		}
	}
	p.elapsed = h.Elapsed
	return p, nil
}

// A decoder reads a part's units, and keeps its first error.
type decoder struct {
	r     io.Reader
	spare *reducer
	b     []byte
	err   error
}

// fill reads the segments that [Part.push] leaves for the units up to end.
func (d *decoder) fill(p *Part, end int64) {
	j := p.job
	chunk, width := j.layout.chunk(), int64(j.layout.width)
	for p.end < end && d.err == nil {
		s := segment{first: p.end, end: min(end, p.end-p.end%chunk+chunk)}
		if size := s.end - s.first; size < chunk {
			s.rows = d.floats(size * width)
		} else {
			for s.first%(2*size) == 0 && s.first+2*size <= end {
				size *= 2
			}
			s.end, s.tally = s.first+size, d.tally(size)
		}
		p.segments, p.end = append(p.segments, s), s.end
	}
	if p.first == 0 && end >= chunk {
		p.opening = d.floats(chunk * width)
	}
	if len(j.sampled) > 0 {
		runs, _ := p.Runs()
		p.samples = d.floats(runs * int64(j.plan.visible*j.sampleWidth()))
	}
}

func (d *decoder) bytes(n int) []byte {
	d.b = slices.Grow(d.b[:0], n)[:n]
	if d.err == nil {
		_, d.err = io.ReadFull(d.r, d.b)
	}
	return d.b
}

// floats grows its result as the numbers arrive, so a false count costs nothing.
func (d *decoder) floats(n int64) []float64 {
	var values []float64
	for n > 0 && d.err == nil {
		some := int(min(n, floatsAtOnce))
		if cap(values)-len(values) < some {
			values = slices.Grow(values, int(min(n, int64(max(some, 3*len(values))))))
		}
		for b := range slices.Chunk(d.bytes(8*some), 8) {
			values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(b)))
		}
		n -= int64(some)
	}
	return values
}

func (d *decoder) tally(units int64) tally {
	t := d.spare.take()
	for _, g := range d.spare.layout.groups {
		d.b = t[g.cell : g.cell+1].appendTo(d.b[:0])
		size := len(d.b) // the same for every fold
		for _, m := range t.of(g) {
			if b := d.bytes(size); d.err == nil {
				d.err = m.UnmarshalBinary(b)
			}
			if d.err == nil && m.N() != units/int64(g.folds) {
				d.err = errInconsistent
			}
		}
	}
	return t
}
