package option

import (
	"math"

	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/internal/delay"
)

// A pricer is a checked Model with the constants of its paths.
type pricer struct {
	Model
	step           float64 // between dates
	drift, shock   float64 // the mean and standard deviation of a step in the log price
	discount       float64
	floor, ceiling float64 // the call lives while the price is strictly between them
}

func (m Model) pricer() *pricer {
	step := m.Maturity / float64(m.Dates)
	p := &pricer{
		Model: m, step: step,
		drift: (m.Rate - float64(m.Sigma*m.Sigma/2)) * step, shock: m.Sigma * math.Sqrt(step),
		discount: exp(-m.Rate * m.Maturity),
		floor:    math.Inf(-1), ceiling: math.Inf(1),
	}
	if m.Barrier > m.Spot {
		p.ceiling = m.Barrier
	} else if m.Barrier > 0 {
		p.floor = m.Barrier
	}
	return p
}

// logStep returns the change in the log price over a step with the normal draw z.
func (p *pricer) logStep(z float64) float64 { return p.drift + float64(p.shock*z) }

func (p *pricer) run(r *model.Run) error {
	shocks, traced := r.Streams().At(0), r.Traced()
	var logGrowth, sum float64
	alive := true
	for date := range p.Dates {
		logGrowth += p.logStep(shocks.Next())
		price := float64(p.Spot * exp(logGrowth))
		sum += price
		if price >= p.ceiling || price <= p.floor {
			alive = false
		}
		if traced {
			r.Log().Debug().Float64("t", float64(date+1)*p.step).Float64("price", price).Bool("alive", alive).Msg("date")
		}
	}
	out, average := r.Outputs(), sum/float64(p.Dates)
	out[outPrice], out[outDigital], out[outAverage] = 0, 0, average
	if average > p.Strike {
		out[outDigital] = 1
		if alive {
			out[outPrice] = p.discount * (average - p.Strike)
		}
	}
	return nil
}

// sensitivity holds the derivatives of a pricer's constants in one parameter.
type sensitivity struct{ logSpot, drift, shock, strike, logDiscount float64 }

func (p *pricer) sensitivity(param string) (sensitivity, error) {
	if _, err := model.NumberOf(p.Model, param); err != nil {
		return sensitivity{}, err
	}
	if p.Barrier > 0 || param == "barrier" {
		return sensitivity{}, delay.NoDerivative(param, "the payoff jumps at the barrier")
	}
	switch param {
	case "spot":
		return sensitivity{logSpot: 1 / p.Spot}, nil
	case "strike":
		return sensitivity{strike: 1}, nil
	case "rate":
		return sensitivity{drift: p.step, logDiscount: -p.Maturity}, nil
	case "sigma":
		return sensitivity{drift: -p.Sigma * p.step, shock: math.Sqrt(p.step)}, nil
	case "maturity":
		return sensitivity{drift: p.drift / p.Maturity, shock: p.shock / (2 * p.Maturity), logDiscount: -p.Rate}, nil
	}
	return sensitivity{}, delay.NoDerivative(param, "it is a whole number")
}

func (p *pricer) derive(param string) (func(*model.Run) error, error) {
	by, err := p.sensitivity(param)
	if err != nil {
		return nil, err
	}
	return func(r *model.Run) error {
		if err := p.run(r); err != nil {
			return err
		}
		logGrowth, logSlope, sum := 0.0, by.logSpot, 0.0
		for date := 0; date < p.Dates; {
			_, shocks := r.Streams().At(0).History(date)
			for _, z := range shocks {
				logGrowth += p.logStep(z)
				logSlope += by.drift + float64(by.shock*z)
				sum += float64(exp(logGrowth) * logSlope)
			}
			date += len(shocks)
		}
		out, slopes := r.Outputs(), r.Slopes()
		slopes[outAverage] = p.Spot * sum / float64(p.Dates)
		slopes[outPrice] = float64(out[outDigital]*p.discount*(slopes[outAverage]-by.strike)) + float64(out[outPrice]*by.logDiscount)
		return nil
	}, nil
}
