package planfile_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/desrun/desrun/internal/planfile"
	"github.com/desrun/desrun/internal/table/tabletest"
)

var dataOnly = cmpopts.IgnoreFields(planfile.Plan{}, "Queue", "Notes", "Days", "Warnings", "Missed", "AgentsWarning")

func read(t *testing.T, text, day string) planfile.Plan {
	t.Helper()
	p, err := planfile.Read(tabletest.Text(text), day)
	if err != nil {
		t.Errorf("%q: %v", text, err)
	}
	return p
}

func same(t *testing.T, name string, got, want planfile.Plan) {
	t.Helper()
	if diff := cmp.Diff(want, got, dataOnly); diff != "" {
		t.Errorf("%q: %s", name, diff)
	}
}

var clean = planfile.Plan{Start: 12.5 * 3600, Period: 1800, Calls: []float64{1200, 40.5}, Agents: []int{90, 5}, AHT: []float64{245, 90}}

func TestTimes(t *testing.T) {
	for _, starts := range [][2]string{
		{"12:30", "13:00"}, {"12:30:00", "13:00:00"}, {"12:30 PM", "1 p.m."}, {"12h30", "13h"}, {"12:30 Uhr", "13:00 Uhr"},
		{"12:30-13:00", "13:00 – 13:29"}, {"12:30-1:00 PM", "1:00-1:30 PM"}, {"12.5", "13"}, {"12.30", "13.00"}, {"1230", "1300"},
		{"0.520833333", "0.5417"}, {"46090.5208333", "46090.5416667"}, {"2026-03-09T12:30:00Z", "2026-03-09T13:00:00Z"},
		{"2026-03-09 12:30:00-05:00", "2026-03-09 13:00:00-05:00"}, {"3/9/2026 12:30 PM", "3/9/2026 1:00 PM"},
		{"9 Mar 2026 12:30", "9 Mar 2026 13:00"}, {"Mon 12:30", "Mon 13:00"},
	} {
		text := fmt.Sprintf("start,calls,agents,aht\n%s,1200,90,245\n%s,40.5,5,90\n", starts[0], starts[1])
		same(t, text, read(t, text, ""), clean)
	}
}

func TestOrdinaryPlans(t *testing.T) {
	for _, text := range []string{
		"Time;Calls Offered;Staff;Avg Handle Time\n12:30;1.200;90;4:05\n13:00;40,5;5;0:01:30\n",
		"Forecast\n\nAHT (ms),STAFF HOURS,AGENTS,Volume,Interval\n90000,2.5,5,40.5,13:00\n245000,45,90,\"1,200\",12:30\n,,,1240.5,Total\n",
		"start,# of calls,agents,aht,total handle time\n12:30,1200,90.0 agents,245 s,9\n13:00,40.5,5,1.5 min,9\n,1240.5,,\n",
		"start,calls,agents,aht\n12:30,1200,90,0.002835648\n13:00,40.5,5,0.001042\nAverage,620,47,\n",
		"start,calls,agents,aht (mm:ss)\n12:30,1200,90,04:05:00\n13:00,40.5,5,01:30:00\n",
		"date,start,calls,agents,aht\n2026-03-09,12:30,1200,90,245\n,13:00,40.5,5,90\n2026-03-09 Total,,1240.5,,\n",
	} {
		same(t, text, read(t, text, ""), clean)
	}
	p, err := planfile.Read(tabletest.Workbook(t, tabletest.Sheet{Name: "Plan", Rows: [][]any{
		{"start", "calls", "agents", "aht"}, {12.5 / 24, 1200, 90, 245.0 / 86400}, {13.0 / 24, 40.5, 5, 90.0 / 86400},
	}}), "")
	tabletest.Must(t, err)
	same(t, "workbook", p, clean)
}

func TestChosenColumns(t *testing.T) {
	src := tabletest.Text("when,calls,answered,agents\n8:00,9,7,1\n9:00,8,6,1\n")
	src.Columns = map[string]string{"start": "when", "calls": "answered", "agents": ""}
	p, err := planfile.Read(src, "")
	tabletest.Must(t, err)
	same(t, "chosen", p, planfile.Plan{Start: 8 * 3600, Period: 3600, Calls: []float64{7, 6}})
	tabletest.WantNote(t, p.Notes, `calls from "answered"`)
}

func TestPastMidnight(t *testing.T) {
	for _, rows := range []string{
		"23:00,1\n00:00,2\n01:00,3",
		"00:00,2\n01:00,3\n23:00,1",
		"23:00,1\n24:00,2\n25:00,3",
		"2026-03-09 23:00,1\n2026-03-10,2\n2026-03-10 01:00,3",
		"2026-03-09 23:00,0\n2026-03-10 00:00,2\n2026-03-10 01:00,4\n2026-03-10 23:00,2\n2026-03-11 00:00,2\n2026-03-11 01:00,2",
	} {
		same(t, rows, read(t, "start,calls\n"+rows, ""), planfile.Plan{Start: 23 * 3600, Period: 3600, Calls: []float64{1, 2, 3}})
	}
}

