package coverage_test

import (
	"context"
	"fmt"
	"log"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/experiment/coverage"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
	"github.com/desrun/desrun/vr"
)

// task is one exponential duration of mean 1.
var task = model.Spec{
	Name:    "task",
	Streams: []randstream.Spec{{Name: "duration", Dist: dist.Exponential(1), Draws: 1}},
	Outputs: []model.Output{{Name: "time"}},
	Run: func(r *model.Run) error {
		r.Set("time", r.Stream("duration").Next())
		return nil
	},
}

func Example() {
	study := experiment.Study{Model: task, Plugins: []experiment.Plugin{vr.Antithetic{}}, Reps: 200}
	reports, err := coverage.Run(context.Background(), study, 1000, coverage.Target{Truth: 1})
	if err != nil {
		log.Fatal(err)
	}
	r := reports[0]
	fmt.Printf("coverage %.2f, factor %.1f (%.1f to %.1f)\n", r.Coverage.Estimate, r.VRF.Estimate, r.VRF.Low, r.VRF.High)
	// Output: coverage 0.97, factor 2.7 (2.4 to 3.1)
}
