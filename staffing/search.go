package staffing

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// limits are the greatest shares of calls that a plan may miss or lose. A limit
// of 1 or more asks for nothing.
type limits struct {
	missed, abandoned float64
	periods           []float64 // missed in each
	wait              float64   // the greatest mean wait; 0 for any
}

// usage is the largest share of a limit that a day's counts use. Above 1, they break it.
func (l *limits) usage(day counts) float64 {
	usage := 0.0
	if l.missed < 1 {
		usage = day.missed / l.missed
	}
	if l.wait > 0 {
		usage = max(usage, day.waited/l.wait)
	}
	if l.abandoned < 1 {
		usage = max(usage, day.abandoned/l.abandoned)
	}
	return usage / max(1, day.calls)
}

func (l *limits) failsIn(period int, c counts) bool { return c.missed > l.periods[period]*c.calls }

func (l *limits) failingPeriods(t *trial) (periods []int) {
	for i, c := range t.periods {
		if l.failsIn(i, c) {
			periods = append(periods, i)
		}
	}
	return periods
}

func (l *limits) met(t *trial) bool { return l.usage(t.day) <= 1 && len(l.failingPeriods(t)) == 0 }

// A search is a local search for few agents within limits. It predicts what moves
// will do, but takes only those that a simulation of the whole plan confirms.
type search struct {
	*simulator
	limits limits
	floors []int
}

const (
	maxRounds    = 25
	maxExchanges = 2 // in a row, without saving an agent
	maxScale     = 1 << 12
)

// start returns the Erlang A plan for about the least multiple of the calls that
// meets the day's limits, which allows for what Erlang's formulas leave out.
func (s *search) start(ctx context.Context, target float64) (best *trial, err error) {
	var tried []*trial
	for low, high, scale := 0.0, 0.0, 1.0; high == 0 || high-low > 0.01 && high-low > high/64; {
		if scale > maxScale {
			return nil, fmt.Errorf("%w: even agents for %d times the calls fall short", ErrUnreachable, maxScale)
		}
		agents := s.raised(s.erlangA(target, scale))
		i := slices.IndexFunc(tried, func(t *trial) bool { return slices.Equal(t.agents, agents) })
		if i < 0 {
			t, err := s.try(ctx, agents)
			if err != nil {
				return nil, err
			}
			i, tried = len(tried), append(tried, t)
		}
		if s.limits.usage(tried[i].day) <= 1 {
			best, high = tried[i], scale
		} else {
			low = scale
		}
		if scale = (low + high) / 2; high == 0 {
			scale = 2 * low
		}
	}
	return best, nil
}

func (s *search) raised(agents []int) []int {
	agents = slices.Clone(agents)
	for i, floor := range s.floors {
		agents[i] = max(agents[i], floor)
	}
	return agents
}

// improve returns a plan near t that meets the limits with few agents. In a large
// centre it first moves several agents at a time.
func (s *search) improve(ctx context.Context, t *trial) (_ *trial, err error) {
	if t, err = s.repair(ctx, t); err != nil {
		return nil, err
	}
	step, exchanges := coarseStep(t), 0
	for round := 0; round < maxRounds && step > 0; round++ {
		fewer, err := s.probe(ctx, t, -step)
		if err != nil {
			return nil, err
		}
		next, err := s.trim(ctx, t, fewer)
		if next != nil {
			exchanges = 0
		} else if err == nil && exchanges < maxExchanges {
			exchanges++
			next, err = s.exchange(ctx, t, fewer)
		}
		if err != nil {
			return nil, err
		}
		if next == nil {
			step /= 2
		}
		t = cmp.Or(next, t)
	}
	return t, nil
}

func coarseStep(t *trial) int { return 1 + slices.Max(t.agents)/64 }

// repair adds agents until the limits are met, in steps that grow if it takes long.
func (s *search) repair(ctx context.Context, t *trial) (_ *trial, err error) {
	if agents := s.raised(t.agents); !slices.Equal(agents, t.agents) {
		if t, err = s.try(ctx, agents); err != nil {
			return nil, err
		}
	}
	coarse := coarseStep(t)
	for round := 0; err == nil && !s.limits.met(t); round++ {
		if round == 2*maxRounds {
			return nil, fmt.Errorf("%w: more agents do not bring it within reach", ErrUnreachable)
		}
		step := coarse << (round / 4)
		var moves []move
		for _, i := range s.limits.failingPeriods(t) {
			moves = append(moves, move{period: i, step: step})
		}
		if len(moves) == 0 {
			if moves, err = s.probe(ctx, t, step); err != nil {
				return nil, err
			}
			moves = moves[:min(len(moves), 1+s.prefix(t, moves, false))]
		}
		t, err = s.try(ctx, moved(t.agents, moves))
	}
	return t, err
}

