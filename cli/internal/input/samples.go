package input

import (
	"fmt"
	"maps"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/dist/fit"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
	"github.com/desrun/desrun/model"
)

// valueRole is the role of a sample's column. Every other role is the model's file's.
const valueRole = "value"

// A sample is a file behind fit(FILE) or empirical(FILE).
type sample struct {
	values []float64
	best   *fit.Fit // once it is asked for
}

// Change returns m with the changes made; they may name files of observations.
func (r *Reader) Change(m model.Model, changes ...string) (model.Model, error) {
	parser := dist.Parser{Fit: r.fit, Load: func(path string) ([]float64, error) {
		s, err := r.sample(path)
		if err != nil {
			return nil, err
		}
		return s.values, nil
	}}
	return model.WithParser(m, parser.Parse, changes...)
}

func (r *Reader) fit(path string) (dist.Dist, error) {
	s, err := r.sample(path)
	if err != nil {
		return nil, err
	}
	if s.best == nil {
		best, err := fit.Best(s.values)
		if err != nil {
			return nil, fmt.Errorf("%q: %w", path, err)
		}
		s.best = &best
		r.Notes = append(r.Notes, fmt.Sprintf("%s: the best fit to its %d values is %s", textutil.Printable(path), len(s.values), best.Dist))
	}
	return s.best.Dist, nil
}

func (r *Reader) sample(path string) (*sample, error) {
	if s, ok := r.samples[path]; ok {
		return s, nil
	}
	src, err := r.Only(path)
	if err != nil {
		return nil, err
	}
	maps.DeleteFunc(src.Columns, func(role, _ string) bool { return role != valueRole })
	if !src.IsWorkbook() || r.mainIsWorkbook {
		src.Sheet = ""
	}
	r.sheetUsed = r.sheetUsed || src.Sheet != ""
	read, err := table.ReadSample(src)
	if err != nil {
		return nil, err
	}
	if r.samples == nil {
		r.samples = map[string]*sample{}
	}
	r.samples[path], r.Notes = &sample{values: read.Values}, append(r.Notes, read.Notes...)
	return r.samples[path], nil
}

// Observations returns the size of the smallest sample read so far, or 0 if none was.
func (r *Reader) Observations() (fewest int) {
	for _, s := range r.samples {
		if fewest == 0 || len(s.values) < fewest {
			fewest = len(s.values)
		}
	}
	return fewest
}

// Resampled returns a reader that builds the same models from other observations: those
// that resample makes of each sample read so far. A fit keeps its family. It only
// reads r, so several goroutines may call it at once.
func (r *Reader) Resampled(resample func([]float64) []float64) (Reader, error) {
	other := *r
	other.Sealed, other.Notes, other.samples = true, nil, map[string]*sample{}
	for _, path := range slices.Sorted(maps.Keys(r.samples)) {
		was := r.samples[path]
		s := &sample{values: resample(was.values)}
		other.samples[path] = s
		if was.best == nil {
			continue
		}
		s.best = &fit.Fit{Dist: dist.Constant(s.values[0])}
		if slices.Min(s.values) < slices.Max(s.values) {
			var err error
			if s.best.Dist, err = fit.Family(was.best.Family, s.values); err != nil {
				return other, fmt.Errorf("%q: %w", path, err)
			}
		}
	}
	return other, nil
}
