package staffing

import (
	"flag"
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/desrun/desrun/stats"
)

var update = flag.Bool("update", false, "rewrite the samples in testdata")

// sample has made-up figures, so that the formats are tested apart from the search.
func sample() *Result {
	o := Options{Target: 0.8, PeriodTarget: 0.7, MaxAbandon: 0.05, Shrinkage: 0.3, Seed: 1, Reps: 1000}
	p := must(newPlanner(load("start,calls,aht\n09:00,100,180\n09:30,0,180\n", "patience=exp(mean=300); balk=0.1"), o))
	about := func(x, half float64) stats.Interval {
		return stats.Interval{Estimate: x, StdError: half / 2, Low: x - half, High: x + half}
	}
	plan := func(agents, heads int, level float64) Plan {
		return Plan{
			Periods:    []Period{{agents, heads, about(level, 1.0/512)}, {0, 0, about(math.NaN(), math.NaN())}},
			AgentHours: float64(agents) / 2, PaidHours: float64(heads) / 2, PeakHeadCount: heads, Meets: true,
			ServiceLevel: about(level, 1.0/512), AbandonRate: about(0.03125, 1.0/1024), MeanWait: about(8.5, 0.25), Occupancy: about(0.75, 1.0/64),
		}
	}
	r := p.result(plan(12, 18, 0.8125), plan(14, 20, 0.9375), 2)
	r.File, r.Notes = "Monday's plan.csv", []string{"a header with \x1b[2J in it"}
	return r
}

func TestFormats(t *testing.T) {
	r := sample()
	for path, write := range map[string]func(io.Writer) error{
		"testdata/result.txt": r.WriteText, "testdata/result.json": r.WriteJSON, "testdata/plan.csv": r.WritePlan,
	} {
		var got strings.Builder
		if err := write(&got); err != nil {
			t.Fatal(err)
		}
		if *update {
			if err := os.WriteFile(path, []byte(got.String()), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if diff := cmp.Diff(string(must(os.ReadFile(path))), got.String()); diff != "" {
			t.Errorf("%s:\n%s", path, diff)
		}
	}
}
