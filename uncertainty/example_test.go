package uncertainty_test

import (
	"context"
	"fmt"
	"log"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/queue"
	"github.com/desrun/desrun/uncertainty"
)

// A queue's service times are known only from 100 observations.
func Example() {
	times := make([]float64, 100)
	for i := range times {
		times[i] = dist.Erlang(2, 0.5).Quantile((float64(i) + 0.5) / 100)
	}
	shop := func(observed []float64) model.Model {
		m := queue.Default()
		m.Service = dist.Empirical(observed)
		return m
	}

	ctx, study := context.Background(), experiment.Study{Model: shop(times), Reps: 2000}
	result, err := experiment.Run(ctx, study)
	if err != nil {
		log.Fatal(err)
	}
	breakdown, err := uncertainty.Bootstrap{
		Study: study,
		Models: func(resample func([]float64) []float64) ([]model.Model, error) {
			return []model.Model{shop(resample(times))}, nil
		},
	}.Widen(ctx, result)
	if err != nil {
		log.Fatal(err)
	}
	wait, variance := result.Estimates[0], breakdown.Variances[0]
	fmt.Printf("%s is %.2f, from %.2f to %.2f\n", wait.Metric, wait.Estimate, wait.Low, wait.High)
	fmt.Println("more data would help most:", variance.Input > variance.Simulation)
	// Output:
	// mean_wait is 0.34, from 0.21 to 0.60
	// more data would help most: true
}
