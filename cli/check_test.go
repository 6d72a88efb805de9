package cli_test

import (
	"strings"
	"testing"

	"github.com/desrun/desrun/cli"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/callcenter"
	"github.com/desrun/desrun/models/option"
	"github.com/desrun/desrun/randstream"
)

// draws declares one draw, and so is faulty if it takes more.
type draws struct{ N int }

func (m draws) Params() (model.Model, []model.Param) {
	return &m, []model.Param{model.Int("n", &m.N, "", "draws taken")}
}

func (m draws) Spec() (model.Spec, error) {
	return model.Spec{
		Name: "draws", Streams: []randstream.Spec{{Name: "u", Draws: 1}}, Outputs: []model.Output{{Name: "y"}},
		Run: func(r *model.Run) error {
			for range m.N {
				r.Set("y", r.Stream("u").Next())
			}
			return nil
		},
	}, nil
}

func TestCheckTakesAModelAFileAndChanges(t *testing.T) {
	const plan = "../examples/data/plan.csv"
	one, centre := []model.Model{draws{1}}, []model.Model{callcenter.Default()}
	several := []model.Model{draws{1}, option.Default(), callcenter.Default()}
	for _, c := range []struct {
		models []model.Model
		args   string
		status int
		says   string
	}{
		{one, "", 0, "draws: no fault found"},
		{one, "--set n=2", 1, "declares 1 draws but a run took 2"},
		{one, "--set m=2", 2, `"m"`},
		{one, "drows", 2, "unknown model"},
		{several, "draws --set n=2", 1, "declares 1 draws"},
		{several, "--set n=2", 2, "own check MODEL --set"},
		{several, "draws " + plan, 2, "reads no file"},
		{several, "callcenter absent.csv", 2, "absent.csv"},
		{several, "callcenter --set period=-1", 2, "period"},
		{centre, plan + " --set agents+=1", 0, "callcenter: no fault found"},
		{centre, plan + " --set calls*=0.1", 0, `advice: stream "patience"`},
		{[]model.Model{draws{0}}, "", 1, "was not read"},
		{centre, plan + " --column calls=absent", 2, "absent"},
	} {
		var out strings.Builder
		status := cli.App{Name: "own", Models: c.models}.Run(t.Context(), strings.Fields("check "+c.args), &out, &out)
		if status != c.status || !strings.Contains(out.String(), c.says) {
			t.Errorf("check %s: status %d\n%s", c.args, status, &out)
		}
	}
}
