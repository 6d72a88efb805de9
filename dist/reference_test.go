package dist

import (
	"fmt"
	"hash/fnv"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func near(got, want, relative float64) bool {
	return got == want || math.Abs(got-want) <= relative*math.Abs(want)
}

// The values come from mpmath, through testdata/reference.py.
func TestReferenceTails(t *testing.T) {
	text, err := os.ReadFile("testdata/tails.tsv")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		var spec string
		var x, lower, upper float64
		if _, err := fmt.Sscan(line, &spec, &x, &lower, &upper); err != nil {
			t.Fatal(err)
		}
		d := mustParse(t, spec)
		if !near(d.CDF(x), lower, 1e-11) || !near(Survival(d, x), upper, 1e-11) {
			t.Errorf("%s at %v: tails %v and %v, want %v and %v", spec, x, d.CDF(x), Survival(d, x), lower, upper)
		}
	}
}

func TestConstructorsAgreeWithGonum(t *testing.T) {
	type oracle interface {
		CDF(x float64) float64
		Mean() float64
		Variance() float64
	}
	for d, want := range map[Dist]oracle{
		Uniform(1, 4):       distuv.Uniform{Min: 1, Max: 4},
		Exponential(4):      distuv.Exponential{Rate: 0.25},
		Normal(1, 2):        distuv.Normal{Mu: 1, Sigma: 2},
		Lognormal(2, 2):     distuv.LogNormal{Mu: math.Ln2 / 2, Sigma: math.Sqrt(math.Ln2)},
		Gamma(2.5, 5):       distuv.Gamma{Alpha: 2.5, Beta: 0.5},
		Erlang(3, 6):        distuv.Gamma{Alpha: 3, Beta: 0.5},
		Weibull(1.5, 2):     distuv.Weibull{K: 1.5, Lambda: 2},
		Beta(2, 3):          distuv.Beta{Alpha: 2, Beta: 3},
		PERT(0, 0.25, 1):    distuv.Beta{Alpha: 2, Beta: 4},
		Triangular(1, 2, 7): distuv.NewTriangle(1, 7, 2, nil),
		Pareto(3, 2):        distuv.Pareto{Alpha: 3, Xm: 2},
		Bernoulli(0.3):      distuv.Bernoulli{P: 0.3},
		Binomial(12, 0.3):   distuv.Binomial{N: 12, P: 0.3},
		Poisson(4):          distuv.Poisson{Lambda: 4},
	} {
		if !near(d.Mean(), want.Mean(), 1e-12) || !near(d.Variance(), want.Variance(), 1e-12) {
			t.Errorf("%v: mean %v and variance %v, want %v and %v", d, d.Mean(), d.Variance(), want.Mean(), want.Variance())
		}
		for _, u := range []float64{0.05, 0.4, 0.9} {
			if x := d.Quantile(u); !near(d.CDF(x), want.CDF(x), 1e-12) {
				t.Errorf("%v: CDF(%v) = %v, want %v", d, x, d.CDF(x), want.CDF(x))
			}
		}
	}
}

// logistic is a user's distribution, with no optional method.
type logistic struct{}

func (logistic) Quantile(u float64) float64 { return math.Log(u / (1 - u)) }
func (logistic) CDF(x float64) float64      { return 1 / (1 + math.Exp(-x)) }
func (logistic) Mean() float64              { return 0 }
func (logistic) Variance() float64          { return math.Pi * math.Pi / 3 }
func (logistic) String() string             { return "logistic" }

