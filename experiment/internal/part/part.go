package part

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

// A Part is the work done on a range of a study's units. Its size grows with the
// logarithm of the units, unless the study asks for quantiles.
type Part struct {
	Study *Study
	Progress

	Segments []Segment
	// Extremes has those of the estimands that keep them, once there are runs.
	Extremes map[EstimandID]*Extremes
	Samples  []float64 // the numbers that quantiles need, run after run
	// Tangents are those that were stored with the part's units.
	Tangents map[EstimandID]Tangent
	Faults   []Fault // by scenario and kind

	histograms []*Histogram // by grid
}

// Progress says which units a part holds, and how far it is to go.
type Progress struct {
	Shard  int   `json:"shard"` // from 1; both 0 for a whole study
	Shards int   `json:"shards"`
	First  int64 `json:"first"`
	End    int64 `json:"end"`
	Goal   int64 `json:"goal"` // where the current round of work ends
	// Look is the units at which a study with a Precision next looks at its
	// intervals, or 0 before that is set. Final marks the second of two stages.
	Look    int64         `json:"look"`
	Final   bool          `json:"final"`
	Elapsed time.Duration `json:"nanoseconds"`
}

// A Segment is a range of units: either rows within one chunk, or the tally of a
// node in the binary tree over all chunks. Since the tree depends on unit numbers
// alone, so does the order of every floating-point operation.
type Segment struct {
	First, End int64
	Rows       []float64
	Tally      *Tally
}

// StartingAt returns an empty part of the study.
func (s *Study) StartingAt(first int64) *Part {
	return &Part{Study: s, Progress: Progress{First: first, End: first}}
}

// Runs returns the runs per scenario that the part holds.
func (p *Part) Runs() int64 { return (p.End - p.First) * p.Study.Block }

// AddRows appends the rows of the next units, which must lie within one chunk. It does not keep the slice.
func (p *Part) AddRows(rows []float64, r *Reducer) {
	p.push(Segment{First: p.End, End: p.End + int64(len(rows)/p.Study.Width()), Rows: rows}, r)
}

// push appends a segment, then reduces and merges whatever that completes. It
// keeps the segment's tally but not its rows.
func (p *Part) push(s Segment, r *Reducer) {
	p.End = s.End
	chunk := p.Study.Chunk
	if s.Tally == nil {
		owned := false
		if n := len(p.Segments); n > 0 && s.First%chunk != 0 && p.Segments[n-1].Tally == nil {
			last := p.Segments[n-1]
			p.Segments = p.Segments[:n-1]
			s.First, s.Rows, owned = last.First, append(last.Rows, s.Rows...), true
		}
		if s.End-s.First < chunk {
			if !owned {
				s.Rows = slices.Clone(s.Rows)
			}
			p.Segments = append(p.Segments, s)
			return
		}
		s.Rows, s.Tally = nil, r.reduce(s.First, s.Rows)
	}
	for n := len(p.Segments); n > 0; n-- {
		left, size := p.Segments[n-1], s.End-s.First
		if left.Tally == nil || left.End-left.First != size || left.First/size%2 != 0 {
			break
		}
		left.Tally.merge(s.Tally)
		r.recycle(s.Tally)
		s.First, s.Tally = left.First, left.Tally
		p.Segments[n-1], p.Segments = Segment{}, p.Segments[:n-1]
	}
	p.Segments = append(p.Segments, s)
}

// Absorb appends the part that starts where p ends and has its layout, and uses it up.
func (p *Part) Absorb(next *Part, r *Reducer) {
	for _, s := range next.Segments {
		p.push(s, r)
	}
	p.Samples = append(p.Samples, next.Samples...)
	p.Elapsed += next.Elapsed
	p.AddFaults(next.Faults)
	for grid, h := range next.histograms {
		if h != nil {
			p.HistogramOf(grid).merge(h)
		}
	}
	for id, e := range next.Extremes {
		p.ExtremesOf(id).merge(e)
	}
	if p.Tangents == nil {
		p.Tangents, next.Tangents = next.Tangents, nil
	}
	for id, t := range next.Tangents {
		if len(p.Tangents[id]) == len(t) {
			floats.Add(p.Tangents[id], t)
		}
	}
	*next = Part{Study: next.Study, Progress: next.Progress}
	next.End = next.First
}

// Total returns the tally of all the part's units, leaving the part as it is.
func (p *Part) Total() *Tally {
	r := p.Study.NewReducer()
	total := r.take()
	for _, s := range p.Segments {
		if s.Tally == nil {
			s.Tally = r.reduce(s.First, s.Rows)
		}
		total.merge(s.Tally)
	}
	return total
}

// ExtremesOf returns those of an estimand that keeps them, to read or to add to.
func (p *Part) ExtremesOf(id EstimandID) *Extremes {
	if p.Extremes[id] == nil {
		if p.Extremes == nil {
			p.Extremes = map[EstimandID]*Extremes{}
		}
		p.Extremes[id] = new(Extremes)
	}
	return p.Extremes[id]
}
