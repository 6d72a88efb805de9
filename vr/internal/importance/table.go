package importance

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
)

// narrowest is the least width of a cell, which must hold many uniforms.
const narrowest = 0x1p-48

// A Table is a law for a uniform whose density is constant on each of many
// cells. It only approximates the law that was asked for, but its likelihood
// ratio is exact, and needs no density of either distribution.
type Table struct {
	edges, masses []float64 // the uniforms between cells, and the probability below each
	logs          []float64 // the log density in each cell
}

// NewTable returns the law of u under which nominal.Quantile(u) has the
// proposal's distribution, as far as that lies within nominal's range.
func NewTable(nominal, proposal dist.Dist) (*Table, error) {
	if err := dist.Check(proposal); err != nil {
		return nil, err
	}
	if dist.IsConstant(nominal) {
		return nil, fmt.Errorf("its variates are always %v, so there is nothing to change", nominal.Quantile(0.5))
	}
	if dist.IsConstant(proposal) {
		return nil, errors.New("a constant cannot stand in for a distribution; give one that covers the values that matter")
	}
	lo, hi := nominal.Quantile(edge), nominal.Quantile(1-edge)
	below := proposal.CDF(math.Nextafter(lo, math.Inf(-1)))
	within := proposal.CDF(hi) - below
	if !(within >= 0.1) {
		return nil, fmt.Errorf("%v lies mostly outside the values that %v takes, from %.4g to %.4g", proposal, nominal, lo, hi)
	}
	t := &Table{edges: []float64{0}, masses: []float64{0}}
	for _, x := range knots(nominal, proposal) {
		if u := nominal.CDF(x); u-t.edges[len(t.edges)-1] >= narrowest && 1-u >= narrowest {
			t.add(u, min((proposal.CDF(x)-below)/within, 1))
		}
	}
	t.add(1, 1)
	return t, nil
}

// knots returns values that are close together for both distributions, tails included.
func knots(nominal, proposal dist.Dist) []float64 {
	const reach, perLogit = 33, 16
	var xs []float64
	for i := -reach * perLogit; i <= reach*perLogit; i++ {
		u := 1 / (1 + math.Exp(-float64(i)/perLogit))
		xs = append(xs, nominal.Quantile(u), proposal.Quantile(u))
	}
	slices.Sort(xs)
	return xs
}

// add ends a cell at u, with that much probability below it.
func (t *Table) add(u, mass float64) {
	last := len(t.edges) - 1
	mass = max(mass, t.masses[last])
	t.logs = append(t.logs, math.Log((mass-t.masses[last])/(u-t.edges[last])))
	t.edges, t.masses = append(t.edges, u), append(t.masses, mass)
}

func (t *Table) move(us []float64) {
	for i, v := range us {
		k := cellOf(t.masses, v)
		lo, hi := t.edges[k], t.edges[k+1]
		u := lo + (hi-lo)*((v-t.masses[k])/(t.masses[k+1]-t.masses[k]))
		us[i] = inside(min(max(u, math.Nextafter(lo, 1)), hi))
	}
}

func (t *Table) logDensity(us []float64) (sum float64) {
	for _, u := range us {
		sum += t.logs[cellOf(t.edges, u)]
	}
	return sum
}

// cellOf returns the k for which bounds[k] < x <= bounds[k+1].
func cellOf(bounds []float64, x float64) int {
	above, _ := slices.BinarySearch(bounds, x)
	return above - 1
}
