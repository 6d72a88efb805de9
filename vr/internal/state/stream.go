package state

import (
	"slices"

	"github.com/desrun/desrun/internal/vec"
)

// batch is how many draws a stream keeps before it adds them up, with vector instructions.
const batch = 128

type values = [batch]float64

// A streamReader computes one stream's terms.
type streamReader struct {
	*Reader
	shaper
	stream int

	// These say what a draw notes: positions in memory, in the state, and pools of the state.
	fromMemory, fromState []noted
	pools                 []notedPool
	factors               []streamFactor
	terms                 []streamTerm

	held          int
	progress      values
	f             [shapes]values
	product, sums values
	bySpan        [spans + 1]float64 // its part of the first weighted sum
}

type noted struct {
	position int
	values   *values
}

type notedPool struct {
	positions []int
	values    *values
}

type streamFactor struct {
	Factor
	inputs, values *values
}

type streamTerm struct {
	index int
	a, b  *values // nil for the number 1
}

func (r *Reader) newStream(stream int, shaper shaper) *streamReader {
	s, inputs := &streamReader{Reader: r, shaper: shaper, stream: stream}, map[int]*values{}
	place := func(f Factor) *values {
		if f.Input == 0 {
			return nil
		}
		if inputs[f.Input] == nil {
			inputs[f.Input] = s.note(f.Input)
		}
		i := slices.IndexFunc(s.factors, func(g streamFactor) bool { return g.Factor == f })
		if i < 0 {
			i, s.factors = len(s.factors), append(s.factors, streamFactor{f, inputs[f.Input], new(values)})
		}
		return s.factors[i].values
	}
	for k, t := range r.design.Terms {
		if t.Stream == stream {
			s.terms = append(s.terms, streamTerm{k, place(t.Factors[0]), place(t.Factors[1])})
		}
	}
	return s
}

// note returns where an input is kept for each draw of a batch.
func (s *streamReader) note(input int) *values {
	d, v := s.design, new(values)
	switch {
	case input >= d.firstPool():
		s.pools = append(s.pools, notedPool{d.Pools[input-d.firstPool()], v})
	case input >= d.firstVariable():
		s.fromState = append(s.fromState, noted{input - d.firstVariable(), v})
	default:
		s.fromMemory = append(s.fromMemory, noted{input, v})
	}
	return v
}

// read takes a draw that the model has not yet seen.
func (s *streamReader) read(u, x float64) {
	k, now := s.held&(batch-1), finite(s.run.Now())
	if s.progress[k] = now; s.design.ByDraws {
		s.progress[k] = s.draws
	}
	s.draws++
	s.memory[len(s.memory)-1] = now
	for _, n := range s.fromMemory {
		n.values[k] = s.memory[n.position]
	}
	if len(s.fromState)+len(s.pools) > 0 {
		state := s.run.State()
		for _, n := range s.fromState {
			n.values[k] = finite(state[n.position])
		}
		for _, pool := range s.pools {
			total := 0.0
			for _, position := range pool.positions {
				total += state[position]
			}
			pool.values[k] = finite(total)
		}
	}
	s.f[0][k], s.f[1][k], s.f[2][k], s.f[3][k] = s.of(u, x)
	remember(s.memory, s.stream, s.f[0][k])
	if s.held++; s.held == batch {
		s.flush()
	}
}

// flush adds the draws that are held to the totals.
func (s *streamReader) flush() {
	n := s.held
	for i := range s.factors {
		f := &s.factors[i]
		f.ofEach(f.values[:n], f.inputs[:n])
	}
	sums := s.sums[:n]
	clear(sums)
	for _, t := range s.terms {
		term := s.f[s.design.Terms[t.index].Shape][:n]
		for _, factor := range [...]*values{t.a, t.b} {
			if factor != nil {
				vec.Multiply(s.product[:n], term, factor[:])
				term = s.product[:n]
			}
		}
		s.totals[t.index] += vec.Sum(term)
		vec.AddScaled(sums, term, s.design.Sums[0][t.index])
	}
	perSpan := spans / s.design.Length
	for k, sum := range sums {
		span := spans
		if at := s.progress[k] * perSpan; at < spans {
			span = int(max(at, 0))
		}
		s.bySpan[span] += sum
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
