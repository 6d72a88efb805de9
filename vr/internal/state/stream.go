package state

import (
	"slices"

	"github.com/desrun/desrun/internal/vec"
)

// batch is how many draws a stream keeps before it adds them up, with vector instructions.
const batch = 128

type values = [batch]float64

// A row is what is kept of a draw: its shapes, the number of draws before it, and the inputs up to the pools.
const (
	rowCount  = shapes
	rowInputs = rowCount + 1
)

// A streamReader computes one stream's terms.
type streamReader struct {
	*Reader
	shaper
	stream int

	readsState bool
	pools      []int // those that a factor uses
	factors    []streamFactor
	terms      []streamTerm

	width, held int
	rows        []float64
	bySpan      [spans + 1]float64 // its part of the first weighted sum
}

type streamFactor struct {
	Factor
	values *values
}

type streamTerm struct {
	index, shape int
	a, b         *values
}

func (r *Reader) newStream(stream int, shaper shaper) *streamReader {
	d := r.design
	s := &streamReader{Reader: r, shaper: shaper, stream: stream, width: rowInputs + d.firstVariable()}
	place := func(f Factor) *values {
		if f.Input == 0 {
			return &r.ones
		}
		if f.Input >= d.firstVariable() {
			s.readsState, s.width = true, rowInputs+d.firstPool()
		}
		if pool := f.Input - d.firstPool(); pool >= 0 && !slices.Contains(s.pools, pool) {
			s.pools = append(s.pools, pool)
		}
		i := slices.IndexFunc(s.factors, func(g streamFactor) bool { return g.Factor == f })
		if i < 0 {
			i, s.factors = len(s.factors), append(s.factors, streamFactor{f, new(values)})
		}
		return s.factors[i].values
	}
	for k, t := range d.Terms {
		if t.Stream == stream {
			s.terms = append(s.terms, streamTerm{k, t.Shape, place(t.Factors[0]), place(t.Factors[1])})
		}
	}
	s.rows = make([]float64, batch*s.width)
	return s
}

// read takes a draw that the model has not yet seen.
func (s *streamReader) read(u, x float64) {
	row := s.rows[s.held*s.width:][:s.width]
	head := (*[rowInputs]float64)(row)
	head[0], head[1], head[2], head[3] = s.of(u, x)
	head[rowCount] = s.draws
	s.draws++
	s.memory[len(s.memory)-1] = s.run.Now()
	if n := copy(row[rowInputs:], s.memory); s.readsState {
		copy(row[rowInputs+n:], s.run.State())
	}
	remember(s.memory, s.stream, head[0])
	if s.held++; s.held == batch {
		s.flush()
	}
}

// flush adds the draws that are held to the totals.
func (s *streamReader) flush() {
	d, n := s.design, s.held+-s.held&3 // whole vectors, ending in rows of 0
	clear(s.rows[s.held*s.width : n*s.width])
	column := func(j int) []float64 { return s.table[j*n:][:n] }
	input := func(i int) []float64 { return column(rowInputs + i) }
	vec.Transpose(s.table, s.rows, n, s.width, s.width)
	for _, pool := range s.pools {
		total := input(d.firstPool() + pool)
		clear(total)
		for _, variable := range d.Pools[pool] {
			vec.AddScaled(total, input(d.firstVariable()+variable), 1)
		}
	}
	for i := range s.factors {
		f := &s.factors[i]
		f.ofEach(f.values[:n], input(f.Input))
	}
	sums := s.sums[:n]
	clear(sums)
	for _, t := range s.terms {
		vec.AddProducts(sums, column(t.shape), t.a[:], t.b[:], d.Sums[0][t.index], &s.lanes[t.index])
	}
	progress, perSpan := input(d.clock()), spans/d.Length
	if d.ByDraws {
		progress = column(rowCount)
	}
	for k, at := range progress {
		span := uint(spans)
		if at *= perSpan; at >= 0 && at < spans {
			span = uint(int(at))
		}
		s.bySpan[span] += sums[k]
	}
	s.held = 0
}

// part returns the stream's part of the first weighted sum. If early, each
// draw is weighted by the share of a typical run that was left.
func (s *streamReader) part(early bool) (total float64) {
	if s == nil {
		return 0
	}
	for span, sum := range s.bySpan {
		if early {
			sum = float64(sum * float64(spans-span) / spans)
		}
		total += sum
	}
	return total
}
