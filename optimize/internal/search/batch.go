package search

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// A batch is points measured on common random numbers, twice each.
type batch struct {
	number int
	runs   int64 // in each measurement
	points []observation
}

type observation struct {
	x, mean []float64 // the metrics, over both measurements
	// values are the formulas, and errors half the difference between their two measurements.
	values, errors []float64
}

// observe adds to a batch those of the points that it lacks and that can be measured.
func (s *Search) observe(b *batch, points ...[]float64) error {
	var fresh [][]float64
	for _, x := range points {
		if b.find(x) == nil && !contains(fresh, x) {
			fresh = append(fresh, x)
		}
	}
	var halves [2][][]float64
	for h := range halves {
		var err error
		if halves[h], err = s.Measure(fresh, 2*b.number+h, b.runs); err != nil {
			return err
		}
		s.spent += int64(len(fresh)) * b.runs
	}
	for i, x := range fresh {
		first, second := halves[0][i], halves[1][i]
		if first == nil || second == nil {
			continue
		}
		o, check := observation{x: x}, 0.0
		for m := range first {
			o.mean = append(o.mean, (first[m]+second[m])/2)
			check += o.mean[m]
		}
		for k, f := range s.Formulas {
			o.values, o.errors = append(o.values, f(o.mean, x)), append(o.errors, (f(first, x)-f(second, x))/2)
			check += o.values[k] + o.errors[k]
		}
		if finite(check) {
			b.points = append(b.points, o)
		}
	}
	return nil
}

func contains(points [][]float64, x []float64) bool {
	return slices.ContainsFunc(points, func(y []float64) bool { return slices.Equal(x, y) })
}

func (b *batch) find(x []float64) *observation {
	if i := slices.IndexFunc(b.points, func(o observation) bool { return slices.Equal(o.x, x) }); i >= 0 {
		return &b.points[i]
	}
	return nil
}

// weights returns those of the batch's points in a regression. A point far from the others in
// value, as near a pole or beyond a jump, counts for little, since no quadratic can follow it.
func (b *batch) weights() []float64 {
	const far = 6
	weights, deviations := slices.Repeat([]float64{float64(b.runs)}, len(b.points)), make([]float64, len(b.points))
	for m := range b.points[0].mean {
		for i, o := range b.points {
			deviations[i] = o.mean[m]
		}
		middle := quantile(deviations, 0.5)
		for i, x := range deviations {
			deviations[i] = math.Abs(x - middle)
		}
		usual := quantile(deviations, 0.75)
		for i, d := range deviations {
			if d > far*usual && usual > 0 {
				weights[i] = min(weights[i], float64(b.runs)*max(square(far*usual/d), 1e-2))
			}
		}
	}
	return weights
}

func quantile(values []float64, q float64) float64 {
	return stat.Quantile(q, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

// noise is the standard error of a formula at a point, as it affects comparisons within a batch, and in all.
type noise struct{ within, total float64 }

func (b *batch) noise(formula int) noise {
	errors := make([]float64, len(b.points))
	for i, o := range b.points {
		errors[i] = o.errors[formula]
	}
	if len(errors) < 2 {
		return noise{}
	}
	mean, variance := stat.MeanVariance(errors, nil)
	return noise{math.Sqrt(variance), math.Sqrt(variance + mean*mean)}
}

// measureNoise takes the greater of the latest batch's noise and the usual one of the few before it.
func (s *Search) measureNoise() {
	const looked = 4
	latest := s.batches[len(s.batches)-1]
	for k := range s.Formulas {
		var within, total []float64
		for _, b := range s.batches[max(0, len(s.batches)-looked):] {
			n, scale := b.noise(k), math.Sqrt(float64(b.runs)/float64(latest.runs))
			within, total = append(within, scale*n.within), append(total, scale*n.total)
		}
		usual := func(all []float64) float64 {
			return max(all[len(all)-1], quantile(all, 0.5))
		}
		s.noise[k] = noise{usual(within), usual(total)}
	}
}

// clearlyBetter reports whether noise cannot explain why a looks better than b.
func (s *Search) clearlyBetter(a, b *observation) bool {
	const significant = 4 // standard errors of one point, so 2.8 of a difference
	better := a.values[0] < b.values[0]-significant*max(s.noise[0].within, math.Abs(a.errors[0]-b.errors[0])/2)
	var excessA, excessB, noise float64
	for k := 1; k < len(s.Formulas); k++ {
		n := s.noise[k]
		better = better && (a.values[k] < -significant*n.total || a.values[k] <= b.values[k]-significant*n.within)
		if size := max(math.Abs(a.values[k]), math.Abs(b.values[k])); max(a.values[k], b.values[k]) > significant*n.total {
			excessA, excessB, noise = excessA+max(0, a.values[k])/size, excessB+max(0, b.values[k])/size, noise+significant*n.within/size
		}
	}
	return better || excessA < excessB-noise
}

// bestOf returns the point of a batch to prefer to a given one, which may be nil or the result.
func (s *Search) bestOf(b *batch, given *observation) *observation {
	best := given
	for i := range b.points {
		o := &b.points[i]
		switch {
		case best == nil, best == given && s.clearlyBetter(o, given):
			best = o
		case best != given && (given == nil || s.clearlyBetter(o, given)):
			if s.clearlyBetter(o, best) || len(s.Formulas) == 1 && o.values[0] < best.values[0] {
				best = o
			}
		}
	}
	return best
}

// smallDesign is the most coordinates for which each round steps both along them and between them.
const smallDesign = 4

// designSize returns the most points that design gives.
func designSize(d int) int {
	if d <= smallDesign {
		return 4*d + 1
	}
	return 2*d + 1
}

// design returns the centre and opposite pairs of points around it. Rounds take turns to step along the
// coordinates, and along the diagonals of random pairs of them, which show how those interact.
func (s *Search) design() [][]float64 {
	d, points, scale := len(s.centre), [][]float64{s.centre}, s.scale()
	add := func(i, j int, along, across float64) {
		for _, sign := range []float64{1, -1} {
			x := slices.Clone(s.centre)
			x[j] = s.stride(j, sign*across)
			x[i] = s.stride(i, sign*along)
			points = append(points, s.approach(s.centre, x, scale))
		}
	}
	if d <= smallDesign || len(s.batches)%2 == 0 {
		for i := range d {
			add(i, i, 1, 0)
		}
	}
	if d <= smallDesign || len(s.batches)%2 == 1 {
		const diagonal = math.Sqrt2 / 2
		for pair := range slices.Chunk(s.Random.Perm(d), 2) {
			if add(pair[0], pair[len(pair)-1], diagonal, diagonal); len(pair) == 2 {
				add(pair[0], pair[1], diagonal, -diagonal)
			}
		}
	}
	return points
}

// stride returns the value at a share of a coordinate's radius from the centre. At an end of the
// range, a step that would leave it becomes half a step inwards, which shows the curvature there.
func (s *Search) stride(i int, share float64) float64 {
	if x := s.step(i, s.centre[i], share*s.radius[i]); x != s.centre[i] {
		return x
	}
	return s.step(i, s.centre[i], -share*s.radius[i]/2)
}

// Latin returns a Latin hypercube of n points in the unit cube of d dimensions.
func Latin(random *rand.Rand, n, d int) [][]float64 {
	points := make([][]float64, n)
	for range d {
		for i, stratum := range random.Perm(n) {
			points[i] = append(points[i], (float64(stratum)+random.Float64())/float64(n))
		}
	}
	return points
}
