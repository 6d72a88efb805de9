package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/internal/suggest"
)

// A Fit is the member of one family that makes the observations most likely.
// Its numbers are all finite.
type Fit struct {
	// Family is the name that specs use, such as "exp" or "weibull", or
	// "shifted-" and such a name.
	Family string
	// Dist is the fitted distribution. Its String is a spec for dist.Parse, with
	// arguments of six digits unless the likelihood needs more.
	Dist dist.Dist
	// Params holds the arguments of the spec and their usual equivalents: for
	// the gamma, rate and scale as well as shape and mean. A shifted family
	// has "shift", and the arguments of what is shifted.
	Params map[string]float64

	LogLikelihood float64
	// AIC is twice the number of fitted arguments less twice the log-likelihood.
	// Lower is better, and a difference under 2 means little.
	AIC float64
	// KS is the Kolmogorov-Smirnov statistic: the widest gap between the fitted
	// CDF and that of the observations. If some are censored, that is the Kaplan-Meier
	// estimate, and gaps count less where it is less sure.
	KS float64
	// AD is the Anderson-Darling statistic, which gives more weight to the tails.
	// It leaves out observations that define an end of the support, as a
	// uniform's extremes do, since they would make it infinite. For counts and
	// censored samples it is a sum over the different values.
	AD float64
}

// A Skip is a family that could not be fitted.
type Skip struct {
	Family string
	Reason string
}

// A Ranking is the result of trying every family.
type Ranking struct {
	Fits    []Fit // by rising AIC; never empty
	Skipped []Skip
	Best    Fit  // the one to simulate with, as [Best] chooses it
	Kind    Kind // Continuous or Counts
	// Warnings say why even the best fit may not serve.
	Warnings []string
}

// Kind says whether values are measured or counted. The two are never ranked
// together, since a density and a probability cannot be compared.
type Kind int

// If the kind is Unknown, whole numbers are Counts if they are small and often
// repeated, or vary about as much as Poisson counts do.
const (
	Unknown Kind = iota
	Continuous
	Counts
)

// A Sample is observations, with what is known about them.
type Sample struct {
	Values []float64
	// Censored, unless nil, says of each value whether the true one is only known to
	// be greater, as is the patience of a caller who was answered.
	Censored []bool
	Kind     Kind
}

// All fits every family to the data, which must be finite and hold at least
// three different values. It does not change the slice.
func All(data []float64) (Ranking, error) { return Sample{Values: data}.All() }

// Best returns the fit to simulate with: that with the lowest AIC, but for these
// exceptions. If no observation is negative, it passes over fits that can be,
// since such data are usually durations. A uniform must lead by 10, a shifted family
// by 6 and a binomial by 2, because AIC flatters an end of the support that was fitted.
func Best(data []float64) (Fit, error) {
	r, err := All(data)
	return r.Best, err
}

// Family returns the distribution that [All] would give for the named family.
// Two different values are enough for it.
func Family(familyName string, data []float64) (dist.Dist, error) {
	return Sample{Values: data}.Family(familyName)
}

// All is like the function [All]. Three different values must be uncensored.
func (s Sample) All() (Ranking, error) {
	o, err := s.observations()
	if err != nil {
		return Ranking{}, err
	}
	sorted := slices.Sorted(slices.Values(o.exact))
	distinct := len(tally(sorted))
	if distinct < 3 {
		return Ranking{}, fmt.Errorf("a fit needs at least 3 different values, and the data have %d; use them as they are, with empirical", distinct)
	}
	r := Ranking{Kind: Continuous}
	if o.censored == nil && areCounts(sorted) && (s.Kind == Counts || s.Kind == Unknown && lookCounted(sorted, distinct)) {
		r.Kind = Counts
	}
	for _, f := range families {
		if f.counts != (r.Kind == Counts) {
			continue
		}
		fit, err := f.fit(o)
		if err == nil {
			err = r.checkShift(f, fit)
		}
		if err != nil {
			r.Skipped = append(r.Skipped, Skip{f.name, err.Error()})
			continue
		}
		if f.counts || o.censored != nil {
			fit.KS, fit.AD = stepGoodness(fit.Dist, sorted, o.censored)
		} else {
			fit.KS, fit.AD = goodness(fit.Dist, sorted)
		}
		r.Fits = append(r.Fits, fit)
	}
	if len(r.Fits) == 0 {
		return Ranking{}, fmt.Errorf("no family fits the data (%s: %s)", r.Skipped[0].Family, r.Skipped[0].Reason)
	}
	slices.SortStableFunc(r.Fits, func(a, b Fit) int { return cmp.Compare(a.AIC, b.AIC) })
	r.Best = choose(r.Fits, sorted[0] >= 0)
	r.Warnings = warnings(r.Best, s.Values, o)
	return r, nil
}

// checkShift refuses a shifted fit that is not clearly better than its family without the shift.
func (r Ranking) checkShift(f *family, fit Fit) error {
	if f.unshifted != nil && slices.ContainsFunc(r.Fits, func(plain Fit) bool { return plain.Family == f.unshifted.name && plain.AIC <= fit.AIC+shiftLead }) {
		return errNoShift
	}
	return nil
}

