package state

import (
	"math"

	"github.com/desrun/desrun/internal/vec"
	"github.com/desrun/desrun/model"
)

// finite returns 0 for what is too large to be of use, such as the time left to Forever.
func finite(v float64) float64 {
	if math.Abs(v) < 1e30 {
		return v
	}
	return 0
}

func addPools(dst, variables []float64, pools [][]int) {
	for i, pool := range pools {
		total := 0.0
		for _, v := range pool {
			total += variables[v]
		}
		dst[i] = total
	}
}

// A Reader follows one runner's runs, and computes a design's columns.
type Reader struct {
	design  *Design
	columns []Column
	run     *model.Run
	streams []*streamReader // nil for one that the model lacks

	memory []float64    // the inputs before the variables
	lanes  [][4]float64 // parts of each term's total
	totals []float64
	draws  float64

	table      []float64 // the rows of a stream, column after column, and then the pools
	shapes     [shapes]values
	ones, sums values
}

// NewReader makes the runner report its draws.
func (d *Design) NewReader(runner *model.Runner, columns []Column) *Reader {
	r := &Reader{
		design: d, columns: columns, run: runner.FollowState(append([]model.Variable{}, d.Variables...)), streams: make([]*streamReader, len(d.Streams)),
		memory: make([]float64, d.firstVariable()), totals: make([]float64, len(d.Terms)),
		lanes: make([][4]float64, len(d.Terms)), table: make([]float64, batch*(rowVariables+d.inputs())),
	}
	vec.Shift(r.ones[:], r.ones[:], 1)
	for i, name := range d.Streams {
		if stream, err := runner.Streams().Stream(name); err == nil && d.uses(i) {
			r.streams[i] = r.newStream(i, newShaper(stream.Spec().Dist))
			stream.OnFirstRead(r.streams[i].read)
		}
	}
	return r
}

// Fill sets dst to the columns of the run that has just ended. Call it once after every run.
func (r *Reader) Fill(dst []float64) {
	var before [spans + 2]float64 // the first weighted sum, at the start of each span
	for _, s := range r.streams {
		if s != nil {
			s.flush()
			vec.AddScaled(before[1:], s.bySpan[:], 1)
		}
	}
	for i := range r.lanes {
		r.totals[i] = vec.Sum(r.lanes[i][:])
	}
	for i := range spans + 1 {
		before[i+1] += before[i]
	}
	for i, c := range r.columns {
		switch {
		case c.term >= 0:
			dst[i] = r.totals[c.term]
		case c.stream > 0:
			dst[i] = r.streams[c.stream-1].part(c.early)
		case c.sum > 0:
			dst[i] = vec.Dot(r.totals, r.design.Sums[c.sum])
		default:
			dst[i] = before[c.to] - before[c.from]
		}
	}
	for _, s := range r.streams {
		if s != nil {
			clear(s.bySpan[:])
		}
	}
	clear(r.memory)
	clear(r.lanes)
	r.draws = 0
}