// trim takes away the agents that matter least, or returns nil if none can go.
func (s *search) trim(ctx context.Context, t *trial, fewer []move) (*trial, error) {
	for n := s.prefix(t, fewer, true); n > 0; n /= 2 {
		if next, err := s.try(ctx, moved(t.agents, fewer[:n])); err != nil || s.limits.met(next) {
			return next, err
		}
	}
	return nil, nil
}

// exchange moves agents to periods where they do more, which may make room for
// another trim. It returns nil if that gains nothing.
func (s *search) exchange(ctx context.Context, t *trial, fewer []move) (*trial, error) {
	if len(fewer) == 0 {
		return nil, nil
	}
	more, err := s.probe(ctx, t, -fewer[0].step)
	if err != nil {
		return nil, err
	}
	var pairs []move
	usage, taken := s.limits.usage(t.day), make([]bool, len(t.agents))
	for len(more) > 0 && len(fewer) > 0 {
		to, from := more[0], fewer[0]
		switch {
		case taken[to.period]:
			more = more[1:]
		case taken[from.period] || from.period == to.period:
			fewer = fewer[1:]
		case s.limits.usage(t.day.plus(to.effect).plus(from.effect)) < usage:
			pairs, taken[to.period], taken[from.period] = append(pairs, to, from), true, true
		default:
			more = nil
		}
	}
	for n := len(pairs) / 2; n > 0; n /= 2 {
		next, err := s.try(ctx, moved(t.agents, pairs[:2*n]))
		if err != nil || s.limits.met(next) && s.limits.usage(next.day) < usage {
			return next, err
		}
	}
	return nil, nil
}

// prefix returns for how many of the moves, made in turn, the day is predicted to
// stay within its limits, or else outside them.
func (s *search) prefix(t *trial, moves []move, within bool) int {
	day := t.day
	for i, m := range moves {
		if day = day.plus(m.effect); s.limits.usage(day) <= 1 != within {
			return i
		}
	}
	return len(moves)
}

// A move changes the agents of one period.
type move struct {
	period, step int
	effect       counts // predicted, on the day
}

func moved(agents []int, moves []move) []int {
	agents = slices.Clone(agents)
	for _, m := range moves {
		agents[m.period] += m.step
	}
	return agents
}

// neighbours returns n periods from first on, less those outside the day. If the centre
// never closes, they go on through midnight where no other move of a probe claims them.
func (s *search) neighbours(first, n int) (periods []int) {
	all := s.periods()
	for i := first; i < first+n; i++ {
		if i >= 0 && i < all || s.model.LeadIn > 0 && all%n == 0 {
			periods = append(periods, (i+all)%all)
		}
	}
	return periods
}

// probe returns the moves by step that the floors and the periods' limits allow, best first.
//
// A period's agents matter mostly to its own calls and its neighbours'. So one
// simulation measures every fourth period, and the cost is linear in the periods.
func (s *search) probe(ctx context.Context, t *trial, step int) ([]move, error) {
	const before, stride = 1, 4
	var all []move
	for first := range stride {
		var moves []move
		for i := first; i < len(t.agents); i += stride {
			if t.agents[i]+step >= s.floors[i] {
				moves = append(moves, move{period: i, step: step})
			}
		}
		if len(moves) == 0 {
			continue
		}
		probed, err := s.try(ctx, moved(t.agents, moves))
		if err != nil {
			return nil, err
		}
		for _, m := range moves {
			allowed := true
			for _, i := range s.neighbours(m.period-before, stride) {
				m.effect = m.effect.plus(probed.periods[i].minus(t.periods[i]))
				allowed = allowed && (step > 0 || !s.limits.failsIn(i, probed.periods[i]))
			}
			if allowed {
				all = append(all, m)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b move) int {
		return cmp.Compare(s.limits.usage(t.day.plus(a.effect)), s.limits.usage(t.day.plus(b.effect)))
	})
	return all, nil
}
