package vr

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/randstream"
)

const (
	// With fewer independent point sets than this, Student's interval is wide and leans on normality.
	fewestRandomisations = 16
	// Streams of many draws get at most this many coordinates among them, and one
	// that does not declare its length at most the second number.
	sequenceDims, undeclaredDims = 1024, 256
)

// A pointSet is a design that places the runs of a block in the unit cube.
type pointSet struct {
	kind         string
	points, dims int
	// fill sets dst to one coordinate of the points from first on, randomised by seed.
	fill func(dst []float64, dim int, first uint32, seed uint64)
}

// decidePoints returns the points that were asked for, or else fits them to the study once and for all.
func decidePoints(plan *experiment.Plan, asked int, units, largest int64) (int, error) {
	points, err := experiment.Decide(plan, func() (int, error) { return cmp.Or(asked, fitPoints(plan, units, largest)), nil })
	return cmp.Or(asked, points), err
}

// fitPoints returns the greatest power of 2, up to largest, that leaves the study that many units.
func fitPoints(plan *experiment.Plan, units int64, largest int64) int {
	if plan.Uses(Controls{}.Name()) || plan.Uses(Multifidelity{}.Name()) {
		units = max(units, 2*fewestRandomisations) // controls use up degrees of freedom
	}
	if study := plan.Study(); study.Precision.HalfWidth > 0 || study.Budget > 0 {
		units, largest = 8*fewestRandomisations, min(largest, 4096) // it may stop long before Reps
	}
	runs := plan.Reps() / int64(plan.Block())
	if runs < 2*fewestRandomisations {
		return 1
	}
	return int(floorPower(min(max(runs/units, 2), largest)))
}

// floorPower returns the greatest power of 2 up to a positive n.
func floorPower(n int64) int64 { return 1 << (bits.Len64(uint64(n)) - 1) }

// spread adds the design to the plan.
func (d pointSet) spread(plan *experiment.Plan) error {
	if d.points == 1 {
		plan.Note(fmt.Sprintf("a %s of one point is plain sampling; it takes %d runs to fit larger ones",
			d.kind, 2*fewestRandomisations*plan.Block()), map[string]float64{"points": 1})
		return nil
	}
	coordinates, count := assignCoordinates(plan, d.dims)
	err := plan.Spread(experiment.Layer{Size: d.points, Wrap: func(inner randstream.Source) randstream.Source {
		return newPointSource(d, coordinates, inner)
	}})
	if err != nil {
		return err
	}
	plan.Note(fmt.Sprintf("each unit is a %s of %d points in up to %d dimensions", d.kind, d.points, count),
		map[string]float64{"points": float64(d.points), "dimensions": float64(count)})
	return nil
}

// assignCoordinates returns the dimension of each stream's first draws, and
// their number. The first dimensions are the best, so they go to a law's own
// streams, then the one-draw streams, then the others draw by draw in turn.
func assignCoordinates(plan *experiment.Plan, limit int) (coordinates map[string][]int, count int) {
	modelled := map[string]bool{}
	for _, scenario := range plan.Scenarios() {
		for _, s := range scenario.Spec.Streams {
			modelled[s.Name] = true
		}
	}
	streams := plan.Streams()
	own := max(0, slices.IndexFunc(streams, func(s randstream.Spec) bool { return modelled[s.Name] }))
	sortBySpread(streams[own:])

	coordinates = map[string][]int{}
	var sequences []randstream.Spec
	for _, s := range streams {
		switch {
		case s.Draws != 1:
			sequences = append(sequences, s)
		case count < limit:
			coordinates[s.Name] = []int{count}
			count++
		}
	}
	limit = min(limit, count+sequenceDims)
	for index := 1; len(sequences) > 0 && count < limit; index++ {
		for _, s := range sequences[:min(len(sequences), limit-count)] {
			coordinates[s.Name] = append(coordinates[s.Name], count)
			count++
		}
		sequences = slices.DeleteFunc(sequences, func(s randstream.Spec) bool { return index == cmp.Or(s.Draws, undeclaredDims) })
	}
	return coordinates, count
}

// sortBySpread puts first the streams whose variates vary most. Without running
// the model, that is the best guess at their influence.
func sortBySpread(streams []randstream.Spec) {
	variances := make(map[string]float64, len(streams))
	for _, s := range streams {
		variances[s.Name] = distOf(s).Variance()
	}
	slices.SortStableFunc(streams, func(a, b randstream.Spec) int { return cmp.Compare(variances[b.Name], variances[a.Name]) })
}

func distOf(s randstream.Spec) dist.Dist {
	if s.Dist == nil {
		return dist.Uniform(0, 1)
	}
	return s.Dist
}
