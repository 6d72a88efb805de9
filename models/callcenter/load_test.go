package callcenter_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/desrun/desrun/experiment"
	st "github.com/desrun/desrun/internal/studytest"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
)

func load(t *testing.T, text string) model.Model {
	t.Helper()
	m, err := callcenter.Default().Load(model.File{Name: "plan.csv", Data: []byte(text)})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func mentions(t *testing.T, lines []string, want string) {
	t.Helper()
	if !slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, want) }) {
		t.Errorf("no %q in %q", want, lines)
	}
}

func TestLoadStartsNeutral(t *testing.T) {
	m := load(t, "start,calls,agents,aht\n09:00,40,4,200\n09:30,60,7,200\n")
	hasSettings(t, m, "agents=4,7", "calls=40,60", "period=1800", "service=exp(mean=200)",
		"patience=none", "balk=0", "busyness=1", "threshold=20", "service_factor=[1]", "start=09:00")
	mentions(t, st.Spec(t, m).Notes, "columns used")
}

func TestHandleTimesByPeriod(t *testing.T) {
	m := load(t, "start,calls,agents,aht\n09:00,300,100,100\n10:00,100,100,500\n")
	hasSettings(t, m, "service=exp(mean=200)", "service_factor=0.5,2.5")
	mentions(t, st.Spec(t, m).Notes, "service_factor")
	// Calls of the second period that run past closing add under 0.2% to the time on duty.
	r := simulate(t, 100, st.With(t, m, "service=lognormal(mean=200,sd=50); service.mean*=0.9"))
	expect(t, r, experiment.KindMean, map[string]known{"occupancy": {0.9 * 80_000 / (200 * 3600), 0.0001}})
}

func TestFileWithoutAgents(t *testing.T) {
	m := load(t, "start,calls\n09:00,40\n10:00,60\n")
	if _, err := m.Spec(); err == nil || !strings.Contains(err.Error(), "--set agents=") || !strings.Contains(err.Error(), "desrun staff") {
		t.Errorf("got %v", err)
	}
	mentions(t, st.Spec(t, st.With(t, m, "agents=5")).Warnings, "no handle times")
}

func TestClosedHoursEndTheDay(t *testing.T) {
	m := load(t, "start,calls,agents,aht\n08:00,0,0,90\n09:00,40,2,90\n10:00,0,0,90\n11:00,0,0,90\n")
	hasSettings(t, m, "agents=0,2", "calls=0,40")
	mentions(t, st.Spec(t, m).Notes, "ends at 10:00")
}

func TestChoosingADay(t *testing.T) {
	m := load(t, `date,start,calls,agents,aht
2026-03-02,08:00,100,4,200
2026-03-02,09:00,200,8,200
2026-03-03,08:00,300,6,200
2026-03-03,09:00,400,10,200
`)
	hasSettings(t, m, "calls=200,300", "agents=5,9", "day=mean")
	mentions(t, settings(m), "busyness=gamma")

	tuesday := st.With(t, m, "patience=30; service.mean=150; day=2026-03-03")
	hasSettings(t, tuesday, "calls=300,400", "agents=6,10", "busyness=1", "patience=30", "service=exp(mean=150)", "day=2026-03-03")
	if warnings := st.Spec(t, tuesday).Warnings; len(warnings) > 0 {
		t.Errorf("warnings are %q", warnings)
	}
	hasSettings(t, st.With(t, m, settings(tuesday)...), settings(tuesday)...)
	hasSettings(t, st.With(t, m, "day=2026-03-03; day=mean"), settings(m)...)
	hasSettings(t, st.With(t, m, "day=2026-03-02; agents+=1"), "agents=5,9", "calls=100,200")

	late := st.With(t, m, "agents+=2; day=2026-03-02")
	hasSettings(t, late, "agents=7,11", "calls=100,200")
	mentions(t, st.Spec(t, late).Warnings, "set day first")

	if _, err := model.With(m, "day=2026-03-09"); err == nil {
		t.Error("a day that the file lacks was accepted")
	}
}
