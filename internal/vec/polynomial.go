package vec

// Degree is that of a polynomial.
const Degree = 12

// Coefficients are those of a polynomial, the constant first.
type Coefficients [Degree + 1]float64

// Polynomial returns the value of c at t, by Estrin's scheme, whose products can run side by side.
func Polynomial(c *Coefficients, t float64) float64 {
	t4 := (t * t) * (t * t)
	return c[0] + float64((cubic(c, 1, t)+float64((cubic(c, 5, t)+float64(cubic(c, 9, t)*t4))*t4))*t)
}

// Polynomials replaces each t[i] by Polynomial(c[i], t[i]). It panics if c is shorter than t.
func Polynomials(t []float64, c []*Coefficients) { polynomials(t, c[:len(t):len(c)]) }

func cubic(c *Coefficients, i int, t float64) float64 {
	return c[i] + float64(c[i+1]*t) + float64((c[i+2]+float64(c[i+3]*t))*(t*t))
}

func polynomialsGo(t []float64, c []*Coefficients) {
	for i := range t {
		t[i] = Polynomial(c[i], t[i])
	}
}
