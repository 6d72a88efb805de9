package part

import (
	"slices"

	"github.com/desrun/desrun/internal/vec"
	"github.com/desrun/desrun/stats"
)

// A Tally summarises some units: the moments of every fold of every group.
type Tally []*stats.Moments

func (l *Layout) newTally() Tally {
	t := make(Tally, 0, l.cells)
	for _, g := range l.Groups {
		for range g.Folds {
			t = append(t, stats.NewMoments(g.Dim()))
		}
	}
	return t
}

// Of returns the folds of a group.
func (t Tally) Of(g *Group) []*stats.Moments { return t[g.cell : g.cell+g.Folds] }

func (t Tally) merge(other Tally) {
	for i, m := range t {
		m.Merge(other[i])
	}
}

// AppendBinary appends the tally's stored form.
func (t Tally) AppendBinary(b []byte) []byte {
	for _, m := range t {
		b, _ = m.AppendBinary(b) // which never fails
	}
	return b
}

// Merged returns the moments of all the folds together.
func Merged(folds ...*stats.Moments) *stats.Moments {
	all := folds[0].Clone()
	for _, m := range folds[1:] {
		all.Merge(m)
	}
	return all
}

// A Reducer turns rows into tallies, reusing its memory.
type Reducer struct {
	layout  *Layout
	fold    []float64 // all the columns of one fold
	columns []float64 // those of one group
	spare   []Tally
}

// NewReducer returns a reducer for one goroutine.
func (l *Layout) NewReducer() *Reducer { return &Reducer{layout: l} }

// reduce returns the tally of the rows of the units from first on.
func (r *Reducer) reduce(first int64, rows []float64) Tally {
	t := r.take()
	r.addFolds(t, first, rows, Folds)
	r.addFolds(t, first, rows, 1)
	return t
}

// addFolds adds rows to the groups that have that many folds.
func (r *Reducer) addFolds(t Tally, first int64, rows []float64, folds int) {
	width := r.layout.Width()
	units := len(rows) / width
	if !slices.ContainsFunc(r.layout.Groups, func(g Group) bool { return g.Folds == folds }) {
		return
	}
	for row := range min(folds, units) {
		n, fold := (units-row+folds-1)/folds, int((first+int64(row))%int64(folds))
		r.fold = slices.Grow(r.fold[:0], n*width)[:n*width]
		vec.Transpose(r.fold, rows[row*width:], n, width, folds*width)
		for i := range r.layout.Groups {
			g := &r.layout.Groups[i]
			if g.Folds != folds {
				continue
			}
			r.columns = r.columns[:0]
			for _, column := range g.Outputs {
				r.columns = append(r.columns, r.fold[column*n:][:n]...)
			}
			for _, column := range g.Controls {
				r.columns = append(r.columns, r.fold[column*n:][:n]...)
			}
			t[g.cell+fold].AddColumns(r.columns, n)
		}
	}
}

func (r *Reducer) take() Tally {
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

func (r *Reducer) recycle(t Tally) {
	const most = 4
	if len(r.spare) < most {
		r.spare = append(r.spare, t)
	}
}
