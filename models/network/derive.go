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
	drawn := func(stream int) delay.Dual {
		u, x := r.Streams().At(stream).History(0)
		return delay.Dual{Value: x[0], Slope: slopes[stream].At(u[0])}
	}
	for i := range s.duration {
		s.duration[i] = drawn(i)
	}
	for _, i := range p.path {
		r.Slopes()[outCritical+p.size+len(p.marks)] += s.duration[i].Slope
	}
	p.applyRisksWithSlopes(s.duration, drawn)
	clear(s.start)
	for _, f := range p.floors {
		d := s.duration[f.activity]
		s.start[f.activity] = delay.Later(s.start[f.activity], delay.Dual{Value: f.at - f.atFinish*d.Value, Slope: -f.atFinish * d.Slope})
	}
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
	for k, i := range p.marks {
		r.Slopes()[outCritical+p.size+k] = s.start[i].Plus(s.duration[i]).Slope
	}
}

// applyRisksWithSlopes turns draws into durations as [schedule.draw] does.
func (p *project) applyRisksWithSlopes(durations []delay.Dual, drawn func(stream int) delay.Dual) {
	cutAtZero := func() {
		for i, d := range durations {
			if d.Value < 0 {
				durations[i] = delay.Dual{}
			}
		}
	}
	cutAtZero()
	for _, e := range p.effects {
		if drawn(e.occurs).Value == 0 {
			continue
		}
		size := drawn(e.size)
		for _, i := range e.activities {
			switch d, factor := durations[i], 1+size.Value/100; {
			case !e.percent:
				durations[i] = d.Plus(size)
			case factor < 0:
				durations[i] = delay.Dual{}
			default:
				durations[i] = delay.Dual{Value: d.Value * factor, Slope: d.Slope*factor + d.Value*size.Slope/100}
			}
		}
	}
	cutAtZero()
}
