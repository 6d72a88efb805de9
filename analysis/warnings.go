package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/stats"
)

const (
	fewUnits  = 10
	fewEvents = 10
)

// Each warning is a format with a place for the names that it concerns.
const (
	warnUndefined = "%s: no estimate, since it divides by a mean of 0"
	warnKnownMean = "%s: the column's own mean is far from the one given for it, so every controlled estimate may be wrong; check --control"
	warnUnused    = "%s: not used as a control, since it is constant or follows from the others"
	warnSerial    = "%s: each row is correlated with the next, so the interval is too narrow unless the table was only sorted; for one long run, add --batch-means"
	warnDrift     = "%s: the run is still drifting in its second half, so it has no steady mean yet; make it longer"
	warnWarmup    = "%s: the warm-up took over a quarter of the run, which may be too short for batch means; make it longer"
	warnBatches   = "%s: the batches are correlated, so the interval may be too narrow; give fewer --batches, or a longer run"
	warnConstant  = "%s: every run gave the same value, so the interval does not show what more runs could bring"
	warnDivisor   = "%s: the mean of the divisor is too close to 0 for the interval to hold"
	warnFewEvents = "%s: fewer than 10 events were seen, so the interval is doubtful; make more runs"
	warnSkew      = "%s: the runs are too skewed for so few, so the interval may be too narrow; make more runs"
	warnTail      = "%s: too few runs lie beyond it to trust the intervals; make more runs"
)

// warnings gathers the names that each warning concerns, in order of first mention.
type warnings struct {
	order []string
	names map[string][]string
}

func (w *warnings) add(format, name string) {
	if w.names == nil {
		w.names = map[string][]string{}
	}
	if w.names[format] == nil {
		w.order = append(w.order, format)
	}
	if !slices.Contains(w.names[format], name) {
		w.names[format] = append(w.names[format], name)
	}
}

func (w *warnings) sentences(units int) []string {
	var all []string
	if units < fewUnits {
		all = append(all, fmt.Sprintf("only %d independent runs or batches: the intervals hold only if they are close to normal", units))
	}
	for _, format := range w.order {
		all = append(all, fmt.Sprintf(format, strings.Join(w.names[format], ", ")))
	}
	return all
}

// checkInterval records why an interval may cover less often than it claims.
func (a *analyzer) checkInterval(e experiment.Estimate, exact bool, units, residuals []float64) {
	name := e.Metric
	if e.Kind == experiment.KindDifference && len(a.scenarios) > 1 {
		name = "the difference in " + name
	}
	if a.Batches > 0 {
		if _, correlated, err := stats.BatchMeans(residuals, len(residuals), a.Level); err == nil && correlated {
			a.warnings.add(warnBatches, name)
		}
	} else if a.Block == 0 && stats.Correlated(residuals) {
		a.warnings.add(warnSerial, name)
	}
	events := 0
	for _, x := range units {
		if x != 0 {
			events++
		}
	}
	switch {
	case exact:
	case slices.Min(units) == slices.Max(units):
		if a.Block == 0 || e.Low != e.High {
			a.warnings.add(warnConstant, name)
		}
	case events < fewEvents && 2*events <= len(units):
		a.warnings.add(warnFewEvents, name)
	case stats.Doubtful(stats.Skewness(residuals), int64(len(units))):
		a.warnings.add(warnSkew, name)
	}
}
