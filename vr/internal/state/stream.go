package state

import (
	"slices"

	"github.com/desrun/desrun/internal/vec"
)

// batch is how many draws a stream keeps before it adds them up, with vector instructions.
const batch = 128

type values = [batch]float64

// A row is what is kept of a draw: these, then the variables if a factor needs any, and then some of the memory.
const (
	rowUniform = iota
	rowVariate
	rowCount // of the draws before it
	rowTime  // also takes the variables that are not wanted, before it is set
	rowVariables
)

// A streamReader computes one stream's terms.
type streamReader struct {
	*Reader
	shaper

	own        *[2]float64 // its part of the memory
	remembered []int       // the positions in the memory that a factor uses
	variables  int         // in a row
	pools      []int       // those that a factor uses
	usesShape  [shapes]bool
	factors    []streamFactor
	terms      []streamTerm

	width  int
	rows   []float64
	free   []float64          // the end of rows, all 0
	bySpan [spans + 1]float64 // its part of the first weighted sum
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
	s := &streamReader{Reader: r, shaper: shaper, own: memoryOf(r.memory, stream)}
	for k, t := range r.design.Terms {
		if t.Stream == stream {
			s.terms, s.usesShape[t.Shape] = append(s.terms, streamTerm{k, t.Shape, s.place(t.Factors[0]), s.place(t.Factors[1])}), true
		}
	}
	s.width = rowVariables + s.variables + len(s.remembered)
	s.rows = make([]float64, batch*s.width)
	s.free = s.rows
	return s
}

// place returns where flush computes a factor.
func (s *streamReader) place(f Factor) *values {
	if f.Input == 0 {
		return &s.ones
	}
	if i := slices.IndexFunc(s.factors, func(g streamFactor) bool { return g.Factor == f }); i >= 0 {
		return s.factors[i].values
	}
	d := s.design
	if f.Input < d.clock() && !slices.Contains(s.remembered, f.Input) {
		s.remembered = append(s.remembered, f.Input)
	}
	if f.Input >= d.firstVariable() {
		s.variables = len(d.Variables)
	}
	if pool := f.Input - d.firstPool(); pool >= 0 && !slices.Contains(s.pools, pool) {
		s.pools = append(s.pools, pool)
	}
	s.factors = append(s.factors, streamFactor{f, new(values)})
	return s.factors[len(s.factors)-1].values
}

// read takes a draw that the model has not yet seen.
func (s *streamReader) read(u, x float64) {
	row, r := s.free[:s.width], s.Reader
	row[rowCount], row[rowUniform], row[rowVariate] = r.draws, u, x
	r.draws++
	for i, position := range s.remembered {
		row[rowVariables+s.variables+i] = r.memory[position]
	}
	s.remember(s.own, u, x)
	if s.variables > 0 {
		r.run.AddState(row[rowTime:])
	}
	now := r.run.Now()
	s.free[rowTime] = now
	if s.free = s.free[s.width:]; len(s.free) == 0 {
		s.flush()
	}
}

// flush adds the draws that are held to the totals.
func (s *streamReader) flush() {
	d, held := s.design, (len(s.rows)-len(s.free))/s.width
	n := held + -held&3 // whole vectors, ending in rows of 0
	vec.Transpose(s.table, s.rows, n, s.width, s.width)
	clear(s.rows[:held*s.width])
	s.free = s.rows
	column := func(j int) []float64 { return s.table[j*n:][:n] }
	for k, pool := range s.pools {
		total := column(s.width + k)
		clear(total)
		for _, variable := range d.Pools[pool] {
			vec.AddScaled(total, column(rowVariables+variable), 1)
		}
	}
	for i := range s.factors {
		f := &s.factors[i]
		f.ofEach(f.values[:n], column(s.columnOf(f.Input)))
	}
	for shape, used := range s.usesShape {
		if used {
			s.fill(s.shapes[shape][:held], shape, column(rowUniform), column(rowVariate))
			clear(s.shapes[shape][held:n])
		}
	}
	sums := s.sums[:n]
	clear(sums)
	for _, t := range s.terms {
		vec.AddProducts(sums, s.shapes[t.shape][:], t.a[:], t.b[:], d.Sums[0][t.index], &s.lanes[t.index])
	}
	progress, perSpan := column(rowTime), spans/d.Length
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
}

// columnOf returns the place of an input in a row. The pools follow the row.
func (s *streamReader) columnOf(input int) int {
	switch d := s.design; {
	case input >= d.firstPool():
		return s.width + slices.Index(s.pools, input-d.firstPool())
	case input >= d.firstVariable():
		return rowVariables + input - d.firstVariable()
	case input == d.clock():
		return rowTime
	}
	return rowVariables + s.variables + slices.Index(s.remembered, input)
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
