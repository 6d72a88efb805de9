package controls

import (
	"fmt"
	"math"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/randstream"
)

// A source is some draws of a stream that varies, with the moments of what is summed of it.
type source struct {
	name           string
	index          int // among the model's streams
	first, end     int // the draws
	law            dist.Dist
	mean, variance float64
	// ranked says that the uniforms stand in for the variates, whose tail is so
	// long that a sample would misjudge a control made of them.
	ranked bool
}

// newSource reports false for a constant stream.
func newSource(index int, spec randstream.Spec, draws int) (source, bool) {
	const (
		far     = 1e-4
		longest = 25 // standard deviations; a lognormal with σ = 1 reaches 18
	)
	s := source{name: spec.Name, index: index, end: draws, law: spec.Dist}
	if s.law == nil {
		s.law = dist.Uniform(0, 1)
	}
	if dist.IsConstant(s.law) {
		return s, false
	}
	s.mean, s.variance = s.law.Mean(), s.law.Variance()
	sd := math.Sqrt(s.variance)
	// The bounds keep fourth powers finite, and the mean's rounding error negligible.
	usable := sd > 1e-50 && sd < 1e50 && sd > 1e-9*math.Abs(s.mean)
	reach := max(s.law.Quantile(1-far)-s.mean, s.mean-s.law.Quantile(far))
	bounded := !math.IsInf(s.law.Quantile(1)-s.law.Quantile(0), 0)
	// A variance that lies mostly beyond the far quantiles makes reach look short.
	if !usable || !bounded && (reach > longest*sd || s.law.Quantile(0.9)-s.law.Quantile(0.1) < sd/2) {
		s.name, s.mean, s.variance, s.ranked = "u("+s.name+")", 0.5, 1.0/12, true
	}
	return s, true
}

// draw returns the source of the i-th of n draws alone.
func (s source) draw(i, n int) source {
	if s.first, s.end = i, i+1; n > 1 {
		s.name += fmt.Sprintf("[%d]", i)
	}
	return s
}

// sum returns the centred sum of those of its draws that were used.
func (s *source) sum(streams *randstream.Set) (sum float64) {
	stream := streams.At(s.index)
	for next, end := s.first, min(s.end, stream.Used()); next < end; {
		x := s.history(stream, next)
		n := min(len(x), end-next)
		sum += quickSum(x[:n]) - float64(float64(n)*s.mean)
		next += n
	}
	return sum
}

// history returns what is summed of some of the used draws from first on.
func (s *source) history(stream *randstream.Stream, first int) []float64 {
	u, x := stream.History(first)
	if s.ranked {
		return u
	}
	return x
}

// singleDraw is what a run made of a source of one draw; all zero if it went unused.
type singleDraw struct {
	used    bool
	centred float64
}

// read also returns the draw's uniform, or 1/2 if it went unused.
func (s *source) read(streams *randstream.Set) (d singleDraw, uniform float64) {
	u, x := streams.At(s.index).History(s.first)
	if len(u) == 0 {
		return d, 0.5
	}
	if s.ranked {
		x = u
	}
	return singleDraw{true, x[0] - s.mean}, u[0]
}
