package network

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/internal/suggest"
	"github.com/desrun/desrun/models/internal/delay"
)

const (
	maxActivities = 1_000_000
	maxLinks      = 10_000_000
)

// An arc is a link as a least distance between two activities' starts.
type arc struct {
	from, to int32
	// Each is 1 if the link is at that activity's finish, and 0 at its start.
	fromFinish, toFinish float64
	lag                  float64
}

// gap returns how long after its predecessor's start the successor may start.
func (a *arc) gap(durations []float64) float64 {
	return a.between(durations[a.from], durations[a.to])
}

// between is gap, given the two durations.
func (a *arc) between(from, to float64) float64 {
	return a.fromFinish*from - a.toFinish*to + a.lag
}

// plain reports whether the link is finish to start, without a lag.
func (a *arc) plain() bool { return a.fromFinish == 1 && a.toFinish == 0 && a.lag == 0 }

// newArcs returns the activities' links, ordered so that all those into an
// activity come together, and before any out of it.
func newArcs(activities []Activity) ([]arc, error) {
	index, links, err := indexActivities(activities)
	if err != nil {
		return nil, err
	}
	all := make([]arc, 0, links)
	into := make([][]arc, len(activities))
	for to, a := range activities {
		first := len(all)
		for _, link := range a.Predecessors {
			from, known := index[link.From]
			switch {
			case !known:
				return nil, fmt.Errorf("activity %q: unknown predecessor %q%s", a.ID, link.From, suggest.Hint(link.From, ids(activities)))
			case link.Type < FS || link.Type > SF:
				return nil, fmt.Errorf("activity %q: the link from %q has type %d; use FS, SS, FF or SF", a.ID, link.From, link.Type)
			case !(math.Abs(link.Lag) <= delay.Max):
				return nil, fmt.Errorf("activity %q: the lag from %q is %g; it must be within %g of 0", a.ID, link.From, link.Lag, delay.Max)
			}
			all = append(all, arc{
				from: from, to: int32(to), lag: link.Lag,
				fromFinish: indicator(link.Type == FS || link.Type == FF),
				toFinish:   indicator(link.Type == FF || link.Type == SF),
			})
		}
		into[to] = all[first:]
	}
	sorted, cycle := sortArcs(into, links)
	if cycle != nil {
		return nil, cycleError(activities, cycle)
	}
	return sorted, nil
}

func indexActivities(activities []Activity) (index map[string]int32, links int, err error) {
	switch n := len(activities); {
	case n == 0:
		return nil, 0, errors.New("the network has no activities")
	case n > maxActivities:
		return nil, 0, fmt.Errorf("the network has %d activities, and the limit is %d", n, maxActivities)
	}
	index = make(map[string]int32, len(activities))
	for i, a := range activities {
		if a.ID == "" {
			return nil, 0, fmt.Errorf("activity number %d has no id", i+1)
		}
		if first, repeated := index[a.ID]; repeated {
			return nil, 0, fmt.Errorf("id %q is repeated, by activities number %d and %d", a.ID, first+1, i+1)
		}
		index[a.ID] = int32(i)
		links += len(a.Predecessors)
	}
	if links > maxLinks {
		return nil, 0, fmt.Errorf("the network has %d links, and the limit is %d", links, maxLinks)
	}
	return index, links, nil
}

func ids(activities []Activity) []string {
	all := make([]string, len(activities))
	for i := range activities {
		all[i] = activities[i].ID
	}
	return all
}

// sortArcs searches depth first through the predecessors. If it meets a cycle,
// it returns that instead, with the first activity repeated at the end.
func sortArcs(into [][]arc, links int) (sorted []arc, cycle []int32) {
	const unseen, onPath, done = 0, 1, 2
	state, followed := make([]uint8, len(into)), make([]int, len(into))
	sorted = make([]arc, 0, links)
	var path []int32
	for root := range into {
		if state[root] == unseen {
			path, state[root] = append(path, int32(root)), onPath
		}
		for len(path) > 0 {
			i := path[len(path)-1]
			if followed[i] == len(into[i]) {
				sorted = append(sorted, into[i]...)
				path, state[i] = path[:len(path)-1], done
				continue
			}
			from := into[i][followed[i]].from
			followed[i]++
			switch state[from] {
			case unseen:
				path, state[from] = append(path, from), onPath
			case onPath:
				path = append(path, from)
				cycle = path[slices.Index(path, from):]
				slices.Reverse(cycle)
				return nil, cycle
			}
		}
	}
	return sorted, nil
}

func cycleError(activities []Activity, cycle []int32) error {
	const shown = 10 // at each end of a long cycle
	var names []string
	for k, i := range cycle {
		switch {
		case k < shown || k >= len(cycle)-shown:
			names = append(names, activities[i].ID)
		case k == shown:
			names = append(names, fmt.Sprintf("(%d more)", len(cycle)-2*shown))
		}
	}
	return fmt.Errorf("the links form a cycle: %s; remove one of them", strings.Join(names, " -> "))
}

// indicator returns 1 or 0. By way of an integer it compiles without a branch.
func indicator(b bool) float64 {
	var n int32
	if b {
		n = 1
	}
	return float64(n)
}
