package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/stats"
)

const (
	fewUnits  = 10
	fewEvents = 10
)

// Each doubt is a sentence with a place for the names that it concerns.
const (
	doubtUndefined = "%s: no estimate, since it divides by a mean of 0"
	doubtKnownMean = "%s: the column's own mean is far from the one given for it, so every controlled estimate may be wrong; check --control"
	doubtUnused    = "%s: not used as a control, since it is constant or follows from the others"
	doubtSerial    = "%s: each row is correlated with the next, so the interval is too narrow unless the table was only sorted; for one long run, add --batch-means"
	doubtDrift     = "%s: the run is still drifting in its second half, so it has no steady mean yet; make it longer"
	doubtWarmup    = "%s: the warm-up took over a quarter of the run, which may be too short for batch means; make it longer"
	doubtBatches   = "%s: the batches are correlated, so the interval may be too narrow; give fewer --batches, or a longer run"
	doubtConstant  = "%s: every run gave the same value, so the interval does not show what more runs could bring"
	doubtDivisor   = "%s: the mean of the divisor is too close to 0 for the interval to hold"
	doubtFewEvents = "%s: fewer than 10 events were seen, so the interval is doubtful; make more runs"
	doubtSkew      = "%s: the runs are too skewed for so few, so the interval may be too narrow; make more runs"
	doubtTail      = "%s: too few runs lie beyond it to trust the intervals; make more runs"
)

// doubts gathers the names that each doubt concerns, in order of first mention.
type doubts struct {
	order []string
	names map[string][]string
}

func (d *doubts) add(doubt, name string) {
	if d.names == nil {
		d.names = map[string][]string{}
	}
	if d.names[doubt] == nil {
		d.order = append(d.order, doubt)
	}
	if !slices.Contains(d.names[doubt], name) {
		d.names[doubt] = append(d.names[doubt], name)
	}
}

func (d *doubts) sentences(units int) []string {
	var all []string
	if units < fewUnits {
		all = append(all, fmt.Sprintf("only %d independent runs or batches: the intervals hold only if they are close to normal", units))
	}
	for _, doubt := range d.order {
		all = append(all, fmt.Sprintf(doubt, strings.Join(d.names[doubt], ", ")))
	}
	return all
}

// judge records why an interval may cover less often than it claims.
func (a *analyst) judge(e experiment.Estimate, exact bool, units, residuals []float64) {
	name := e.Metric
	if e.Kind == experiment.KindDifference && len(a.scenarios) > 1 {
		name = "the difference in " + name
	}
	if a.Batches > 0 {
		if _, correlated, err := stats.BatchMeans(residuals, len(residuals), a.Level); err == nil && correlated {
			a.doubts.add(doubtBatches, name)
		}
	} else if !a.own && Serial(residuals) {
		a.doubts.add(doubtSerial, name)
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
		if !a.own || e.Low != e.High {
			a.doubts.add(doubtConstant, name)
		}
	case events < fewEvents && 2*events <= len(units):
		a.doubts.add(doubtFewEvents, name)
	case stats.Doubtful(stats.Skewness(residuals), int64(len(units))):
		a.doubts.add(doubtSkew, name)
	}
}

// Serial reports whether each value is clearly correlated with the next. It does so
// for about one independent sample in 200, and never for a correlation too weak to
// matter to an interval.
func Serial(values []float64) bool {
	const critical, harmless = 2.58, 0.03
	m := mean(values)
	var products, squares float64
	for i, x := range values {
		if squares += (x - m) * (x - m); i > 0 {
			products += (x - m) * (values[i-1] - m)
		}
	}
	n := float64(len(values))
	return products/squares+1/n > max(critical/math.Sqrt(n), harmless)
}
