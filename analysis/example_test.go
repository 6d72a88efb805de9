package analysis_test

import (
	"fmt"
	"log"

	"github.com/desrun/desrun/analysis"
)

// Two designs were run on the same ten seeds.
func Example() {
	result, err := analysis.Run(
		analysis.Request{Differences: [][2]string{{"old", "new"}}},
		analysis.Scenario{Columns: map[string][]float64{
			"old": {5.1, 6.3, 4.4, 7.0, 5.8, 4.9, 6.6, 5.2, 6.1, 5.6},
			"new": {4.6, 5.9, 4.1, 6.3, 5.2, 4.5, 6.0, 4.7, 5.6, 5.1},
		}},
	)
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range result.Estimates {
		fmt.Printf("%s: %.2f, from %.2f to %.2f\n", e.Metric, e.Estimate, e.Low, e.High)
	}
	// Output:
	// old: 5.70, from 5.12 to 6.29
	// new: 5.20, from 4.68 to 5.73
	// old - new: 0.50, from 0.42 to 0.58
}
