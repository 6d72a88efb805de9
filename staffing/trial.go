package staffing

import (
	"cmp"
	"context"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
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

// A simulator tries every plan on the same days: common random numbers.
type simulator struct {
	*forecast
	days    int64
	seed    uint64
	workers int
}

// Fill implements [randstream.Source]. Busyness matters most, so each day takes
// it from its own equal slice of the distribution.
func (s *simulator) Fill(dst []float64, at randstream.Address, along randstream.Axis) {
	at.Purpose = at.Purpose.Sub("staffing search")
	randstream.Generator{Seed: s.seed}.Fill(dst, at, along)
	if at.Stream == "busyness" {
		for i := range dst {
			dst[i] = (float64(at.Step(along, i).Run%s.days) + 0.5) / float64(s.days)
		}
	}
}

// waitSteps divides a second. Waits are rounded to such steps, so that their sums are exact.
const waitSteps = 1024

// try simulates a plan. Its sums are exact, so they do not depend on the workers.
func (s *simulator) try(ctx context.Context, agents []int) (*trial, error) {
	workers := min(int64(s.workers), s.days)
	shares := make([][]counts, workers)
	group, groupCtx := errgroup.WithContext(ctx)
	for w := range workers {
		group.Go(func() (err error) {
			shares[w], err = s.count(groupCtx, agents, w*s.days/workers, (w+1)*s.days/workers)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	t := &trial{agents: agents, periods: make([]counts, len(agents))}
	for _, share := range shares {
		for i, c := range share {
			t.periods[i], t.day = t.periods[i].plus(c), t.day.plus(c)
		}
	}
	return t, nil
}

// count simulates the days from first up to end.
func (s *simulator) count(ctx context.Context, agents []int, first, end int64) ([]counts, error) {
	spec, err := s.staffed(agents).Spec()
	if err != nil {
		return nil, err
	}
	runner, err := model.NewRunner(spec, s)
	if err != nil {
		return nil, err
	}
	defer runner.Close()
	runner.Streams().PanicWhenDone(ctx)
	sums := make([]float64, len(spec.Outputs))
	for day := first; day < end; day++ {
		run, err := runner.Run(day)
		if err != nil {
			return nil, err
		}
		for j, x := range run.Outputs() {
			sums[j] += math.Round(x*waitSteps) / waitSteps
		}
	}
	sum := make(map[string]float64, len(sums))
	for j, o := range spec.Outputs {
		sum[o.Name] = sums[j]
	}
	var periods []counts
	for _, name := range s.model.PeriodNames() {
		calls := sum["calls."+name]
		periods = append(periods, counts{calls, calls - sum["in_time."+name], sum["abandoned."+name], sum["waited."+name]})
	}
	return periods, nil
}
