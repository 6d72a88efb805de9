package state

import (
	"math"
	"slices"

	"github.com/desrun/desrun/internal/vec"
)

// A greedy fit is least squares by forward selection. It builds the Cholesky factor of the
// chosen columns' products a row at a time, so its work is linear in the candidates.
type greedy struct {
	columns [][]float64
	left    []float64   // each column's squared length, less what the chosen ones explain
	floor   []float64   // the length at which a column adds nothing new
	shared  [][]float64 // for each target, its residual's product with each column
	squares []float64   // of each target's residual

	chosen []int
	factor [][]float64 // for each chosen column, the others' parts along it
	along  [][]float64 // likewise the targets' parts
}

// newGreedy takes a ridge penalty, as a share of each column's squared length.
func newGreedy(columns, targets [][]float64, ridge float64) *greedy {
	g := &greedy{columns: columns}
	for _, c := range columns {
		square := vec.Dot(c, c)
		g.left, g.floor = append(g.left, square*(1+ridge)), append(g.floor, square*(1e-9+float64(3*ridge)))
	}
	for _, t := range targets {
		g.shared, g.squares = append(g.shared, g.products(t)), append(g.squares, vec.Dot(t, t))
	}
	return g
}

func (g *greedy) products(x []float64) []float64 {
	all := make([]float64, len(g.columns))
	for j, c := range g.columns {
		all[j] = vec.Dot(c, x)
	}
	return all
}

// best returns the column that takes the greatest share from the residuals, with that
// share, or -1. The first target counts most.
func (g *greedy) best() (column int, gain float64) {
	const others = 0.1
	column = -1
	for j, left := range g.left {
		if !(left > g.floor[j]) {
			continue
		}
		total, weight := 0.0, 1.0
		for t, shared := range g.shared {
			if g.squares[t] > 0 {
				total += weight * shared[j] * shared[j] / g.squares[t]
			}
			weight = others
		}
		if total /= left; total > gain {
			column, gain = j, total
		}
	}
	return column, gain
}

func (g *greedy) add(j int) {
	row, length := g.products(g.columns[j]), math.Sqrt(g.left[j])
	for _, earlier := range g.factor {
		vec.AddScaled(row, earlier, -earlier[j])
	}
	vec.Divide(row, row, length)
	row[j] = length
	along := make([]float64, len(g.shared))
	for t, shared := range g.shared {
		along[t] = shared[j] / length
		g.squares[t] -= float64(along[t] * along[t])
		vec.AddScaled(shared, row, -along[t])
	}
	for k, part := range row {
		g.left[k] -= float64(part * part)
	}
	g.left[j] = 0
	g.chosen, g.factor, g.along = append(g.chosen, j), append(g.factor, row), append(g.along, along)
}

// coefficients returns those of the chosen columns for a target.
func (g *greedy) coefficients(target int) []float64 {
	b := make([]float64, len(g.chosen))
	for k, j := range slices.Backward(g.chosen) {
		rest := g.along[k][target]
		for later := k + 1; later < len(b); later++ {
			rest -= float64(g.factor[k][g.chosen[later]] * b[later])
		}
		b[k] = rest / g.factor[k][j]
	}
	return b
}
