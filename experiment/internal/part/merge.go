package part

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/desrun/desrun/internal/vec"
	"github.com/desrun/desrun/stats"
)

// A Merger joins the shards of a study, in order. They may come from versions of the
// model that have different metrics or controls: the whole has the metrics that all have.
type Merger struct {
	whole       *Part
	reducer     *Reducer
	projections map[*Study]*projection // of the studies that have another layout
}

// NewMerger returns a merger of the shards of these studies, which [Study.CompareShards] accepts.
func NewMerger(studies ...*Study) (*Merger, error) {
	var distinct []*Study
	for _, s := range studies {
		if !slices.Contains(distinct, s) {
			distinct = append(distinct, s)
		}
	}
	slices.SortStableFunc(distinct, func(a, b *Study) int { return cmp.Compare(len(a.Estimands), len(b.Estimands)) })
	var first error
	for _, target := range distinct {
		m, err := newMerger(target, distinct)
		if err == nil {
			for _, s := range distinct {
				target.takeRemarks(s)
			}
			return m, nil
		}
		first = cmp.Or(first, err)
	}
	return nil, fmt.Errorf("the shards come from versions of the model that do not fit together: %w", first)
}

// takeRemarks adds what a reader should know of the shards of another version of the study.
func (s *Study) takeRemarks(other *Study) {
	s.noteNewMetrics(other)
	for _, w := range other.Warnings {
		if !slices.Contains(s.Warnings, w) {
			s.Warnings = append(slices.Clip(s.Warnings), w)
		}
	}
}

func newMerger(target *Study, studies []*Study) (*Merger, error) {
	m := &Merger{whole: target.StartingAt(0), reducer: target.NewReducer(), projections: map[*Study]*projection{}}
	m.whole.Goal = target.Units
	for _, s := range studies {
		if s == target {
			continue
		}
		var err error
		if m.projections[s], err = newProjection(s, target); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// Add appends the next shard, and uses it up.
func (m *Merger) Add(shard *Part) error {
	if shard.First != m.whole.End {
		return errors.New("it does not start where the shard before it ends; run it again with the program that made the others")
	}
	if p := m.projections[shard.Study]; p != nil {
		p.apply(shard)
	}
	m.whole.Absorb(shard, m.reducer)
	return nil
}

// Whole returns the shards added so far as one part.
func (m *Merger) Whole() *Part { return m.whole }

// A projection puts a part in the layout of another version of its study. A control
// that the part lacks is taken to be 0, which has the mean of 0 that a control needs.
type projection struct {
	from, to *Study
	columns  []int // for each of to's, its number in from, or -1
	groups   []groupSource
}

// groupSource says where a group's columns are found.
type groupSource struct {
	group  *Group
	places []int
}

func newProjection(from, to *Study) (*projection, error) {
	p, positions := &projection{from: from, to: to}, from.Positions()
	for i, c := range to.Columns {
		column, ok := positions[c.ColumnID]
		if !ok && c.Role != Control && c.Role != Companion {
			return nil, fmt.Errorf("some lack %s %q", c.Role, to.ColumnName(i))
		}
		if !ok {
			column = -1
		}
		p.columns = append(p.columns, column)
	}
	holders := map[int][]*Group{}
	for i, g := range from.Groups {
		for _, column := range g.Outputs {
			holders[column] = append(holders[column], &from.Groups[i])
		}
	}
	for i := range to.Groups {
		g := &to.Groups[i]
		source := p.find(g, holders[p.columns[g.Outputs[0]]])
		if source.group == nil {
			return nil, fmt.Errorf("some lack the covariances of %q", to.ColumnName(g.Outputs[0]))
		}
		p.groups = append(p.groups, source)
	}
	return p, nil
}

// find returns the candidate that has all of g's outputs, and the most of its controls.
func (p *projection) find(g *Group, candidates []*Group) (best groupSource) {
	most := 0
	for _, c := range candidates {
		own, places, found := slices.Concat(c.Outputs, c.Controls), make([]int, 0, g.Dim()), 0
		for _, column := range slices.Concat(g.Outputs, g.Controls) {
			at := slices.Index(own, p.columns[column])
			if places = append(places, at); at >= 0 {
				found++
			}
		}
		if c.Folds >= g.Folds && found > most && !slices.Contains(places[:len(g.Outputs)], -1) {
			best, most = groupSource{c, places}, found
		}
	}
	return best
}

func (p *projection) apply(part *Part) {
	if p.from.Chunk != p.to.Chunk && part.End > part.First { // the two trees share no nodes
		part.Segments = []Segment{{First: part.First, End: part.End, Tally: part.Total()}}
	}
	for i, s := range part.Segments {
		part.Segments[i].Rows, part.Segments[i].Tally = p.rows(s.Rows), p.tally(s.Tally)
	}
	part.Study = p.to
}

func (p *projection) rows(rows []float64) (projected []float64) {
	for row := range slices.Chunk(rows, p.from.Width()) {
		for _, column := range p.columns {
			var value float64
			if column >= 0 {
				value = row[column]
			}
			projected = append(projected, value)
		}
	}
	return projected
}

func (p *projection) tally(t *Tally) *Tally {
	if t == nil {
		return nil
	}
	width, n := p.to.Width(), p.to.buckets()
	projected, sums := &Tally{sums: make([]float64, n*width), counts: make([]float64, n)}, p.rows(t.sums)
	for b, count := range t.counts {
		projected.counts[b%n] += count
		vec.AddScaled(projected.sums[b%n*width:][:width], sums[b*width:][:width], 1)
	}
	for i, source := range p.groups {
		folds := t.Of(source.group)
		if p.to.Groups[i].Folds < len(folds) {
			folds = []*stats.Moments{Merged(folds...)}
		}
		for _, m := range folds {
			projected.moments = append(projected.moments, m.Select(source.places))
		}
	}
	return projected
}
