package netfile

import (
	"cmp"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

// readProgress finds how much of each task is left: by its remaining duration, else its per cent complete.
func (r *reader) readProgress() error {
	complete, remaining := r.columnIf("complete", hasDigit), r.columnIf("remaining", hasDigit)
	status := r.columnIf("status", func(text string) bool { return (headers.Done + " " + headers.Unfinished).Has(textutil.Key(text)) })
	if complete == nil && remaining == nil && status == nil {
		return nil
	}
	share := r.shares(complete)
	var unmeasured []string
	for _, t := range r.tasks {
		if t.children != nil || t.inactive {
			continue
		}
		whole, state := t.whole(), textutil.Key(status.Text(t.row))
		left, done := whole, 0.0
		if given(complete, t.row) {
			var err error
			if done, err = share(t.row); err != nil {
				return err
			}
			left = whole - whole*done
		}
		if given(remaining, t.row) {
			s, err := r.estimates.cell(remaining, t.row)
			if err == nil && s.unit == table.Percent {
				s = span{amount: max(0, whole*s.amount/100)}
			} else if err != nil {
				return err
			}
			left = r.convert(s)
		}
		if left == whole && done == 0 && headers.Begun.Has(state) {
			unmeasured = append(unmeasured, t.label())
		}
		t.Done = done == 1 || headers.Done.Has(state) || left == 0 && whole > 0
		if t.Started = t.Done || done > 0 || left != whole; t.Started {
			t.Planned, t.HasPlan, t.Remaining = whole, true, left
		}
	}
	if unmeasured != nil {
		r.Warnf("these are in progress, but nothing says how far, so they take their whole durations: %s", textutil.QuoteAll(unmeasured))
	}
	return nil
}

// whole returns the duration that progress is measured against.
func (t *task) whole() float64 {
	if d, err := dist.Parse(t.duration.Spec); err == nil && d.Mean() > 0 && d.Mean() < maxAmount {
		return d.Mean()
	}
	return cmp.Or(t.Planned, t.duration.Likely)
}
