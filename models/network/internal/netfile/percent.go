package netfile

import (
	"math"

	"github.com/desrun/desrun/internal/table"
)

// percentages calls visit for each value in per cent, with its place among its row's estimates.
func percentages(all []written, visit func(w *written, i int, s *span)) {
	for k := range all {
		for i := range all[k].spans {
			if s := &all[k].spans[i]; s.unit == table.Percent && (i != 1 || !all[k].noMiddle) {
				visit(&all[k], i, s)
			}
		}
	}
}

// scaleFractions makes per cent of numbers such as 0.8 and 1.5 under a header in per cent, if none is above most.
func (e *estimateColumns) scaleFractions(all []written, most float64) {
	largest, whole := 0.0, true
	percentages(all, func(_ *written, _ int, s *span) {
		if !s.marked {
			largest, whole = max(largest, math.Abs(s.amount)), whole && s.amount == math.Trunc(s.amount)
		}
	})
	if whole || largest > most {
		return
	}
	e.Warnf("the percentages look like fractions, so %g is taken as %.6g%%; if that is wrong, write a %% sign in each cell", largest, 100*largest)
	percentages(all, func(_ *written, _ int, s *span) {
		if !s.marked {
			s.amount *= 100
		}
	})
}

// settlePercent makes every percentage a share of its duration. A table may have
// those (90, 100, 130), or changes (-10, 0, 30), or the sizes of changes (10, 30).
func (e *estimateColumns) settlePercent(all []written) {
	const largestFactor = 5
	e.scaleFractions(all, largestFactor)
	changes := false
	percentages(all, func(_ *written, i int, s *span) {
		changes = changes || s.signed || i == 0 && s.amount == 0 || i == 2 && s.amount < 100
	})
	percentages(all, func(w *written, i int, s *span) {
		if !changes {
			e.Notef("took percentages as shares of the duration, so 130%% is 1.3 times as long")
			return
		}
		e.Notef("took percentages as changes to the duration, so 30%% is 1.3 times as long")
		if i == 0 && len(w.spans) == 3 && !s.signed && s.amount > 0 && (w.noMiddle || w.spans[1].unit != table.Percent || w.spans[1].amount < s.amount) {
			e.Notef("took the optimistic percentage off the duration")
			s.amount = -s.amount
		}
		s.amount += 100
	})
}

// duration finishes an estimate whose percentages are of base.
func (e *estimateColumns) duration(w written, base float64) (Duration, error) {
	if w.noMiddle && w.inPercent() && w.spans[0].amount <= 100 && w.spans[2].amount >= 100 && w.Chances[0] == 0 {
		w.noMiddle, w.spans[1] = false, span{amount: 100, unit: table.Percent}
	}
	d, err := e.finish(w, func(s span) float64 {
		if s.unit == table.Percent {
			return base * s.amount / 100
		}
		return e.convert(s)
	})
	if err == nil && d.Optimistic < 0 {
		err = e.column(w.row).Errorf(w.row, "the percentage takes off more than the whole duration")
	}
	return d, err
}

// baseOf returns the time in the row of which its percentages are, if it has one.
func (w *written) baseOf() (span, bool) {
	switch {
	case len(w.spans) == 3 && !w.noMiddle && w.spans[1].unit != table.Percent:
		return w.spans[1], true
	case w.base != nil && w.base.unit != table.Percent:
		return *w.base, true
	}
	return span{}, false
}