func TestOneRow(t *testing.T) {
	for _, text := range []string{"start,calls\n08:00-08:30,9", "start,calls,period_minutes\n08:00,9,30", "start,calls,period length\n08:00,9,0:30"} {
		same(t, text, read(t, text, ""), planfile.Plan{Start: 8 * 3600, Period: 1800, Calls: []float64{9}})
	}
}

func TestBadPlans(t *testing.T) {
	for text, want := range map[string]string{
		"start,calls\n8:00,1\n":                                 "one start time does not show",
		"start,calls\n8:00,1\n9:00,1\n10:00,1\n11:20,1":         `row 5, column "start": periods last 60 minutes, so the one after 10:00 should start at 11:00`,
		"start,calls\n8:00,1\n9:00,1\n8:00,1":                   "row 4, column \"start\": \"8:00\" repeats the period of row 2",
		"start,calls\n8:00,1\n9:00,-1":                          `row 3, column "calls": "-1" is negative`,
		"start,calls\n8:00,1\n9:75,1":                           "not a time of day",
		"start,calls\n8:00,1\n9:00":                             "the cell is empty",
		"period,calls\n1,5\n2,6":                                "not clearly times of day",
		"start,calls,aht\n8:00,1,0\n9:00,1,0":                   "no handle time is above 0",
		"start,calls,aht\n8:00,1,4:05:00\n9:00,1,3:50:00":       "a spreadsheet took for hours",
		"start,Calls,calls\n8:00,1,2\n9:00,1,2":                 "could both be calls",
		"start,cals\n8:00,1\n9:00,1":                            `no column gives calls among "start", "cals"`,
		"start,calls,agents\n8:00,1,1e11\n9:00,1,1":             "over the limit",
		"start,calls,shrinkage\n8:00,1,130%\n9:00,1,30%":        "over 100%",
		"start,calls,period_minutes\n8:00,1,60\n9:00,1,30":      "the same length",
		"start,calls,agents\n8:00,1,200,4\n9:00,5,4\n10:00,5,4": "row 2: there are 4 cells",
	} {
		_, err := planfile.Read(tabletest.Text(text), "")
		tabletest.WantError(t, err, want)
	}
}

const days = `date,start,calls,agents,aht
13/04/2026,8:00,100,5,100
13/04/2026,9:00,200,8,200
13/04/2026,10:00,2,1,0
14/04/2026,8:00,300,6,200
14/04/2026,9:00,400,10,200
15/04/2026,8:00,900,9,900
`

func TestMeanDay(t *testing.T) {
	p := read(t, days, "")
	// The totals 302 and 700 have mean 501 and variance 79,202.
	want := planfile.Plan{Start: 8 * 3600, Period: 3600, Calls: []float64{200, 300, 1}, Agents: []int{6, 9, 1},
		AHT: []float64{175, 200, 190}, BusynessShape: 501.0 * 501 / (79202 - 501)}
	if diff := cmp.Diff(want, p, dataOnly, cmpopts.EquateApprox(1e-12, 0)); diff != "" || p.Days != 2 {
		t.Errorf("%d days; %s", p.Days, diff)
	}
	for _, note := range []string{"mean of 2 days", "rounded agents", `part of the day: "2026-04-15"`, "1 period without a row", "1 period without a handle time"} {
		tabletest.WantNote(t, append(p.Notes, p.Warnings...), note)
	}
}

func TestChosenDay(t *testing.T) {
	for _, day := range []string{"2026-04-14", "14/04/2026", "tuesday", "Tue"} {
		same(t, day, read(t, days, day), planfile.Plan{Start: 8 * 3600, Period: 3600, Calls: []float64{300, 400}, Agents: []int{6, 10}, AHT: []float64{200, 200}})
	}
	// Either number could be the month, so only the spelling in the file will do.
	_, err := planfile.Read(tabletest.Text("date,start,calls\n01/02/2026,8:00,1\n01/02/2026,9:00,1\n"), "2026-02-01")
	tabletest.WantError(t, err, `choose from "01/02/2026"`)
}

