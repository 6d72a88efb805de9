package risk

import (
	"cmp"
	"context"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/experiment/internal/plan"
	"github.com/desrun/desrun/randstream"
)

const (
	// A cell is rare up to this chance.
	rare = 0.05
	// Independent runs that expect this many of a cell show its effect by themselves.
	// Point sets never do, since every set may hold the same number.
	enoughEvents = 50
)

// A family is the scenarios that read one stream's uniforms, some perhaps mirrored.
type family struct {
	stream  string
	group   int
	members []member
	jumps   []float64 // in the uniforms before mirroring
}

type member struct {
	scenario *plan.Scenario
	position int // of the stream in its Spec
	mirrored bool
}

func (m member) spec() randstream.Spec { return m.scenario.Spec.Streams[m.position] }

func (f *family) addJumps(m member, jumps []float64) {
	for _, u := range jumps {
		if m.mirrored {
			u = 1 - u
		}
		f.jumps = append(f.jumps, u)
	}
}

// Find returns the risks of a plan that makes at least that many runs, without their
// effects and the rarest first, and the number of single runs that it made. With scan,
// it also looks for thresholds that the models do not declare.
func Find(ctx context.Context, p *plan.Plan, purpose randstream.Purpose, runs int64, scan bool) (risks []part.Risk, made int64, err error) {
	s := &scanner{ctx: ctx, plan: p, purpose: purpose.Sub("scan for rare values"), runners: map[*plan.Scenario]*runner{}}
	defer s.close()
	families := familiesOf(p)
	if scan {
		s.scan(families, runs)
	}
	const smallBlock = 2
	for _, f := range families {
		for _, edges := range f.cells() {
			r := part.Risk{Stream: f.stream, Group: f.group, Edges: edges, Draws: 1}
			needed := func() bool {
				return r.Rate()*float64(runs) < enoughEvents || p.Block > smallBlock && r.Rate() <= rare
			}
			if !needed() {
				continue
			}
			if r.Draws = s.draws(f.members[0]); needed() {
				risks = append(risks, r)
			}
		}
	}
	slices.SortStableFunc(risks, func(a, b part.Risk) int { return cmp.Compare(a.Rate(), b.Rate()) })
	return risks, s.made, ctx.Err()
}

func familiesOf(p *plan.Plan) (all []*family) {
	type key struct {
		stream string
		group  int
	}
	known := map[key]*family{}
	for _, s := range p.Scenarios {
		for i, stream := range s.Spec.Streams {
			group, mirrored := s.Reads(stream.Name)
			f := known[key{stream.Name, group}]
			if f == nil {
				f = &family{stream: stream.Name, group: group}
				known[key{stream.Name, group}], all = f, append(all, f)
			}
			m := member{s, i, mirrored}
			if f.members = append(f.members, m); stream.Dist != nil && isDiscrete(stream.Dist) {
				f.addJumps(m, jumpsOf(stream.Dist))
			}
		}
	}
	return all
}

// isDiscrete reports whether a law has a mass at its median or in a tail.
func isDiscrete(d dist.Dist) bool {
	return slices.ContainsFunc([]float64{0.5, 1e-7, 1 - 1e-7}, func(u float64) bool {
		_, from, to := massAt(d, u)
		return to-from > negligible
	})
}

// cells returns the edges of the family's rare cells, which do not overlap.
func (f *family) cells() (cells [][]float64) {
	jumps := slices.Concat(f.jumps, []float64{0, 1})
	slices.Sort(jumps)
	for i := 1; i < len(jumps); i++ {
		if chance := jumps[i] - jumps[i-1]; chance > negligible && chance <= rare+negligible {
			cells = append(cells, []float64{jumps[i-1], jumps[i]})
		}
	}
	if len(cells) > 0 {
		return cells
	}
	// Laws of many values that are nearly equal disagree in thin slices all over, which count as one cell.
	var slivers [][2]float64
	first := f.members[0]
	for _, m := range f.members[1:] {
		if a, b := first.spec().Dist, m.spec().Dist; a != nil && b != nil && !first.mirrored && !m.mirrored && isDiscrete(a) {
			for pair := range slices.Chunk(disagreement(a, b), 2) {
				slivers = append(slivers, [2]float64(pair))
			}
		}
	}
	if r := (part.Risk{Edges: union(slivers)}); len(r.Edges) > 0 && r.Chance() <= rare {
		return [][]float64{r.Edges}
	}
	return nil
}

// union returns the edges of some intervals together.
func union(intervals [][2]float64) (edges []float64) {
	slices.SortFunc(intervals, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	for _, in := range intervals {
		if last := len(edges) - 1; last > 0 && in[0] <= edges[last] {
			edges[last] = max(edges[last], in[1])
		} else {
			edges = append(edges, in[0], in[1])
		}
	}
	return edges
}
