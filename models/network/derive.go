package network

import (
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/internal/delay"
)

// derive returns the Spec's Derive for a project without resources.
func (m Model) derive(p *project, run func(*model.Run) error) func(string) (func(*model.Run) error, error) {
	return func(param string) (func(*model.Run) error, error) {
		slopes, err := delay.Slopes(m, param)
		if err != nil {
			return nil, err
		}
		return func(r *model.Run) error {
			if err := run(r); err != nil {
				return err
			}
			p.recordSlopes(r, slopes)
			return nil
		}, nil
	}
}

// slopeScratch holds one run's times with their derivatives.
type slopeScratch struct{ duration, start []delay.Dual }

// recordSlopes repeats a finished run's forward pass with derivatives.
func (p *project) recordSlopes(r *model.Run, slopes []delay.Slope) {
	s := model.KeepFor(r, p, func() *slopeScratch {
		return &slopeScratch{make([]delay.Dual, p.size), make([]delay.Dual, p.size)}
	})
	for i := range s.duration {
		u, x := r.Streams().At(i).History(0)
		s.duration[i] = delay.Dual{Value: x[0], Slope: slopes[i].At(u[0])}
	}
	for _, i := range p.path {
		r.Slopes()[outCritical+p.size] += s.duration[i].Slope
	}
	for i, d := range s.duration {
		if d.Value < 0 {
			s.duration[i] = delay.Dual{}
		}
	}
	clear(s.start)
	for _, a := range p.arcs {
		at := s.start[a.from].Plus(delay.Dual{Value: a.lag})
		if a.fromFinish != 0 {
			at = at.Plus(s.duration[a.from])
		}
		if a.toFinish != 0 {
			at = at.Minus(s.duration[a.to])
		}
		s.start[a.to] = delay.Later(s.start[a.to], at)
	}
	var end delay.Dual
	for i, start := range s.start {
		end = delay.Later(end, start.Plus(s.duration[i]))
	}
	r.Slopes()[outMakespan] = end.Slope
}
