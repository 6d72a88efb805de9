package dist

// Beta returns the beta distribution on [0, 1], whose mean is alpha/(alpha+beta).
func Beta(alpha, beta float64) Dist { return betaFamily.of(alpha, beta, 0, 1) }

// PERT returns the beta distribution on [lo, hi] with the given mode and the
// mean (lo + 4*mode + hi)/6.
func PERT(lo, mode, hi float64) Dist { return pertFamily.of(lo, mode, hi) }

var betaFamily = &family{
	name: "beta",
	forms: []form{{
		pure("alpha", shapeRange), pure("beta", shapeRange),
		length("min", anyReal).or(0), length("max", anyReal).or(1),
	}},
	build: func(s spec) (Dist, error) {
		lo, hi := s.values[2], s.values[3]
		if lo >= hi {
			return &constant{s, lo}, ordered(lo, hi)
		}
		return newBeta(s, s.values[0], s.values[1], lo, hi), nil
	},
}

var pertFamily = &family{
	name:  "pert",
	forms: threePoint,
	build: fromThreePoints(func(s spec, lo, mode, hi float64) Dist {
		return newBeta(s, 1+4*(mode-lo)/(hi-lo), 1+4*(hi-mode)/(hi-lo), lo, hi)
	}),
}

func newBeta(s spec, a, b, lo, hi float64) Dist {
	return &beta{spec: s, lo: lo, hi: hi, table: table{incomplete: newIncomplete(a, b)}}
}

type beta struct {
	spec
	lo, hi float64
	table  table
}

func (d *beta) Mean() float64 { return stretch(d.table.a/(d.table.a+d.table.b), d.lo, d.hi) }

func (d *beta) Variance() float64 {
	a, b := d.table.a, d.table.b
	unit := (d.hi - d.lo) / (a + b)
	return unit * unit * a * b / (a + b + 1)
}

func (d *beta) Quantile(u float64) float64 {
	if !inside(u) {
		return end(u, d.lo, d.hi)
	}
	return stretch(d.table.quantile(u), d.lo, d.hi)
}

func (d *beta) invert(x, u []float64) {
	d.table.invert(x, u)
	stretchAll(x, x, d.lo, d.hi)
}

func (d *beta) upperQuantile(p float64) float64 {
	return stretch(d.table.upperQuantile(p), d.lo, d.hi)
}

func (d *beta) tails(x float64) (lower, upper float64) {
	return d.table.beta((x-d.lo)/(d.hi-d.lo), (d.hi-x)/(d.hi-d.lo))
}

func (d *beta) CDF(x float64) float64 {
	lower, _ := d.tails(x)
	return lower
}

func (d *beta) Survival(x float64) float64 {
	_, upper := d.tails(x)
	return upper
}
