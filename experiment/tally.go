package experiment

import (
	"slices"

	"github.com/desrun/desrun/internal/vec"
	"github.com/desrun/desrun/stats"
)

// A tally summarises some units: the moments of every fold of every group.
type tally []*stats.Moments

func (l *layout) newTally() tally {
	t := make(tally, 0, l.cells)
	for _, g := range l.groups {
		for range g.folds {
			t = append(t, stats.NewMoments(g.dim()))
		}
	}
	return t
}

func (t tally) of(g *group) []*stats.Moments { return t[g.cell : g.cell+g.folds] }

func (t tally) merge(other tally) {
	for i, m := range t {
		m.Merge(other[i])
	}
}

// merged returns the moments of all the folds together.
func merged(folds ...*stats.Moments) *stats.Moments {
	all := folds[0].Clone()
	for _, m := range folds[1:] {
		all.Merge(m)
	}
	return all
}

// A reducer turns rows into tallies, reusing its memory.
type reducer struct {
	layout  *layout
	fold    []float64 // all the columns of one fold
	columns []float64 // those of one group
	spare   []tally
}

// reduce returns the tally of rows, the first of which belongs to fold 0.
func (r *reducer) reduce(rows []float64) tally {
	t := r.take()
	r.addFolds(t, rows, foldCount)
	r.addFolds(t, rows, 1)
	return t
}

// addFolds adds rows to the groups that have that many folds.
func (r *reducer) addFolds(t tally, rows []float64, folds int) {
	width := r.layout.width
	units := len(rows) / width
	if !slices.ContainsFunc(r.layout.groups, func(g *group) bool { return g.folds == folds }) {
		return
	}
	for fold := range min(folds, units) {
		n := (units - fold + folds - 1) / folds
		r.fold = slices.Grow(r.fold[:0], n*width)[:n*width]
		vec.Transpose(r.fold, rows[fold*width:], n, width, folds*width)
		for _, g := range r.layout.groups {
			if g.folds != folds {
				continue
			}
			r.columns = r.columns[:0]
			for _, column := range g.outputs {
				r.columns = append(r.columns, r.fold[column*n:][:n]...)
			}
			for _, c := range g.controls {
				r.columns = append(r.columns, r.fold[c.column*n:][:n]...)
			}
			t[g.cell+fold].AddColumns(r.columns, n)
		}
	}
}

func (r *reducer) take() tally {
	if len(r.spare) == 0 {
		return r.layout.newTally()
	}
	t := r.spare[len(r.spare)-1]
	r.spare = r.spare[:len(r.spare)-1]
	for _, m := range t {
		m.Reset()
	}
	return t
}

func (r *reducer) recycle(t tally) {
	const most = 4
	if len(r.spare) < most {
		r.spare = append(r.spare, t)
	}
}