func choose(fits []Fit, durations bool) Fit {
	score := func(f Fit) float64 {
		_, isShifted := f.Params[shiftParam]
		switch {
		case durations && f.Dist.Quantile(0) < 0:
			return math.Inf(1)
		case f.Family == uniform.name:
			return f.AIC + 10
		case f.Family == binomial.name:
			return f.AIC + 2
		case isShifted:
			return f.AIC + shiftLead
		}
		return f.AIC
	}
	return slices.MinFunc(fits, func(a, b Fit) int { return cmp.Compare(score(a), score(b)) })
}

func warnings(best Fit, values []float64, o observations) (all []string) {
	// A fit is nearer its data than a distribution given beforehand, for which the 5% point is
	// 1.358. This is about the 5% point for a fitted exponential, and the 1% point for two arguments.
	const few, critical, unseen = 30, 1.09, 0.1
	if n := len(o.exact); n < few && o.censored == nil {
		all = append(all, fmt.Sprintf("only %d values: they say little about the family, and less about its tail", n))
	} else if n < few {
		all = append(all, fmt.Sprintf("only %d values are not censored: they say little about the family, and less about its tail", n))
	}
	if best.KS*math.Sqrt(size(values)) > critical {
		advice := "; consider empirical(FILE)"
		if o.censored != nil {
			advice = ""
		}
		all = append(all, fmt.Sprintf("even the best fit is poor: it is further from the data than chance explains (KS %.3f), "+
			"perhaps because they are rounded or mixed%s", best.KS, advice))
	}
	if beyond := dist.Survival(best.Dist, slices.Max(values)); o.censored != nil && beyond > unseen {
		all = append(all, fmt.Sprintf("%.0f%% of the fit lies beyond the largest value, so its mean and tail depend on the family and not on the data", 100*beyond))
	}
	return all
}

// Family is like the function [Family]. It ignores the sample's Kind.
func (s Sample) Family(familyName string) (dist.Dist, error) {
	var known []string
	for _, f := range families {
		known = append(known, f.name)
	}
	i := slices.Index(known, familyName)
	if i < 0 {
		return nil, fmt.Errorf("cannot fit the family %q%s", familyName, suggest.Hint(familyName, known))
	}
	o, err := s.observations()
	if err != nil {
		return nil, err
	}
	fit, err := families[i].fit(o)
	if err != nil {
		return nil, fmt.Errorf("cannot fit %s: %w", familyName, err)
	}
	return fit.Dist, nil
}

func checkData(data []float64) error {
	if len(data) == 0 {
		return errors.New("there are no observations to fit")
	}
	for i, x := range data {
		if !(math.Abs(x) <= 1e100) {
			return fmt.Errorf("observation %d is %g; each must be a number between -1e100 and 1e100", i+1, x)
		}
	}
	if slices.Min(data) == slices.Max(data) {
		return fmt.Errorf("every observation is %g; use that number as a constant", data[0])
	}
	return nil
}

// fit leaves out the statistics that need sorted data.
func (f *family) fit(o observations) (Fit, error) {
	if err := f.support.check(o.exact); err != nil {
		return Fit{}, err
	}
	var args []float64
	switch {
	case o.censored == nil:
		args = f.estimate(o.exact)
	case f.estimateCensored != nil:
		args = f.estimateCensored(f, o)
	default:
		return Fit{}, errors.New("some values are censored")
	}
	args, logLikelihood := f.shorten(args, o)
	d := f.build(args)
	if f.unshifted != nil && !(logLikelihood > math.Inf(-1)) {
		return Fit{}, errNoShift
	}
	if err := dist.Check(d); err != nil {
		return Fit{}, fmt.Errorf("the estimate is out of range (%w)", err)
	}
	if math.IsNaN(logLikelihood) || math.IsInf(logLikelihood, 0) {
		return Fit{}, errors.New("the data are too close together, or too far apart, to compute the likelihood")
	}
	params := map[string]float64{}
	inner := d
	if f.unshifted != nil {
		inner, params[shiftParam] = f.unshifted.build(args), args[len(args)-1]
	}
	for _, name := range f.params {
		v, err := dist.Arg(inner, name)
		if err != nil {
			return Fit{}, err
		}
		params[name] = v
	}
	aic := 2*float64(len(args)) - 2*logLikelihood
	return Fit{Family: f.name, Dist: d, Params: params, LogLikelihood: logLikelihood, AIC: aic}, nil
}

// shorten rounds the arguments for people to read, as far as the likelihood allows.
func (f *family) shorten(exact []float64, o observations) (args []float64, logLikelihood float64) {
	const negligible = 1e-3 // a move of one standard error costs 0.5
	best := o.logLikelihood(f, exact)
	args = make([]float64, len(exact))
	for digits := 6; digits <= 15; digits += 3 {
		for i, v := range exact {
			args[i], _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
		}
		if l := o.logLikelihood(f, args); math.Abs(l-best) < negligible {
			return args, l
		}
	}
	return exact, best
}
