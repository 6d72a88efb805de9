// Command ordinary measures a technique on models such as users write.
//
// The observed factor is plain sampling's variance over that of the estimates of many
// seeds, with pilots charged. Few of the true means are known, so coverage is of the
// mean over the seeds, and z compares that with a plain study on another seed. Sooner is
// plain sampling's processor time for the same precision over the technique's.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/desrun/desrun/bench/internal/cputime"
	"github.com/desrun/desrun/bench/internal/ordinary"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
	"github.com/desrun/desrun/models/queue"
	"github.com/desrun/desrun/vr"
)

func models() []model.Model {
	return slices.Concat(ordinary.Five(), ordinary.More(), []model.Model{callcenter.Default(), queue.Default()})
}

func main() {
	pattern := flag.String("models", "", "a regular expression for the models' names")
	with := flag.String("with", "auto", "auto, cv, thorough, linear or rqmc")
	runs := flag.Int64("runs", 1000, "runs of each study")
	seeds := flag.Int("seeds", 200, "studies of each model")
	first := flag.Uint64("first", 1, "the first seed")
	reference := flag.Int64("reference", 10_000, "runs of the plain study")
	asPrecise := flag.Float64("as-precise-as", 0, "in place of -runs, stop at the precision of this many plain runs")
	each := flag.Bool("each", false, "also list every study, on standard error")
	flag.Parse()
	chosen, err := regexp.Compile(*pattern)
	if err != nil {
		log.Fatal(err)
	}
	plugin := map[string]experiment.Plugin{
		"auto": vr.Auto{}, "cv": vr.Controls{}, "thorough": vr.Controls{Automatic: vr.Thorough}, "linear": vr.Controls{Automatic: vr.Linear}, "rqmc": vr.RQMC{},
	}[*with]
	if plugin == nil {
		log.Fatalf("-with is %q; see -help", *with)
	}
	fmt.Printf("%-11s %9s %9s %9s %6s %10s %10s %10s\n", "model", "observed", "reported", "coverage", "z", "time a run", "sooner", "mean")
	for _, m := range models() {
		spec, err := model.Describe(m)
		if err == nil && chosen.MatchString(spec.Name) {
			err = measure(experiment.Study{Model: m, Reps: *runs, Seed: *first, Workers: 1, Plugins: []experiment.Plugin{plugin}}, spec.Name, *seeds, *reference, *asPrecise, *each)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}

// timed runs a study, and returns its processor time for each run, pilots and fitting included.
func timed(study experiment.Study) (*experiment.Result, float64, error) {
	start := cputime.Seconds()
	r, err := experiment.Run(context.Background(), study)
	if err != nil {
		return nil, 0, err
	}
	return r, (cputime.Seconds() - start) / r.Work, nil
}

func measure(study experiment.Study, name string, seeds int, reference int64, asPrecise float64, each bool) error {
	r, plainTime, err := timed(experiment.Study{Model: study.Model, Reps: reference, Seed: math.MaxUint32 + study.Seed, Workers: 1})
	if err != nil {
		return err
	}
	plain := r.Aims[0]
	perRun := plain.StdError * plain.StdError * float64(r.Reps)
	if asPrecise > 0 {
		study.Reps, study.Precision.HalfWidth = 0, 1.96*math.Sqrt(perRun/asPrecise)
	}
	var all []experiment.Estimate
	var estimates, variances, works, times []float64
	for range seeds {
		r, time, err := timed(study)
		if err != nil {
			return fmt.Errorf("%s, seed %d: %w", name, study.Seed, err)
		}
		study.Seed++
		e := r.Aims[0]
		if each {
			fmt.Fprintln(os.Stderr, name, r.Seed, e.Estimate, e.Low, e.High, e.StdError, e.VRF, r.Reps, r.Work, time/plainTime, len(r.Warnings))
		}
		all, estimates, variances = append(all, e), append(estimates, e.Estimate), append(variances, e.StdError*e.StdError)
		works, times = append(works, r.Work), append(times, time)
	}
	mean, variance := stat.MeanVariance(estimates, nil)
	covered := 0.0
	for _, e := range all {
		if e.Low <= mean && mean <= e.High {
			covered++
		}
	}
	equal := perRun / stat.Mean(works, nil) // plain sampling's variance for the same runs
	slower := stat.Mean(times, nil) / plainTime
	sooner := equal / stat.Mean(variances, nil) / slower
	if asPrecise > 0 {
		sooner = asPrecise / stat.Mean(works, nil) / slower
	}
	fmt.Printf("%-11s %9.1f %9.1f %8.1f%% %6.1f %10.2f %10.1f %10.6g\n", name, equal/variance, equal/stat.Mean(variances, nil), 100*covered/float64(seeds),
		(mean-plain.Estimate)/math.Sqrt(plain.StdError*plain.StdError+variance/float64(seeds)), slower, sooner, mean)
	return nil
}
