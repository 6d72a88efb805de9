package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A surface is a quadratic for each metric, in coordinates z that count radii from the centre.
type surface struct {
	*Space
	centre, radius []float64
	coefficients   [][]float64 // by metric: of each z, each z², and each product of two
	levels         []float64

	terms, values []float64 // scratch
}

const (
	// With more coordinates than this, a surface has no products: the runs could not tell them apart.
	mostWithProducts = 20
	// Beyond one radius a point's weight falls at this rate, and beyond reach it is 0.
	fall, reach = 0.7, 4
)

func (f *surface) expand(x []float64) []float64 {
	t, d := f.terms[:0], len(x)
	for i := range x {
		t = append(t, f.span(i, f.centre[i], x[i])/f.radius[i])
	}
	for i := range d {
		t = append(t, t[i]*t[i])
	}
	for i := 0; i < d && d <= mostWithProducts; i++ {
		for j := range i {
			t = append(t, t[i]*t[j])
		}
	}
	f.terms = t
	return t
}

// at returns the metrics at x. They are valid until the next call.
func (f *surface) at(x []float64) []float64 {
	terms := f.expand(x)
	for m, c := range f.coefficients {
		f.values[m] = f.levels[m] + floats.Dot(c, terms)
	}
	return f.values
}

// fit returns the surface of weighted least squares. Each batch has a level of its own, since its
// points share their random numbers: only differences within a batch tell of slope and curvature.
func (s *Space) fit(batches []batch, centre, radius []float64) *surface {
	latest := batches[len(batches)-1]
	metrics := len(latest.points[0].mean)
	f := &surface{Space: s, centre: slices.Clone(centre), radius: slices.Clone(radius), levels: make([]float64, metrics), values: make([]float64, metrics)}
	p := len(f.expand(centre))
	var centred []float64 // rows of terms and metrics, less their batch's mean, times the root of their weight
	overall, total := make([]float64, p+metrics), 0.0
	for _, b := range batches {
		var rows [][]float64
		var weights []float64
		mean := make([]float64, p+metrics)
		for i, weight := range b.weights() {
			o := b.points[i]
			terms := f.expand(o.x)
			if far := floats.Norm(terms[:len(centre)], math.Inf(1)); far < reach || b.number == latest.number {
				rows = append(rows, slices.Concat(terms, o.mean))
				weights = append(weights, weight/float64(latest.runs)*math.Exp(-square(max(0, min(far, reach)-1))*fall))
				floats.AddScaled(mean, weights[len(weights)-1], rows[len(rows)-1])
			}
		}
		floats.Add(overall, mean)
		total += floats.Sum(weights)
		floats.Scale(1/floats.Sum(weights), mean)
		for i, row := range rows {
			floats.Sub(row, mean)
			floats.Scale(math.Sqrt(weights[i]), row)
			centred = append(centred, row...)
		}
	}
	f.coefficients = regress(mat.NewDense(len(centred)/(p+metrics), p+metrics, centred), len(centre), p)
	for m, c := range f.coefficients {
		f.levels[m] = (overall[p+m] - floats.Dot(c, overall[:p])) / total
	}
	return f
}

// regress returns the coefficients of each column after the first p on those. The products
// are shrunk by the ridge penalty that has the greatest marginal likelihood.
func regress(rows *mat.Dense, d, p int) [][]float64 {
	const linearRidge, squareRidge = 1e-6, 1e-3
	n, columns := rows.Dims()
	var sums mat.SymDense
	sums.SymOuterK(1, rows.T())
	best, scores := make([][]float64, columns-p), make([]float64, columns-p)
	for m := range best {
		best[m], scores[m] = make([]float64, p), math.Inf(1)
	}
	a, b, c := mat.NewSymDense(p, nil), mat.NewVecDense(p, nil), mat.NewVecDense(p, nil)
	for _, ridge := range []float64{10, 1, 0.1, 0.003} {
		a.CopySym(&sums)
		for i := range p {
			a.SetSym(i, i, a.At(i, i)+[]float64{linearRidge, squareRidge, ridge}[min(i/d, 2)])
		}
		var cholesky mat.Cholesky
		if !cholesky.Factorize(a) {
			continue
		}
		for m := range best {
			for i := range p {
				b.SetVec(i, sums.At(i, p+m))
			}
			_ = cholesky.SolveVecTo(c, b) // its only error is a warning about precision
			residual := max(sums.At(p+m, p+m)-mat.Dot(b, c), math.SmallestNonzeroFloat64)
			if score := float64(n)*math.Log(residual) + cholesky.LogDet() - float64(p-2*d)*math.Log(ridge); score < scores[m] {
				scores[m] = score
				copy(best[m], c.RawVector().Data)
			}
		}
		if p == 2*d {
			break
		}
	}
	return best
}
