package uncertainty_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/uncertainty"
)

type change = func([]float64) []float64

// typical returns n evenly spaced quantiles, which stop short of the far tail.
func typical(d dist.Dist, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = d.Quantile(float64(i+1) / float64(n+1))
	}
	return values
}

// statistic is a model with no randomness, whose one output is x.
func statistic(x float64) []model.Model {
	return []model.Model{model.Spec{
		Name: "statistic", Outputs: []model.Output{{Name: "x"}}, Streams: []randstream.Spec{{Name: "unused", Draws: 1}},
		Run: func(r *model.Run) error {
			r.Set("x", x)
			return nil
		},
	}}
}

func meanSquare(values []float64) (m float64) {
	for _, x := range values {
		m += x * x / float64(len(values))
	}
	return m
}

func widened(t *testing.T, models func(change) ([]model.Model, error)) (*experiment.Result, error) {
	t.Helper()
	base, err := models(func(sample []float64) []float64 { return sample })
	if err != nil {
		t.Fatal(err)
	}
	study := experiment.Study{Model: base[0], Reps: 500}
	result, err := experiment.Run(t.Context(), study)
	if err != nil {
		t.Fatal(err)
	}
	result.Warnings = nil
	_, err = uncertainty.Bootstrap{Study: study, Models: models}.Widen(t.Context(), result)
	return result, err
}

// The mean square of a lognormal with σ = 1 is e², yet these values give little more than half that.
func TestTheIntervalReachesATailThatTheDataDoNotShow(t *testing.T) {
	sample := typical(dist.Lognormal(math.Exp(0.5), math.Sqrt(math.E*(math.E-1))), 100)
	for i := range sample {
		sample[i] = min(sample[i], 6)
	}
	other := typical(dist.Exponential(1), 100)
	for name, c := range map[string]struct {
		value func(change) float64
		truth float64
	}{
		"upwards":   {func(resample change) float64 { return meanSquare(resample(sample)) }, math.Exp(2)},
		"downwards": {func(resample change) float64 { return -meanSquare(resample(sample)) }, -math.Exp(2)},
		"beside a sample that pulls the other way": {func(resample change) float64 {
			return meanSquare(resample(sample)) - 2*meanSquare(resample(other)) + 2*meanSquare(other)
		}, math.Exp(2)},
	} {
		result, err := widened(t, func(resample change) ([]model.Model, error) { return statistic(c.value(resample)), nil })
		if err != nil {
			t.Fatal(err)
		}
		if e := result.Estimates[0]; !e.Contains(c.truth) || math.Abs(e.Estimate-c.truth) < 2.5*e.StdError {
			t.Errorf("%s: %+v should hold %.3f, though that is many standard errors away", name, e.Interval, c.truth)
		}
	}
}

func TestAModelMayRefuseValuesBeyondTheData(t *testing.T) {
	shares := typical(dist.Exponential(0.2), 100)
	result, err := widened(t, func(resample change) ([]model.Model, error) {
		observed := resample(shares)
		if slices.Max(observed) > 1 {
			return nil, errors.New("a share is above 1")
		}
		return statistic(meanSquare(observed)), nil
	})
	if err != nil || !result.Estimates[0].Contains(0.08) {
		t.Errorf("error %v, interval %+v", err, result.Estimates[0].Interval)
	}
}

func TestWarnings(t *testing.T) {
	for want, sample := range map[string][]float64{
		"":                      typical(dist.Erlang(4, 1), 100),
		"only 20 observations":  typical(dist.Erlang(4, 1), 20),
		"they are skewed":       typical(dist.Lognormal(1, 1.3), 50),
		"beyond those observed": typical(dist.Pareto(2, 1), 200),
	} {
		result, err := widened(t, func(resample change) ([]model.Model, error) { return statistic(meanSquare(resample(sample))), nil })
		if got := strings.Join(result.Warnings, "\n"); err != nil || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("error %v and warnings %q, want %q", err, got, want)
		}
	}
}

func TestModelsThatUseNoDataAreRefused(t *testing.T) {
	_, err := widened(t, func(change) ([]model.Model, error) { return statistic(1), nil })
	if err == nil || !strings.Contains(err.Error(), "through resample") {
		t.Errorf("the error is %v", err)
	}
}
