package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment/internal/format1"
	"github.com/desrun/desrun/experiment/internal/part"
)

// Shard returns the empty part from which shard i of n is run; i counts from 1.
func (j *Job) Shard(i, n int) (*Part, error) {
	s := j.described
	if s.Precision.HalfWidth > 0 || s.Budget > 0 {
		return nil, errors.New("a study in shards needs a fixed number of runs, not a precision or a budget")
	}
	if i < 1 || i > n || n > part.MaxShards {
		return nil, fmt.Errorf("there is no shard %d/%d: I/N needs 1 <= I <= N <= %d", i, n, part.MaxShards)
	}
	sums := s.StartingAt(s.ShardEnd(i-1, n))
	sums.Shard, sums.Shards, sums.Goal = i, n, s.ShardEnd(i, n)
	return &Part{j, sums}, nil
}

// Merge joins the finished shards of a study, given in any order, and uses them
// up. The outcome is the same as that of one process, to the last bit.
func (j *Job) Merge(shards ...*Part) (*Part, error) {
	entries, jobs := make([]shardEntry, len(shards)), map[*part.Study]*Job{}
	for i, p := range shards {
		name := fmt.Sprintf("part %d", i+1)
		if !j.owns(p) {
			return nil, fmt.Errorf("%s is not of this job", name)
		}
		if p.job != shards[0].job { // then their first runs are compared
			if err := j.check(context.Background()); err != nil {
				return nil, err
			}
		}
		entries[i], jobs[p.sums.Study] = newShardEntry(name, p.sums.Progress), p.job
		entries[i].study = p.sums.Study
	}
	merger, err := newMerger(entries)
	if err != nil {
		return nil, err
	}
	for _, p := range slices.SortedFunc(slices.Values(shards), func(a, b *Part) int { return cmp.Compare(a.sums.Shard, b.sums.Shard) }) {
		if err := merger.Add(p.sums); err != nil {
			return nil, fmt.Errorf("shard %d/%d: %w", p.sums.Shard, p.sums.Shards, err)
		}
	}
	return &Part{jobs[merger.Whole().Study], merger.Whole()}, nil
}

// newMerger checks and sorts the entries, whose studies must all be known.
func newMerger(entries []shardEntry) (*part.Merger, error) {
	if err := checkShards(entries); err != nil {
		return nil, err
	}
	return part.NewMerger(convert(entries, func(e shardEntry) *part.Study { return e.study })...)
}

func newShardEntry(name string, p part.Progress) shardEntry {
	return shardEntry{name: name, shard: p.Shard, shards: p.Shards, finished: p.End == p.Goal}
}

// shardEntry is what is known of a part that is offered for merging.
type shardEntry struct {
	name          string // its path, if it is a file
	shard, shards int
	finished      bool
	format1       *format1.Header // or else
	study         *part.Study
}

// differenceFrom says why e is of another study than meant, or returns nil. Parts
// of different formats are compared once the older are rebuilt.
func (e shardEntry) differenceFrom(meant shardEntry) error {
	switch {
	case e.study != nil && meant.study != nil:
		return part.Foreign(meant.study.CompareShards(e.study))
	case e.format1 != nil && meant.format1 != nil:
		return part.Foreign(meant.format1.CompareShards(e.format1))
	}
	return nil
}

// checkShards sorts the entries, and names all that keeps them from being one
// study's shards. The study meant is the one with the most.
func checkShards(entries []shardEntry) error {
	if len(entries) == 0 {
		return errors.New("there are no shards to merge")
	}
	slices.SortStableFunc(entries, func(a, b shardEntry) int { return cmp.Compare(a.shard, b.shard) })
	meant := commonest(entries)
	var faults []error
	holders := map[int]string{}
	for _, e := range entries {
		label := fmt.Sprintf("%s (shard %d/%d)", e.name, e.shard, e.shards)
		holder, repeated := holders[e.shard]
		switch difference := e.differenceFrom(meant); {
		case e.shards == 0:
			faults = append(faults, fmt.Errorf("%s: it holds a whole study, not a shard", e.name))
		case difference != nil:
			faults = append(faults, fmt.Errorf("%s does not go with %s: %w", label, meant.name, difference))
		case e.shards != meant.shards:
			faults = append(faults, fmt.Errorf("%s does not go with %s, which is one of %d", label, meant.name, meant.shards))
		case repeated:
			faults = append(faults, fmt.Errorf("shard %d/%d is given twice: %s and %s", e.shard, e.shards, holder, e.name))
		case !e.finished:
			faults = append(faults, fmt.Errorf("%s is not finished", label))
			fallthrough
		default:
			holders[e.shard] = e.name
		}
	}
	const most = 10
	if len(faults) > most {
		faults = append(faults[:most], fmt.Errorf("%d more parts do not fit", len(faults)-most))
	}
	return errors.Join(append(faults, missingShards(holders, meant.shards))...)
}

func commonest(entries []shardEntry) shardEntry {
	type kind struct {
		format1 *format1.Header
		study   *part.Study
		shards  int
	}
	best, most, counts := entries[0], 0, map[kind]int{}
	for _, e := range entries {
		k := kind{e.format1, e.study, e.shards}
		if counts[k]++; counts[k] > most && e.shards > 0 {
			best, most = e, counts[k]
		}
	}
	return best
}

func missingShards(holders map[int]string, n int) error {
	const most = 20
	var names []string
	for i := 1; i <= n && len(names) < most; i++ {
		if _, ok := holders[i]; !ok {
			names = append(names, fmt.Sprintf("%d/%d", i, n))
		}
	}
	switch count := n - len(holders); {
	case count == 0:
		return nil
	case count == 1:
		return fmt.Errorf("shard %s is missing", names[0])
	case count > most:
		return fmt.Errorf("shards %s and %d more are missing", strings.Join(names, ", "), count-most)
	}
	return fmt.Errorf("shards %s are missing", strings.Join(names, ", "))
}
