package staffing

import (
	"cmp"
	"context"
	"math"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// searchDays are the runs on which a search tries every plan: common random numbers.
type searchDays struct {
	first, days int64
	seed        uint64
	workers     int
}

// Fill implements [randstream.Source]. Busyness matters most, so each run takes
// it from its own equal slice of the distribution.
func (s searchDays) Fill(dst []float64, at randstream.Address, along randstream.Axis) {
	at.Purpose = at.Purpose.Sub("staffing search")
	randstream.Generator{Seed: s.seed}.Fill(dst, at, along)
	if strings.HasPrefix(at.Stream, "busyness") {
		for i := range dst {
			dst[i] = (float64(at.Step(along, i).Run%s.days) + 0.5) / float64(s.days)
		}
	}
}

// waitSteps divides a second. Waits are rounded to such steps, so that their sums are exact.
const waitSteps = 1024

// sums returns those of m's outputs, by name. They are exact, so they do not depend on the workers.
func (s searchDays) sums(ctx context.Context, m model.Model) (map[string]float64, error) {
	spec, err := m.Spec()
	if err != nil {
		return nil, err
	}
	workers := min(int64(s.workers), s.days)
	shares := make([][]float64, workers)
	group, groupCtx := errgroup.WithContext(ctx)
	for w := range workers {
		group.Go(func() (err error) {
			shares[w], err = s.add(groupCtx, spec, s.first+w*s.days/workers, s.first+(w+1)*s.days/workers)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	sums := make(map[string]float64, len(spec.Outputs))
	for _, share := range shares {
		for j, o := range spec.Outputs {
			sums[o.Name] += share[j]
		}
	}
	return sums, nil
}

// add makes the runs from first up to end.
func (s searchDays) add(ctx context.Context, spec model.Spec, first, end int64) ([]float64, error) {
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
	return sums, nil
}
