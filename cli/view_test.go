package cli_test

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/queue"
	"github.com/desrun/desrun/randstream"
)

func TestAFaultsWarningHasTheCommandThatShowsIt(t *testing.T) {
	leaky := model.Spec{
		Name: "leaky", Streams: []randstream.Spec{{Name: "u"}}, Outputs: []model.Output{{Name: "u"}},
		Run: func(r *model.Run) error {
			sim, u := model.Sim(r, des.New), r.Stream("u").Next()
			if lathe := des.NewResource(sim, "lathe", 1); u < 0.1 {
				sim.Spawn("job", func(p *des.Proc) { lathe.Acquire(p) })
			}
			r.Set("u", u)
			return sim.Run()
		},
	}
	_, stdout, _ := runOwn(t.Context(), leaky, "--antithetic", "--reps", "100")
	_, command, found := strings.Cut(stdout, "repeat it with: own ")
	if status, again, _ := runOwn(t.Context(), leaky, strings.Fields(command)...); !found || status != 0 || !strings.Contains(again, `unreleased: "job"`) {
		t.Errorf("%s\nthen status %d\n%s", stdout, status, again)
	}
}

func TestEntitiesAreThoseOfTheRun(t *testing.T) {
	path := filepath.Join(t.TempDir(), "entities.csv")
	_, stdout, stderr := runOwn(t.Context(), queue.Default(), "--warmup", "10", "--entities", path, "--replay", "3", "--format", "json")
	var replayed struct {
		Runs []struct{ Values map[string]float64 }
	}
	text, _ := os.ReadFile(path)
	rows, _ := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err := json.Unmarshal([]byte(stdout), &replayed); err != nil || len(rows) < 2 {
		t.Fatal(err, stderr, rows)
	}
	var waited float64
	for _, row := range rows[1:] {
		wait, _ := strconv.ParseFloat(row[3], 64)
		waited += wait
	}
	if want := replayed.Runs[0].Values; float64(len(rows)-1) != want["customers"] || math.Abs(waited-want["waited"]) > 1e-9 {
		t.Errorf("%d rows add up to %v, and the run has %v", len(rows)-1, waited, want)
	}
}

func TestTheReportLooksInsideTheRuns(t *testing.T) {
	path := filepath.Join(t.TempDir(), "page.html")
	status, _, stderr := runOwn(t.Context(), queue.Default(), "--warmup", "10", "--reps", "50", "--report", path)
	page, _ := os.ReadFile(path)
	for _, want := range []string{"wait over all entities", "The queue for servers", "The use of servers", "end of warm-up"} {
		if status != 0 || !strings.Contains(string(page), want) {
			t.Errorf("status %d, and the page lacks %q\n%s", status, want, stderr)
		}
	}
}
