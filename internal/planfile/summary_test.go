package planfile_test

import (
	"os"
	"slices"
	"testing"

	"github.com/desrun/desrun/internal/planfile"
	"github.com/desrun/desrun/internal/table"
)

// Shards store such a summary, so the sample must never change.
func TestAStoredSummaryOpens(t *testing.T) {
	data, err := os.ReadFile("testdata/summary1")
	if err != nil {
		t.Fatal(err)
	}
	p, err := planfile.Read(table.Source{Name: "log.csv", Data: data}, "")
	if err != nil || p.Period != 1800 || !slices.Equal(p.Calls, []float64{2, 2}) || !slices.Equal(p.AHT, []float64{200, 200}) {
		t.Errorf("got %+v, %v; want 2 calls of 200 s in each of two half-hours", p, err)
	}
}
