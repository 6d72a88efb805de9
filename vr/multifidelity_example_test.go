package vr_test

import (
	"context"
	"fmt"
	"log"

	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/models/heat"
	"github.com/desrun/desrun/vr"
)

func ExampleMultifidelity() {
	result, err := experiment.Run(context.Background(), experiment.Study{
		Model:   heat.Default(),
		Plugins: []experiment.Plugin{vr.Multifidelity{Changes: []string{"terms=3; points=20"}}},
		Reps:    2000,
	})
	if err != nil {
		log.Fatal(err)
	}
	e := result.Aims[0] // exactly 41.92
	fmt.Printf("%.1f ± %.1f, with %.0f cheap runs to each expensive one\n", e.Estimate, e.HalfWidth(), result.Notes[0].Values["tau"])
	// Output: 42.0 ± 1.0, with 42 cheap runs to each expensive one
}
