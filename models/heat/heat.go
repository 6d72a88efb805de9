package heat

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

const (
	maxTerms, maxPoints = 1000, 10_000
	// The cheap version has this fidelity.
	cheapTerms, cheapPoints = 3, 20
	// nodeCost is the nanoseconds of one term at one node.
	nodeCost = 2

	leastDiffusivity, mostDiffusivity = 0.001, 0.009
	duration                          = 0.5
)

// Model is the rod, solved at some fidelity.
type Model struct {
	Terms  int // of the Fourier series
	Points int // nodes of the trapezoid rule, both ends included
}

// Default returns the high fidelity: 21 terms and 100 points.
func Default() Model { return Model{Terms: 21, Points: 100} }

// Params implements [model.Tunable].
func (m Model) Params() (model.Model, []model.Param) {
	return &m, []model.Param{
		model.Int("terms", &m.Terms, "terms", "length of the Fourier series"),
		model.Int("points", &m.Points, "nodes", "size of the trapezoid rule, both ends included"),
	}
}

// Spec implements [model.Model].
func (m Model) Spec() (model.Spec, error) {
	if m.Terms < 1 || m.Terms > maxTerms {
		return model.Spec{}, fmt.Errorf("terms is %d; it must be from 1 to %d", m.Terms, maxTerms)
	}
	if m.Points < 3 || m.Points > maxPoints {
		return model.Spec{}, fmt.Errorf("points is %d; it must be from 3 to %d", m.Points, maxPoints)
	}
	angle, sign := dist.Uniform(-math.Pi, math.Pi), dist.Uniform(-1, 1)
	var streams []randstream.Spec
	for i, d := range []dist.Dist{angle, angle, angle, dist.Uniform(leastDiffusivity, mostDiffusivity), sign, sign, sign} {
		streams = append(streams, randstream.Spec{Name: fmt.Sprintf("x%d", i+1), Dist: d, Draws: 1})
	}
	rod := newRod(m)
	spec := model.Spec{
		Name:    "heat",
		Summary: "heat left in a rod with an uncertain start, at any fidelity",
		Streams: streams,
		Outputs: []model.Output{{Name: "heat"}},
		Metrics: []model.Metric{{
			Name: "heat", Of: []string{"heat"}, Doc: "integral of the temperature over the rod at time 0.5",
			Reference: &model.Reference{Label: "exact", Value: rod.mean()},
		}},
		Run:     rod.run,
		Example: "points*=2",
		Cost:    nodeCost * float64(m.Terms*m.Points),
	}
	if cheap := (Model{Terms: min(m.Terms, cheapTerms), Points: min(m.Points, cheapPoints)}); cheap != m {
		spec.Cheap = []model.Model{cheap}
	}
	return spec, nil
}

// rod holds what all runs share. Its slices cover the inner nodes, since every
// sine is 0 at the ends.
type rod struct {
	smooth, rough []float64 // the two shapes that make up the initial temperature
	modes         []mode
}

type mode struct {
	shape []float64 // sin(k pi x)
	scale float64   // turns the sum of shape x temperature into the mode's heat at time 0
	rate  float64   // its decay by the end is exp(-rate x diffusivity)
}

func newRod(m Model) *rod {
	step := 1 / float64(m.Points-1)
	sine := func(k int) []float64 {
		values := make([]float64, m.Points-2)
		for j := range values {
			values[j] = math.Sin(float64(k) * math.Pi * float64(j+1) * step)
		}
		return values
	}
	r := &rod{smooth: sine(1), rough: sine(2)}
	floats.Add(r.rough, sine(3))
	floats.AddScaled(r.rough, 50, sine(9))
	floats.AddScaled(r.rough, 50, sine(21))
	for k := 1; k <= m.Terms; k++ {
		shape, frequency := sine(k), float64(k)*math.Pi
		r.modes = append(r.modes, mode{shape, 2 * step * step * floats.Sum(shape), frequency * frequency * duration})
	}
	return r
}

func (r *rod) run(run *model.Run) error {
	var x [7]float64
	for i := range x {
		x[i] = run.Streams().At(i).Next()
	}
	g := 50 * (4*math.Abs(x[4]) - 1) * (4*math.Abs(x[5]) - 1) * (4*math.Abs(x[6]) - 1)
	sin1, sin2, square3 := math.Sin(x[0]), math.Sin(x[1]), x[2]*x[2]
	i := 3.5 * (sin1 + 7*sin2*sin2 + 0.1*square3*square3*sin1)
	var heat float64
	for _, m := range r.modes {
		heat += r.initialHeat(m, g, i) * math.Exp(-m.rate*x[3])
	}
	run.Outputs()[0] = heat
	return nil
}

// initialHeat repeats the quadrature for each run. It could be done once, but
// the model stands for a solver whose cost grows with its grid.
func (r *rod) initialHeat(m mode, g, i float64) float64 {
	smooth, rough := r.smooth[:len(m.shape)], r.rough[:len(m.shape)]
	var sum float64
	for j, s := range m.shape {
		sum += (g*smooth[j] + i*rough[j]) * s
	}
	return m.scale * sum
}

// mean is exact because the heat is linear in G and I, which are independent of the diffusivity.
func (r *rod) mean() (heat float64) {
	const meanG, meanI = 50, 3.5 * 3.5
	for _, m := range r.modes {
		least, most := m.rate*leastDiffusivity, m.rate*mostDiffusivity
		heat += r.initialHeat(m, meanG, meanI) * (math.Exp(-least) - math.Exp(-most)) / (most - least)
	}
	return heat
}
