package analysis

import (
	"errors"
	"fmt"

	"github.com/desrun/desrun/internal/textutil"
	"github.com/desrun/desrun/stats"
)

// batch drops the warm-up of one long run and makes its batches the units. It
// returns the number of rows dropped.
func (a *analyzer) batch() (int, error) {
	const fewestRows, fewestPerBatch = 50, 2
	rows := a.runs()
	switch {
	case len(a.scenarios) > 1 || a.weights != nil:
		return 0, errors.New("one long run is one scenario, with no weights")
	case a.Batches < 2:
		return 0, errors.New("batch means need at least 2 batches; 20 is usual")
	case rows < fewestRows:
		return 0, fmt.Errorf("batch means need at least %d rows, and there are %d", fewestRows, rows)
	}
	warmup := 0
	for _, name := range a.Metrics {
		drop, settled, err := stats.Warmup(a.columns[name][0])
		if err != nil {
			return 0, err
		}
		if warmup = max(warmup, drop); !settled {
			a.warnings.add(warnDrift, name)
		} else if drop > rows/4 {
			a.warnings.add(warnWarmup, name)
		}
	}
	if a.block = (rows - warmup) / a.Batches; a.block < fewestPerBatch {
		return 0, fmt.Errorf("the %d rows after the warm-up are too few for %d batches; give fewer, or a longer run", rows-warmup, a.Batches)
	}
	dropped := rows - a.block*a.Batches
	for _, column := range a.columns {
		column[0] = column[0][dropped:]
	}
	a.notef("dropped %s as warm-up, by MSER-5", textutil.Count(warmup, "row"))
	if dropped > warmup {
		a.notef("dropped the next %d too, to make equal batches", dropped-warmup)
	}
	return dropped, nil
}
