package roster

import (
	"math"
	"slices"
)

// A fit predicts the harms of plans near a trial. It holds one such plan, which moves change and undo takes back.
type fit struct {
	*Search
	from     *Trial
	queues   int
	harms    []Harm // that a limit caps
	covering [][]int
	anchor   [][]int   // the trial's agents
	reach    []float64 // by period: how far agents may be from the anchor, in each group and in all
	floors   [][]int   // by period: the pools whose floors are within reach
	odds     [][harms]float64
	limitsOf [][harms][]int // by cell
	allowed  []float64      // by limit: the harm in all
	weights  []float64      // by limit: the cost that goes to its calls
	hourly   float64        // the cost of an agent for a period

	plan          []int
	heads, agents [][]float64
	harm          [][harms]float64
	usage         []float64 // by limit: the share of what is allowed
	cost          float64
	distance      float64 // from the anchor, as a sum of squares
	penalty       float64
	price         func(limit int, usage float64) float64 // its term of the penalty

	moves   []move
	journal []entry
	touched []int     // periods
	more    []float64 // agents than the anchor's in one period, by group
}

// A move adds people to one variable, or takes them away.
type move struct{ variable, people int }

type entry struct {
	at     *float64
	before float64
}

func (s *Search) newFit(t *Trial) *fit {
	f := &fit{
		Search: s, from: t, queues: len(t.Cells) / s.Periods, covering: s.covering(), anchor: s.Agents(t.Plan), plan: slices.Clone(t.Plan), cost: t.Cost,
		limitsOf: make([][harms][]int, len(t.Cells)), odds: make([][harms]float64, len(t.Cells)),
	}
	f.heads, f.agents = floats(s.Heads(t.Plan)), floats(f.anchor)
	calls, agents := 1.0, 1.0
	for i, c := range t.Cells {
		calls, f.harm = calls+c.Calls, append(f.harm, c.Harm)
		for h := range harms {
			f.odds[i][h] = math.Exp(c.logOdds(h))
		}
	}
	for p := range s.Periods {
		agents += total(f.agents, p)
		reach, floors := max(2, total(f.agents, p)/8), []int(nil)
		for i, pool := range s.Pools {
			least := 0.0
			for g, weight := range pool {
				least += float64(weight * max(0, f.agents[g][p]-reach))
			}
			if least < s.Floors[p][i] {
				floors = append(floors, i)
			}
		}
		if slices.Max(s.Floors[p]) == 0 { // no calls, so nothing to mispredict
			reach = math.Inf(1)
		}
		f.reach, f.floors = append(f.reach, reach), append(f.floors, floors)
	}
	f.hourly = t.Cost / agents
	for k, l := range s.Limits {
		harm, own := l.Sum(t.Cells)
		allowed := l.Most * max(1, own)
		f.allowed, f.usage, f.weights = append(f.allowed, allowed), append(f.usage, harm/allowed), append(f.weights, max(f.hourly, t.Cost*own/calls))
		for _, i := range l.Cells {
			f.limitsOf[i][l.Harm] = append(f.limitsOf[i][l.Harm], k)
		}
		if !slices.Contains(f.harms, l.Harm) {
			f.harms = append(f.harms, l.Harm)
		}
	}
	return f
}

func floats(lists [][]int) [][]float64 {
	converted := make([][]float64, len(lists))
	for i, list := range lists {
		for _, n := range list {
			converted[i] = append(converted[i], float64(n))
		}
	}
	return converted
}

func (f *fit) setPrice(price func(limit int, usage float64) float64) {
	f.price, f.penalty = price, 0
	for k, usage := range f.usage {
		f.penalty += price(k, usage)
	}
}

func (f *fit) set(at *float64, value float64) {
	f.journal, *at = append(f.journal, entry{at, *at}), value
}

// undo takes back the latest call of apply.
func (f *fit) undo() {
	for _, e := range slices.Backward(f.journal) {
		*e.at = e.before
	}
	for _, m := range f.moves {
		f.plan[m.variable] -= m.people
	}
	f.journal, f.moves = f.journal[:0], f.moves[:0]
}

// apply makes the moves. It returns false, and must be undone, if they break a floor or a
// shift's maximum, or go further than the fit can be trusted.
func (f *fit) apply(moves []move) bool {
	f.journal, f.moves, f.touched = f.journal[:0], f.moves[:0], f.touched[:0]
	for _, m := range moves {
		f.moves = append(f.moves, m)
		if f.plan[m.variable] += m.people - 1; f.plan[m.variable] < -1 || m.people > 0 && !f.hasRoom(f.plan, m.variable) {
			f.plan[m.variable]++
			return false
		}
		f.plan[m.variable]++
		f.set(&f.cost, f.cost+float64(float64(m.people)*f.unitCost(m.variable)))
		g, shift := f.variable(m.variable)
		for _, p := range shift.Periods {
			f.set(&f.heads[g][p], f.heads[g][p]+float64(m.people))
		}
	}
	distance := f.distance
	for _, m := range moves {
		g, shift := f.variable(m.variable)
		for _, p := range shift.Periods {
			was, now, anchor := f.agents[g][p], f.onDuty(f.heads[g][p]), float64(f.anchor[g][p])
			if now == was {
				continue
			}
			distance += float64((now - was) * (now + was - 2*anchor))
			if f.set(&f.agents[g][p], now); !slices.Contains(f.touched, p) {
				f.touched = append(f.touched, p)
			}
		}
	}
	if slices.ContainsFunc(f.touched, f.outOfBounds) {
		return false
	}
	f.set(&f.distance, distance)
	f.set(&f.penalty, f.penalty)
	for _, p := range f.touched {
		f.predict(p)
	}
	return true
}

func (f *fit) outOfBounds(period int) bool {
	reach, moved := f.reach[period], 0.0
	for g, list := range f.agents {
		more := list[period] - float64(f.anchor[g][period])
		if moved += more; math.Abs(more) > reach {
			return true
		}
	}
	return math.Abs(moved) > reach || slices.ContainsFunc(f.floors[period], func(i int) bool {
		return weighted(f.Pools[i], f.agents, period) < f.Floors[period][i]-slack
	})
}

func (f *fit) predict(period int) {
	f.more = f.more[:0]
	for g, list := range f.agents {
		f.more = append(f.more, list[period]-float64(f.anchor[g][period]))
	}
	for i := period * f.queues; i < (period+1)*f.queues; i++ {
		cell := &f.from.Cells[i]
		for _, h := range f.harms {
			change := 0.0
			for g, more := range f.more {
				change += float64(more * f.slopes[g][i][h])
			}
			odds := float64(f.odds[i][h] * math.Exp(min(change, 20)))
			harm := max(0, cell.ceiling(h)*odds/(1+odds)-0.5)
			if change == 0 {
				harm = cell.Harm[h]
			}
			if harm == f.harm[i][h] {
				continue
			}
			for _, k := range f.limitsOf[i][h] {
				usage := f.usage[k] + (harm-f.harm[i][h])/f.allowed[k]
				f.penalty += f.price(k, usage) - f.price(k, f.usage[k])
				f.set(&f.usage[k], usage)
			}
			f.set(&f.harm[i][h], harm)
		}
	}
}
