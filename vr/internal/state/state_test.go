package state

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/internal/studytest"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/stats"
)

func laws() []dist.Dist {
	return []dist.Dist{
		dist.Exponential(1), dist.Uniform(0, 1), dist.Bernoulli(0.3), dist.Poisson(2), dist.Triangular(0, 1, 3),
		dist.Lognormal(1, 1), dist.Pareto(1.5, 0.3), dist.Clamp(dist.Normal(1, 1), 0, 2),
	}
}

func shapesAt(s shaper, law dist.Dist, u float64) (f [shapes]float64) {
	uniform, variate := []float64{u}, []float64{law.Quantile(u)}
	for shape := range f {
		s.fill(f[shape:shape+1], shape, uniform, variate)
	}
	return f
}

func TestShapesHaveMeanZeroByQuadrature(t *testing.T) {
	const points = 200_000
	for _, law := range laws() {
		s := newShaper(law)
		var means [shapes]float64
		for i := range points {
			v := (float64(i) + 0.5) / points // u = 1 - v³ puts more points in the tail
			u := min(1-v*v*v, 1-0x1p-53)
			for k, f := range shapesAt(s, law, u) {
				means[k] += 3 * v * v * f / points
			}
		}
		for k, mean := range means {
			if math.Abs(mean) > 5e-5 {
				t.Errorf("%v: shape %d has mean %g", law, k, mean)
			}
		}
	}
}

// A study may never meet a rare value. A shape's mean must then still be small beside its spread.
func TestShapesDoNotDependOnRareValues(t *testing.T) {
	const points = 2000
	for _, text := range []string{"bernoulli(p=1e-7)", "bernoulli(p=2e-5)", "bernoulli(p=0.99998)", "discrete(values=[1,2,100],weights=[0.5,0.49999,0.00001])"} {
		law, err := dist.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		s := newShaper(law)
		var means, squares [shapes]float64
		for i := range points {
			u := (float64(i) + 0.5) / points
			for k, f := range shapesAt(s, law, u) {
				means[k], squares[k] = means[k]+f/points, squares[k]+f*f/points
			}
		}
		for k, mean := range means {
			if math.Abs(mean) > 0.01*math.Sqrt(squares[k]) {
				t.Errorf("%s: without its rare value, shape %d has mean %g and mean square %g", text, k, mean, squares[k])
			}
		}
	}
}

// program returns a model that reads its streams twice, out of order, far ahead, in blocks and
// before its kernel starts. It shows in its state what it has read, and stops by that too.
func program(seed uint64) model.Spec {
	random, all := rand.New(rand.NewPCG(seed, 1)), laws()
	spec := model.Spec{Name: "program", Outputs: []model.Output{{Name: "y"}}}
	for i := range 3 {
		spec.Streams = append(spec.Streams, randstream.Spec{Name: fmt.Sprint("s", i), Dist: all[(3*int(seed)+i)%len(all)]})
	}
	steps := random.Perm(12)
	spec.Run = func(r *model.Run) error {
		sim := model.Sim(r, des.New)
		desk, ahead := des.NewResource(sim, "desk", 1), r.Streams().At(0).At(3)
		r.Expose("program", "ahead", func() float64 { return ahead })
		r.Expose("program", "broken", func() float64 { return math.Log(ahead - 0.5) })
		read := func(step, id int) float64 {
			s := r.Streams().At(step % 3)
			switch step / 3 {
			case 0:
				return s.Next()
			case 1:
				ahead = s.At(id + 1)
				return s.At(id)
			case 2:
				ahead = s.NextBlock(2)[1]
				return ahead
			}
			return s.UniformAt(id + int(20*min(ahead, 3)))
		}
		sim.Source("job", func() float64 { return 0.3 + read(steps[0], 0) }, func(p *des.Proc, id int) {
			for _, step := range steps[1:4] {
				x := read(step, id)
				if desk.Use(p, x/3); id > 8 && x > 1.5 {
					sim.Stop()
				}
			}
			r.Add("y", p.Now())
		}).Limit(16)
		return sim.Run()
	}
	return spec
}

func TestMeansAreZeroForRandomPrograms(t *testing.T) {
	for seed := range uint64(6) {
		spec, record := program(seed), NewRecord(func(r *model.Run) []float64 { return []float64{r.Outputs()[0]} }, false)
		pilot := studytest.Runner(t, spec)
		record.Follow(pilot)
		for run := int64(1e6); record.Add(studytest.Once(t, pilot, run)); {
			run++
		}
		design := record.Fit()
		if design == nil || design.Check() != nil {
			t.Fatalf("program %d has the design %v", seed, design)
		}
		runner, columns := studytest.Runner(t, spec), design.Columns(100)
		reader, row, moments := design.NewReader(runner, columns), make([]float64, len(columns)), stats.NewMoments(len(columns))
		for run := range int64(1500) {
			studytest.Once(t, runner, run)
			reader.Fill(row)
			moments.Add(row)
		}
		for i, c := range columns {
			if mean, se := moments.Mean(i), math.Sqrt(moments.Cov(i, i)/float64(moments.N())); !(math.Abs(mean) <= 4.5*se) {
				t.Errorf("program %d: %s has mean %g ± %g", seed, c.Name, mean, se)
			}
		}
		if design.Terms[0].Stream = 3; design.Check() == nil {
			t.Error("a term of a missing stream was accepted")
		}
	}
}
