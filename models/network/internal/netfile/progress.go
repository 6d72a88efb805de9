package netfile

import (
	"cmp"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

const unmeasured = "these are in progress, but nothing says how far, so they take their whole durations"

// readProgress finds how much of each task is left: by its remaining duration, else its per cent complete.
func (r *reader) readProgress() error {
	complete, remaining := r.columnIf("complete", hasDigit), r.columnIf("remaining", hasDigit)
	status := r.columnIf("status", func(text string) bool { return (headers.Done + " " + headers.Unfinished).Has(textutil.Key(text)) })
	if complete == nil && remaining == nil && status == nil {
		return nil
	}
	share := r.shares(complete)
	var u unmodelled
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
			u.add(unmeasured, t.label())
		}
		if given(status, t.row) && !(headers.Done + " " + headers.Unfinished).Has(state) {
			u.add("the status is not one such as Not Started, In Progress or Completed, so it is not read for these", t.label())
		}
		t.Done = done == 1 || headers.Done.Has(state) || left == 0 && whole > 0
		if t.Started = t.Done || done > 0 || left != whole; t.Started {
			t.Planned, t.HasPlan, t.Remaining = whole, true, left
		}
	}
	for _, warning := range u.warnings() {
		r.Warnf("%s", warning)
	}
	return nil
}

// whole returns the duration that progress is measured against.
func (t *task) whole() float64 {
	likely := t.duration.Likely
	if t.duration.Spec != "" {
		if d, err := dist.Parse(t.duration.Spec); err == nil && d.Mean() > 0 && d.Mean() < maxAmount {
			likely = d.Mean()
		}
	}
	return cmp.Or(t.Planned, t.listed, likely)
}
