package cover

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// A simplex solves the linear relaxation by the dual simplex method, in the form in which a
// vertex is n active rows. Only their inverse is stored, so further rows cost little, and
// a change of any row's Least leaves the dual solution feasible.
type simplex struct {
	rows       []Row // the n lower bounds, the n upper bounds, and the problem's
	norms      []float64
	active     []int       // rows
	inverse    [][]float64 // x[j] moves by inverse[j][k] for a unit of slack in active row k
	x, dual    []float64
	alpha      []float64
	nonzero    []int // positions in alpha
	candidates []candidate
	work       float64
}

func newSimplex(p Problem) *simplex {
	n := len(p.Costs)
	s := &simplex{rows: make([]Row, 2*n), x: make([]float64, n), alpha: make([]float64, n)}
	most := make([]float64, n) // that any row can use
	for _, row := range p.Rows {
		for _, term := range row.Terms {
			if term.Weight > 0 {
				most[term.Variable] = max(most[term.Variable], math.Ceil(row.Least/term.Weight))
			}
		}
	}
	for j, cost := range p.Costs {
		s.rows[j], s.rows[n+j] = Row{Terms: []Term{{j, 1}}}, Row{[]Term{{j, -1}}, -most[j]}
		s.active, s.inverse = append(s.active, j), append(s.inverse, make([]float64, n))
		s.inverse[j][j] = 1
		// Slightly unequal costs prevent cycling. They are lower, so that bounds stay true.
		_, scatter := math.Modf(float64(j*j+1) * math.Phi)
		s.dual = append(s.dual, cost*(1-float64(scatter*tolerance/2)))
	}
	s.rows = append(s.rows, p.Rows...)
	for _, row := range s.rows {
		squares := 0.0
		for _, term := range row.Terms {
			squares += float64(term.Weight * term.Weight)
		}
		s.norms = append(s.norms, math.Sqrt(squares))
	}
	return s
}

// setLeast changes a row, and returns its former Least.
func (s *simplex) setLeast(row int, least float64) float64 {
	before := s.rows[row].Least
	s.rows[row].Least = least
	if k := slices.Index(s.active, row); k >= 0 {
		for j := range s.x {
			s.x[j] += float64(s.inverse[j][k] * (least - before))
		}
	}
	return before
}

// optimise returns a cost that no solution is below, which is infinite if there is none, and whether x
// is a solution of that cost. It stops early if the cost passes cutoff, or the work its limit.
func (s *simplex) optimise(ctx context.Context, cutoff float64) (value float64, solved bool) {
	for {
		value = 0
		for k, row := range s.active {
			value += float64(s.dual[k] * s.rows[row].Least)
		}
		if value > cutoff || s.work > findWork || ctx.Err() != nil {
			return value, false
		}
		row, shortfall := s.mostViolated()
		if row < 0 {
			return value, true
		}
		if !s.pivot(row, shortfall) {
			return math.Inf(1), false
		}
	}
}

// mostViolated returns a row that x breaks, or -1. It reads all rows only when x
// satisfies the worst that it found the last time.
func (s *simplex) mostViolated() (row int, shortfall float64) {
	const kept = 48
	for fresh := false; ; fresh = true {
		for k, c := range s.candidates {
			r := s.rows[c.row]
			for _, term := range r.Terms {
				r.Least -= float64(term.Weight * s.x[term.Variable])
			}
			s.candidates[k].shortfall, s.work = r.Least, s.work+float64(4+len(r.Terms))
		}
		s.candidates = slices.DeleteFunc(s.candidates, func(c candidate) bool { return c.shortfall <= tolerance/2 })
		slices.SortFunc(s.candidates, func(a, b candidate) int {
			return cmp.Or(cmp.Compare(b.shortfall/s.norms[b.row], a.shortfall/s.norms[a.row]), a.row-b.row)
		})
		if s.candidates = s.candidates[:min(kept, len(s.candidates))]; len(s.candidates) > 0 {
			return s.candidates[0].row, s.candidates[0].shortfall
		}
		if fresh {
			return -1, 0
		}
		for i := range s.rows {
			s.candidates = append(s.candidates, candidate{row: i})
		}
	}
}

type candidate struct {
	row       int
	shortfall float64
}

// pivot makes a violated row active, and reports whether that is possible.
func (s *simplex) pivot(row int, shortfall float64) bool {
	const tiny, smallestPivot = 1e-11, 1e-7
	alpha := s.alpha
	clear(alpha)
	for _, term := range s.rows[row].Terms {
		for k, v := range s.inverse[term.Variable] {
			alpha[k] += float64(term.Weight * v)
		}
	}
	s.nonzero = s.nonzero[:0]
	leaving := -1
	for k, a := range alpha {
		if math.Abs(a) > tiny {
			s.nonzero = append(s.nonzero, k)
		}
		if a > smallestPivot && (leaving < 0 || s.dual[k]*alpha[leaving] < s.dual[leaving]*a) {
			leaving = k
		}
	}
	if leaving < 0 {
		return false
	}
	step := s.dual[leaving] / alpha[leaving]
	for _, k := range s.nonzero {
		s.dual[k] = max(0, s.dual[k]-float64(step*alpha[k]))
	}
	s.dual[leaving], s.active[leaving] = step, row
	for j, line := range s.inverse {
		if math.Abs(line[leaving]) <= tiny {
			line[leaving] = 0
			continue
		}
		factor := line[leaving] / alpha[leaving]
		for _, k := range s.nonzero {
			line[k] -= float64(factor * alpha[k])
		}
		line[leaving] = factor
		s.x[j] += float64(factor * shortfall)
		s.work += float64(len(s.nonzero))
	}
	s.work += float64(len(alpha) * (2 + len(s.rows[row].Terms)))
	return true
}
