package inspect

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/desrun/desrun/model"
)

const (
	warmupRuns   = 32
	warmupPoints = 256
	// Where there is room, a steady run's warm-up is this much longer than the pilot asks, since that may be too little by chance.
	margin = 1.5
	// A steady run measures this many times its warm-up.
	timesMeasured = 4
	// A pilot's runs grow to this many events, or to 16 times the model's own.
	mostEvents = 1_000_000
)

// A Choice is what a pilot found of one model's approach to its steady state.
type Choice struct {
	Warmup float64
	// Limit is the longest window, which is infinite if the runs can be made longer.
	Limit    float64
	Warnings []string

	own   float64 // the length of the model's own runs, or a little less than the shortest
	fixed bool    // they all have the same
}

// look follows runs of a windowed model up to a time.
func (p *Pilot) look(ctx context.Context, spec model.Spec, length float64) (*courses, error) {
	return p.follow(ctx, "warm-up", spec, length/(warmupPoints+1), warmupPoints, nil, func(t tally) bool { return t.runs < warmupRuns })
}

// ownRuns returns the model as a warm-up makes it, and a Choice with the lengths of its own runs.
func (p *Pilot) ownRuns(ctx context.Context, spec model.Spec, length float64) (model.Spec, Choice, error) {
	spec, err := model.Window{To: length}.Apply(spec)
	if err != nil {
		return spec, Choice{}, err
	}
	shortest, longest, err := p.span(ctx, spec, warmupRuns)
	switch {
	case err != nil:
		return spec, Choice{}, err
	case length > 0:
		return spec, Choice{Limit: length, own: length, fixed: true}, nil
	case !(shortest > 0) || math.IsInf(shortest, 0):
		return spec, Choice{}, fmt.Errorf("some runs end at time %g, so there is no warm-up to choose", shortest)
	case shortest == longest:
		return spec, Choice{Limit: shortest, own: shortest, fixed: true}, nil
	}
	own := rounded(0.8*shortest, math.Floor) // before the system empties at its end
	return spec, Choice{Limit: own, own: own}, nil
}

// Warmup chooses one within runs of that length, or of the model's own if it is 0.
func (p *Pilot) Warmup(ctx context.Context, spec model.Spec, length float64) (Choice, error) {
	spec, choice, err := p.ownRuns(ctx, spec, length)
	if err != nil {
		return choice, err
	}
	c, err := p.look(ctx, spec, choice.Limit)
	if err != nil {
		return choice, err
	}
	s := c.settling()
	if choice.Warmup = rounded(s.warmup, math.Ceil); choice.Warmup > choice.Limit/2 {
		choice.Warmup = rounded(choice.Limit/2, math.Floor)
		choice.Warnings = append(choice.Warnings, fmt.Sprintf(
			"the runs are too short to show that %v has settled by the end of the warm-up, so the estimates may still depend on how a run starts; make the runs longer, or ask for the steady state", s.slowest))
	}
	return choice, nil
}

// Steady makes ever longer runs until their average settles, and refuses a model in which it does not.
func (p *Pilot) Steady(ctx context.Context, spec model.Spec) (Choice, error) {
	const mostRounds, fewEvents = 20, 10_000
	_, choice, err := p.ownRuns(ctx, spec, 0)
	if err != nil {
		return choice, err
	}
	length, limit := choice.Limit, int64(0)
	if _, err := (model.Window{To: 16 * length}).Apply(spec); !errors.Is(err, model.ErrTooShort) {
		choice.Limit = math.Inf(1)
	}
	for round := 1; ; round++ {
		within, err := model.Window{To: length, Steady: true}.Apply(spec)
		if err != nil {
			return choice, err
		}
		c, err := p.look(ctx, within, length)
		if err != nil {
			return choice, err
		}
		s, events := c.settling(), c.work/warmupRuns
		if round == 1 {
			limit = max(mostEvents, 16*events)
		}
		switch grows := c.growing >= warmupRuns*3/4; {
		case s.warmup <= length/2 && !grows:
			if choice.Warmup = min(rounded(margin*s.warmup, math.Ceil), choice.Limit/2); s.cycling != nil {
				choice.Warnings = append(choice.Warnings, fmt.Sprintf(
					"%v rises and falls at the same times in every run, so the estimates are averages over the measured time, and hold in the long run only if that is a whole number of cycles", s.cycling))
			}
			return choice, nil
		case length == choice.Limit && !grows:
			return choice, fmt.Errorf("its runs, of length %g, are too short to show that %v settles; take their length from r.Length, so that they can be made longer", length, s.slowest)
		case grows && (length == choice.Limit || events > fewEvents && round > 1 || 2*events > limit):
			return choice, fmt.Errorf("it is unstable, and has no steady state: a queue grew without end in %d of %d runs of length %g (%s)", c.growing, warmupRuns, length, c.growth)
		case 2*events > limit || round == mostRounds:
			return choice, fmt.Errorf("it seems unstable, with no steady state: %v has not settled in runs of length %g", s.slowest, length)
		}
		if length *= 2; s.warmup > length/2 && 4*events <= limit {
			length *= 2
		}
	}
}

// SteadyLength returns the end of runs with that warm-up. The measured time is a whole number
// of the model's own runs, where those have one length, since that is likely to hold whole cycles.
func SteadyLength(warmup float64, scenarios []Choice) float64 {
	measured, limit := timesMeasured*warmup, math.Inf(1)
	for _, c := range scenarios {
		measured, limit = max(measured, timesMeasured*c.Warmup, c.own), min(limit, c.Limit)
	}
	if base := scenarios[0]; base.fixed {
		measured = base.own * math.Ceil(measured/base.own)
	}
	return min(warmup+measured, limit)
}

// rounded returns x with two significant digits.
func rounded(x float64, round func(float64) float64) float64 {
	if x == 0 {
		return 0
	}
	exponent := int(math.Floor(math.Log10(x))) - 1
	short, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", round(x/math.Pow10(exponent)), exponent), 64) // which is a number
	return short
}
