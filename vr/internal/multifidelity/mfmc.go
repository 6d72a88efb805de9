// Package multifidelity shares runs among an expensive model and cheaper ones, after
// Peherstorfer, Willcox and Gunzburger (2016), "Optimal model management for
// multifidelity Monte Carlo estimation".
//
// The cheap models form a chain of falling correlation. For each expensive run the
// i-th makes tau[i] runs, the first tau[i-1] of them on the draws of the one
// before it. With the best coefficients, the variance at equal cost is that of
// the expensive model alone times
//
//	(1 + sum w[i] tau[i]) (1 - sum (1/tau[i-1] - 1/tau[i]) rho2[i]),  tau[0] = 1.
//
// A model whose mean is known ends the chain: it makes no runs beyond those of
// the one before it, and its 1/tau[i] is 0.
package multifidelity

import (
	"cmp"
	"math"
	"slices"
)

// MaxModels is the most models that [Allocate] takes, as it tries every subset.
const MaxModels = 12

const (
	// A correlation near 1 would ask for cheap runs without limit. One model gets
	// at most maxTau for each expensive run, at maxCost times the cost of that run.
	maxTau, maxCost = 10_000, 20
	// Each model must gain this much, since a pilot's figures are rough.
	leastGain = 1.05
)

// Model describes a cheap model.
type Model struct {
	Rho2  float64 // its squared correlation with the expensive one
	W     float64 // the cost of a run, relative to the expensive one's
	Known bool    // its mean is known
}

// Link is the part that one model plays in a chain.
type Link struct {
	Model int // its position among those given
	// Near is the runs that it shares with the model before it, and Far all its
	// runs, for each expensive run. Far is 0 if its mean is known.
	Near, Far int
}

// Tau returns the model's runs for each expensive run.
func (l Link) Tau() int { return max(l.Near, l.Far) }

// Allocate returns the best chain, and the factor by which it divides the
// variance at equal cost. The chain is empty if no model pays.
func Allocate(models []Model) (chain []Link, factor float64) {
	order := make([]int, len(models))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(models[b].Rho2, models[a].Rho2) })
	factor, best := 1, 1.0
	for subset := 1; subset < 1<<len(models); subset++ {
		var chosen []int
		for k, i := range order {
			if subset>>k&1 == 1 {
				chosen = append(chosen, i)
			}
		}
		links, f := Chain(models, chosen...)
		if merit := f / math.Pow(leastGain, float64(len(links))); merit > best {
			chain, factor, best = links, f, merit
		}
	}
	return chain, factor
}

// Chain returns the best whole numbers of runs for the chosen models, in order
// of falling correlation, and their factor. It stops at one whose mean is known.
func Chain(models []Model, chosen ...int) (chain []Link, factor float64) {
	if end := slices.IndexFunc(chosen, func(i int) bool { return models[i].Known }); end >= 0 {
		chosen = chosen[:end+1]
	}
	// The variance is the sum of share/tau over the expensive model and those of
	// unknown mean, and the cost that of price*tau, so tau goes as sqrt(share/price).
	level := func(k int, rho2, price float64) (share, fullPrice float64) {
		if k+1 == len(chosen) {
			return rho2, price
		}
		next := models[chosen[k+1]]
		if next.Known {
			price += next.W
		}
		return rho2 - next.Rho2, price
	}
	mainShare, mainPrice := level(-1, 1, 1)
	mainShare = max(mainShare, 1e-9)
	variance, cost, near := mainShare, mainPrice, 1
	for k, i := range chosen {
		link := Link{Model: i, Near: near}
		if m := models[i]; !m.Known {
			share, price := level(k, m.Rho2, m.W)
			tau := min(math.Sqrt(share/price*mainPrice/mainShare), maxTau, maxCost/m.W)
			link.Far = max(near+1, int(math.Round(tau)))
			near = link.Far
			variance += share / float64(near)
			cost += price * float64(near)
		}
		chain = append(chain, link)
	}
	return chain, 1 / (variance * cost)
}
