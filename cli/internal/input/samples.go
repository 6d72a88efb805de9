package input

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/dist/fit"
	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
	"github.com/desrun/desrun/model"
)

// isSampleRole tells the roles of a sample's columns from those of the model's file.
func isSampleRole(role string) bool {
	return role == "value" || role == "censored" || role == "observed"
}

// A sample is a file behind fit(FILE) or empirical(FILE).
type sample struct {
	table.Sample
	best *fit.Fit // once it is asked for
}

// Observed returns a sample as package fit takes it.
func Observed(s table.Sample) fit.Sample {
	observed := fit.Sample{Values: s.Values, Censored: s.Censored}
	if s.IsCount {
		observed.Kind = fit.Counts
	} else if s.IsMeasurement {
		observed.Kind = fit.Continuous
	}
	return observed
}

// warn adds warnings about a file, each once.
func (r *Reader) warn(path string, warnings ...string) {
	for _, warning := range warnings {
		if warning = textutil.Printable(path) + ": " + warning; !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
}

// Change returns m with the changes made; they may name files of observations.
func (r *Reader) Change(m model.Model, changes ...string) (model.Model, error) {
	parser := dist.Parser{Fit: r.fit, Load: func(path string) ([]float64, error) {
		s, err := r.sample(path)
		if err != nil {
			return nil, err
		}
		if s.Censored != nil {
			r.warn(path, "empirical takes the censored values as exact, which makes the distribution too short; fit allows for them")
		}
		return s.Values, nil
	}}
	return model.WithFiles(m, parser.Parse, r.open, changes...)
}

// open reads a file that a parameter names. The flags for reading tables do not apply to it.
func (r *Reader) open(path string) (model.File, error) {
	src, err := r.load(path)
	return model.File(src), err
}

func (r *Reader) fit(path string) (dist.Dist, error) {
	s, err := r.sample(path)
	if err != nil {
		return nil, err
	}
	if s.best == nil {
		ranking, err := Observed(s.Sample).All()
		if err != nil {
			return nil, fmt.Errorf("%q: %w", path, err)
		}
		s.best = &ranking.Best
		r.warn(path, ranking.Warnings...)
		r.Notes = append(r.Notes, fmt.Sprintf("%s: the best fit to its %d values is %s", textutil.Printable(path), len(s.Values), s.best.Dist))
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
	maps.DeleteFunc(src.Columns, func(role, header string) bool { return header != "" && !isSampleRole(role) })
	if !src.IsWorkbook() || r.mainIsWorkbook {
		src.Sheet = ""
	}
	r.sheetUsed = r.sheetUsed || src.Sheet != ""
	read, err := withOwnColumns(r, src, table.ReadSample)
	if err != nil {
		return nil, err
	}
	if r.samples == nil {
		r.samples = map[string]*sample{}
	}
	r.samples[path], r.Notes = &sample{Sample: read}, append(r.Notes, read.Notes...)
	r.warn(path, read.Warnings...)
	return r.samples[path], nil
}

// Observations returns the size of the smallest sample read so far, or 0 if none was.
func (r *Reader) Observations() (fewest int) {
	for _, s := range r.samples {
		if fewest == 0 || len(s.Values) < fewest {
			fewest = len(s.Values)
		}
	}
	return fewest
}

// Resampled returns a reader that builds the same models from other observations: those
// that resample makes of each sample read so far. A fit keeps its family. It only
// reads r, so several goroutines may call it at once.
func (r *Reader) Resampled(resample func([]float64) []float64) (Reader, error) {
	other := *r
	other.Sealed, other.Notes, other.Warnings, other.samples = true, nil, nil, map[string]*sample{}
	for _, path := range slices.Sorted(maps.Keys(r.samples)) {
		was := r.samples[path]
		s := &sample{Sample: resampleRows(was.Sample, resample)}
		other.samples[path] = s
		if was.best == nil {
			continue
		}
		s.best = &fit.Fit{Dist: dist.Constant(s.Values[0])}
		if slices.Min(s.Values) < slices.Max(s.Values) {
			var err error
			if s.best.Dist, err = Observed(s.Sample).Family(was.best.Family); err != nil {
				return other, fmt.Errorf("%q: %w", path, err)
			}
		}
	}
	return other, nil
}

// resampleRows resamples the numbers of the rows, so that each value keeps its censoring.
func resampleRows(s table.Sample, resample func([]float64) []float64) table.Sample {
	if s.Censored == nil {
		return table.Sample{Values: resample(s.Values)}
	}
	rows := make([]float64, len(s.Values))
	for i := range rows {
		rows[i] = float64(i) + 0.5/(1+math.Abs(s.Values[i])) // resample tells samples apart by their values
	}
	var other table.Sample
	for _, row := range resample(rows) {
		other.Values, other.Censored = append(other.Values, s.Values[int(row)]), append(other.Censored, s.Censored[int(row)])
	}
	return other
}
