package staffing

import (
	"context"
)

// counts are calls that arrived in one period, or in all, summed over the search's days.
type counts struct{ calls, missed, abandoned, waited float64 }

func (c counts) plus(d counts) counts {
	return counts{c.calls + d.calls, c.missed + d.missed, c.abandoned + d.abandoned, c.waited + d.waited}
}

func (c counts) minus(d counts) counts {
	return counts{c.calls - d.calls, c.missed - d.missed, c.abandoned - d.abandoned, c.waited - d.waited}
}

// A trial is a plan with what it did on the search's days.
type trial struct {
	agents  []int
	periods []counts
	day     counts
}

// A simulator tries every plan on the same days.
type simulator struct {
	*forecast
	searchDays
}

// try simulates a plan.
func (s *simulator) try(ctx context.Context, agents []int) (*trial, error) {
	sum, err := s.sums(ctx, s.staffed(agents))
	if err != nil {
		return nil, err
	}
	t := &trial{agents: agents}
	for _, name := range s.model.PeriodNames() {
		calls := sum["calls."+name]
		c := counts{calls, calls - sum["in_time."+name], sum["abandoned."+name], sum["waited."+name]}
		t.periods, t.day = append(t.periods, c), t.day.plus(c)
	}
	return t, nil
}
