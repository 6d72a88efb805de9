package roster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Harm is something bad that happens to calls.
type Harm int

// The harms. The first two count calls, and the last adds their waits, in units of about the limit.
const (
	Missed Harm = iota
	Abandoned
	Waited
	harms
)

// A Cell is the calls of one queue in one period, summed over the search's days.
type Cell struct {
	Calls float64
	Harm  [harms]float64
}

// Limit caps a harm for each call, over some cells.
type Limit struct {
	Harm  Harm
	Cells []int // at period*queues + queue
	Most  float64
}

// Sum returns the harm and the calls of the limit's cells.
func (l Limit) Sum(cells []Cell) (harm, calls float64) {
	for _, i := range l.Cells {
		harm, calls = harm+cells[i].Harm[l.Harm], calls+cells[i].Calls
	}
	return harm, calls
}

func (l Limit) broken(cells []Cell) bool {
	harm, calls := l.Sum(cells)
	return harm > l.Most*calls
}

// A Trial is a plan, with what it did on the search's days.
type Trial struct {
	Plan  []int
	Cost  float64
	Cells []Cell
}

// Search looks for a cheap plan within limits, which may change between calls.
type Search struct {
	*Problem
	// Floors are needs that every plan meets. The first pools are those of the queues, in order.
	Floors Needs
	Limits []Limit
	// Simulate returns the cells for agents by group and period, on the days of a sample. Plans are
	// judged on sample 0. Each later one serves to measure slopes once, and may be smaller.
	Simulate func(ctx context.Context, agents [][]int, sample int) ([]Cell, error)
	Random   *rand.Rand

	tried       map[string]*Trial
	probes      int
	slopes      [][][harms]float64 // by group and cell: the change in the log-odds of each harm for one more agent
	multipliers []float64          // of the limits
}

// ErrStuck says that no plan was found within the limits.
var ErrStuck = errors.New("more agents do not bring it within reach")

// try simulates a plan, unless it has done so before.
func (s *Search) try(ctx context.Context, plan []int) (*Trial, error) {
	key := fmt.Sprint(plan)
	if t := s.tried[key]; t != nil {
		return t, ctx.Err()
	}
	cells, err := s.Simulate(ctx, s.Agents(plan), 0)
	if err != nil {
		return nil, err
	}
	if s.tried == nil {
		s.tried = map[string]*Trial{}
	}
	s.tried[key] = &Trial{plan, s.Cost(plan), cells}
	return s.tried[key], nil
}

func (s *Search) meets(t *Trial) bool {
	return !slices.ContainsFunc(s.Limits, func(l Limit) bool { return l.broken(t.Cells) })
}

// better returns t if it meets the limits at less cost than best, which may be nil, and else best.
func (s *Search) better(best, t *Trial) *Trial {
	if (best == nil || t.Cost < best.Cost*(1-slack)) && s.meets(t) {
		return t
	}
	return best
}

// Improve returns a cheap plan within the limits, starting from one that meets the floors. Each
// of the rounds measures the slopes and makes a step. After a first call, there may be none.
func (s *Search) Improve(ctx context.Context, plan []int, rounds int) (*Trial, error) {
	const mostRepairs = 25
	t, err := s.try(ctx, plan)
	if err != nil {
		return nil, err
	}
	best := s.better(nil, t)
	step := func(caution int) error {
		if t, err = s.try(ctx, s.newFit(t).minimise(ctx, caution)); err == nil {
			best = s.better(best, t)
		}
		return err
	}
	for round, idle := 0, 0; round < rounds && idle < 3; round++ {
		known := len(s.tried)
		if err := s.probe(ctx, t); err != nil {
			return nil, err
		}
		if err := step(2 * round / rounds); err != nil {
			return nil, err
		}
		if idle++; len(s.tried) > known {
			idle = 0
		}
	}
	for repair := range mostRepairs {
		for caution := 2; caution <= mostCaution && (caution == 2 || !s.meets(t)); caution++ {
			if err := step(caution); err != nil {
				return nil, err
			}
		}
		if best != nil && (s.meets(t) || repair > 1 || best.Cost < 1.005*t.Cost) {
			return s.polish(ctx, best)
		}
		if t, err = s.raise(ctx, t, 1<<(repair/3)); err != nil {
			return nil, err
		}
		if best = s.better(best, t); !s.meets(t) {
			if err := s.probe(ctx, t); err != nil {
				return nil, err
			}
		}
	}
	return nil, ErrStuck
}