// These moments are integrated, so the shared checker would only compare them with themselves.
func TestMomentsInClosedForm(t *testing.T) {
	inf := math.Inf(1)
	density := distuv.UnitNormal.Prob
	mills := density(10) / phi(-10)
	clampedMean := phi(1) + density(1)
	nonZero := 3 / -math.Expm1(-3)
	for _, c := range []struct {
		d              Dist
		mean, variance float64
	}{
		{PERT(7.8, 7.9, 8), 7.9, 0.04 / 28},
		{Geometric(0.25), 3, 12},
		{Truncate(NegativeBinomial(1, 3), 200, inf), 203, 12}, // a geometric
		{Truncate(NegativeBinomial(2.5, 4), 0, 1000), 4, 4 + 16/2.5},
		{Truncate(Normal(0, 1), 0, inf), math.Sqrt(2 / math.Pi), 1 - 2/math.Pi},
		{Truncate(Normal(0, 1), 10, inf), mills, 1 + 10*mills - mills*mills},
		{Truncate(Gamma(1, 2), 100, inf), 102, 4},
		{Truncate(Pareto(3, 1), 2, inf), 3, 3},
		{Truncate(Pareto(1.5, 1), 2, inf), 6, inf},
		{Truncate(Pareto(1, 1), 2, inf), inf, inf},
		{Truncate(Pareto(1, 1), 1, 2), 2 * math.Ln2, 2 - 4*math.Ln2*math.Ln2},
		{Truncate(Poisson(3), 1, inf), nonZero, nonZero * (4 - nonZero)},
		{Truncate(Geometric(0.25), 200, inf), 203, 12},
		{Truncate(Empirical([]float64{1, 2, 2, 5, 9}), 2, 5), 3, 2},
		{Truncate(logistic{}, 0, inf), 2 * math.Ln2, math.Pi*math.Pi/3 - 4*math.Ln2*math.Ln2},
		{Clamp(Normal(1, 1), 0, inf), clampedMean, 2*phi(1) + density(1) - clampedMean*clampedMean},
		{Clamp(Uniform(0, 4), 1, 3), 2, 2.0 / 3},
		{Clamp(Binomial(2, 0.5), 0.5, 9), 1.125, 1.5625 - 1.125*1.125},
	} {
		if !near(c.d.Mean(), c.mean, 1e-9) || !near(c.d.Variance(), c.variance, 1e-9) {
			t.Errorf("%v: mean %v and variance %v, want %v and %v", c.d, c.d.Mean(), c.d.Variance(), c.mean, c.variance)
		}
	}
}

func TestSupportAndKind(t *testing.T) {
	inf := math.Inf(1)
	for spec, want := range map[string]struct {
		lo, hi      float64
		exponential bool
	}{
		"3":                                 {3, 3, false},
		"pert(3,3,3)":                       {3, 3, false},
		"exp(rate=2)":                       {0, inf, true},
		"scale(gamma(shape=1,mean=2),by=3)": {0, inf, true},
		"gamma(shape=2,mean=2)":             {0, inf, false},
		"shift(exp(mean=1),by=2)":           {2, inf, false},
		"clamp(normal(0,1),min=0)":          {0, inf, false},
		"truncate(normal(0,1),max=2)":       {-inf, 2, false},
		"truncate(poisson(3),0.5,6.5)":      {1, 6, false},
		"truncate(poisson(3),40.5,50.5)":    {41, 50, false},
		"discrete([1,2,3],[0,1,0])":         {2, 2, false},
	} {
		d := mustParse(t, spec)
		if d.Quantile(0) != want.lo || d.Quantile(1) != want.hi || IsConstant(d) != (want.lo == want.hi) || IsExponential(d) != want.exponential {
			t.Errorf("%s: support [%v, %v], constant %v, exponential %v", spec, d.Quantile(0), d.Quantile(1), IsConstant(d), IsExponential(d))
		}
	}
}

// A seed must give the same draws in every release and on every processor.
func TestDrawsAreFrozen(t *testing.T) {
	for spec, want := range map[string]uint32{
		"uniform(1,4)":            0x60eefa22,
		"exp(mean=3)":             0xa7f04a28,
		"normal(1,2)":             0xd9e5b7b5,
		"lognormal(mean=2,sd=3)":  0x7d68f17f,
		"gamma(shape=10,mean=1)":  0xf1970a91,
		"gamma(shape=0.1,mean=1)": 0x3a52612d,
		"beta(0.5,3)":             0xf0439d92,
		"pert(1,2,6)":             0x2a662a94,
		"weibull(shape=2,mean=3)": 0x7c57389f,
		"triangular(1,2,6)":       0xd48fe231,
		"pareto(shape=3,scale=2)": 0x35a984f5,
		"poisson(20)":             0xa6f30405,
		"binomial(n=50,p=0.3)":    0xb8b91d36,
		"geometric(p=0.1)":        0xf6abcc91,
		"shift(scale(empirical([3,1,4]),by=0.1),by=2)": 0x753331ec,
	} {
		d, sum := mustParse(t, spec), fnv.New32a()
		for k := 1.0; k < 1000; k++ {
			fmt.Fprintf(sum, "%x %x ", d.Quantile(k/1000), d.Quantile(k/1e9))
		}
		if got := sum.Sum32(); got != want {
			t.Errorf("%q: %#08x, want %#08x", spec, got, want)
		}
	}
}