// At 40 calls a day Poisson noise is a third of the variance, so an estimate
// that kept it would miss by many standard errors.
func TestBusynessIsNetOfPoissonNoise(t *testing.T) {
	const shape, files = 20, 100
	src := rand.NewPCG(1, 2)
	variances := make([]float64, files)
	for i := range variances {
		var text strings.Builder
		text.WriteString("day,start,calls\n")
		for day := range 60 {
			calls := distuv.Poisson{Lambda: 20 * distuv.Gamma{Alpha: shape, Beta: shape, Src: src}.Rand(), Src: src}
			fmt.Fprintf(&text, "%d,8:00,%v\n%[1]d,9:00,%[3]v\n", day, calls.Rand(), calls.Rand())
		}
		if k := read(t, text.String(), "").BusynessShape; k > 0 {
			variances[i] = 1 / k
		}
	}
	mean, sd := stat.MeanStdDev(variances, nil)
	if se := sd / math.Sqrt(files); math.Abs(mean-1.0/shape) > 4*se {
		t.Errorf("variance of busyness is %v ± %v, want %v", mean, se, 1.0/shape)
	}
}

func roundTrip(t *testing.T, p planfile.Plan) {
	t.Helper()
	var out bytes.Buffer
	tabletest.Must(t, planfile.Write(&out, p))
	same(t, out.String(), read(t, out.String(), ""), p)
}

func TestWriteReadsBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	pick := func(from ...float64) float64 { return from[rng.IntN(len(from))] }
	value := func() float64 { return pick(0.5, 1.234, 240, 3600, 1e-7+1000*rng.Float64()) }
	for i := 0; i < 400 && !t.Failed(); i++ {
		p := planfile.Plan{
			Start: pick(0, 8*3600, 23*3600, float64(rng.IntN(86400))), Period: pick(45, 900, 3600, 7*3600, 14*3600, 86400, 100.0/3),
			Patience: pick(0, value()), Threshold: pick(0, value()), Target: pick(0, 1, rng.Float64()), Shrinkage: pick(0, 0.3), BusynessShape: pick(0, value()),
		}
		for range int(pick(1, 2, 3, 23, 24, 30)) {
			p.Calls, p.Agents, p.AHT = append(p.Calls, pick(0, value())), append(p.Agents, rng.IntN(2000)), append(p.AHT, value())
		}
		if i%3 == 0 {
			p.Agents, p.AHT = nil, nil
		}
		roundTrip(t, p)
	}
}

func TestFiles(t *testing.T) {
	for _, c := range []struct {
		file, want string // start, period, periods, calls, first agents and handle time, settings
	}{
		{"plan.csv", "8 60 10 795 [4] [200] 0 0 0 0"},
		{"forecast.csv", "9 30 8 352 [] [205] 0 0 0 0"},
		{"callcenter/bank-wednesday.csv", "7 60 17 1557 [4] [242] 0 0 0 0"},
		{"callcenter/planner-template.csv", "8 30 8 910 [] [260] 174 20 0.8 0.3"},
		{"callcenter/curva-30min.xlsx", "9 30 18 2348 [] [450] 0 0 0 0"},
		{"callcenter/service-desk.csv", "0 60 24 4863.5 [1] [367.25] 0 0 0 0"},
	} {
		t.Run(c.file, func(t *testing.T) {
			load := tabletest.Example
			if strings.Contains(c.file, "/") {
				load = tabletest.Public
			}
			p, err := planfile.Read(load(t, c.file), "")
			tabletest.Must(t, err)
			calls := 0.0
			for _, x := range p.Calls {
				calls += x
			}
			got := fmt.Sprint(p.Start/3600, p.Period/60, len(p.Calls), calls, p.Agents[:min(1, len(p.Agents))], p.AHT[:1],
				math.Round(p.Patience), p.Threshold, p.Target, p.Shrinkage)
			if got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			roundTrip(t, p)
		})
	}
}

func FuzzRead(f *testing.F) {
	f.Add(days, "tue")
	f.Add("time;calls;aht;target\n11 PM;1,5;4:05;80%\n0:00;2;3 min;\n", "")
	f.Add("start,calls,period_minutes\n46090.5,1,30\n2026-03-10 12:30,2,30\n", "")
	f.Fuzz(func(t *testing.T, text, day string) {
		p, err := planfile.Read(tabletest.Text(text), day)
		if tabletest.CheckMessages(t, nil, err); err == nil {
			checkPlan(t, p)
		}
	})
}

func checkPlan(t *testing.T, p planfile.Plan) {
	t.Helper()
	tabletest.CheckMessages(t, append(p.Notes, p.Warnings...), nil)
	for _, x := range slices.Concat(p.Calls, p.AHT, []float64{p.Start, p.Period, p.Patience, p.Threshold, p.Target, p.Shrinkage, p.BusynessShape, p.HandleCV}) {
		if !(x >= 0) || math.IsInf(x, 0) {
			t.Fatalf("read %+v", p)
		}
	}
	if p.Period == 0 || len(p.Calls) == 0 || slices.Contains(p.AHT, 0) {
		t.Errorf("read %+v", p)
	}
}