// raise adds people where each broken limit does worst, for when the slopes show no way.
func (s *Search) raise(ctx context.Context, t *Trial, people int) (*Trial, error) {
	plan, covering, queues := slices.Clone(t.Plan), s.covering(), len(t.Cells)/s.Periods
	for _, l := range s.Limits {
		if !l.broken(t.Cells) {
			continue
		}
		cells, added := slices.Clone(l.Cells), 0
		slices.SortStableFunc(cells, func(a, b int) int { return cmp.Compare(t.Cells[b].Harm[l.Harm], t.Cells[a].Harm[l.Harm]) })
		for _, i := range cells {
			for added < people && t.Cells[i].Harm[l.Harm] > 0 && s.add(plan, s.Pools[i%queues], covering[i/queues]) {
				added++
			}
		}
	}
	if slices.Equal(plan, t.Plan) && people > 1 {
		return nil, ErrStuck
	}
	return s.try(ctx, plan)
}

// RaiseFloors adds a person for each cell of a limit, where there is room, and makes the floors keep them.
func (s *Search) RaiseFloors(plan []int, l Limit) []int {
	plan, covering := slices.Clone(plan), s.covering()
	before, queues := s.Agents(plan), len(s.slopes[0])/s.Periods
	for _, i := range l.Cells {
		p, q := i/queues, i%queues
		had, has := weighted(s.Pools[q], before, p), func() float64 { return weighted(s.Pools[q], s.Agents(plan), p) }
		for s.Floors[p][q] > 0 && has() == had && s.add(plan, s.Pools[q], covering[p]) {
			s.Floors[p][q] = max(s.Floors[p][q], has())
		}
	}
	return plan
}

// polish simulates the cheaper plans nearby that come closest to the limits, since the fit may be wrong about them.
func (s *Search) polish(ctx context.Context, best *Trial) (*Trial, error) {
	const mostSteps = 10
	// One person matters less in a larger plan, whose simulation takes longer.
	mostTries := min(8, 1+1000/(1+len(best.Plan)))
	for range min(mostSteps, 2*mostTries) {
		before := best
		for _, plan := range s.newFit(best).cheaperNeighbours(mostTries) {
			t, err := s.try(ctx, plan)
			if err != nil {
				return nil, err
			}
			if best = s.better(best, t); best != before {
				break
			}
		}
		if best == before {
			break
		}
	}
	return best, nil
}

// probe updates the slopes, as running averages. It changes one group's agents in all periods
// at once, since they matter mostly to the calls of their own: up and down in turn.
func (s *Search) probe(ctx context.Context, t *Trial) error {
	s.probes++
	agents, queues := s.Agents(t.Plan), len(t.Cells)/s.Periods
	base, err := s.Simulate(ctx, agents, s.probes)
	if err != nil {
		return err
	}
	for g := range agents {
		if s.probes == 1 {
			s.slopes = append(s.slopes, make([][harms]float64, len(base)))
		}
		changed := s.perturbed(agents, g, s.probes%2 == 1, queues)
		if slices.Equal(changed[g], agents[g]) {
			continue
		}
		cells, err := s.Simulate(ctx, changed, s.probes)
		if err != nil {
			return err
		}
		for i := range cells {
			step := float64(changed[g][i/queues] - agents[g][i/queues])
			for h := Harm(0); h < harms && step != 0; h++ {
				slope := &s.slopes[g][i][h]
				*slope += ((cells[i].logOdds(h)-base[i].logOdds(h))/step - *slope) / float64(min(s.probes, 3))
			}
		}
	}
	return nil
}

// perturbed returns the agents with more or fewer in one group, in every period with calls. It leaves each queue an agent.
func (s *Search) perturbed(agents [][]int, g int, more bool, queues int) [][]int {
	changed := slices.Clone(agents)
	changed[g] = slices.Clone(agents[g])
	for p, n := range agents[g] {
		switch {
		case slices.Max(s.Floors[p]) == 0:
		case more:
			changed[g][p] += probeStep(agents, p)
		default:
			changed[g][p] = max(0, n-probeStep(agents, p))
			for q := range queues {
				if s.Floors[p][q] > 0 && weighted(s.Pools[q], changed, p) == 0 {
					changed[g][p] = min(n, 1)
				}
			}
		}
	}
	return changed
}

// probeStep grows as the safety staffing of a period does, so that its effect stands out from the noise.
func probeStep(agents [][]int, period int) int {
	return max(1, int(math.Sqrt(float64(total(agents, period)))/3))
}

func total[T int | float64](agents [][]T, period int) (sum T) {
	for _, list := range agents {
		sum += list[period]
	}
	return sum
}

// ceiling is the most that a harm can be. That of waits is far away, so their log-odds are their logarithm.
func (c *Cell) ceiling(h Harm) float64 {
	if h == Waited {
		return 1e9*c.Calls + 1
	}
	return c.Calls + 1
}

func (c *Cell) logOdds(h Harm) float64 {
	return math.Log((c.Harm[h] + 0.5) / (c.ceiling(h) - c.Harm[h] - 0.5))
}
