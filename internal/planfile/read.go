package planfile

import (
	"fmt"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/textutil"
)

const (
	maxAgents = 1e9 // keeps the conversion to int safe
	maxDays   = 20_000
)

// record is one row of the file.
type record struct {
	row    table.Row
	day    *day
	time   float64 // seconds after midnight
	period int

	calls, agents, aht, patience, threshold, target, shrinkage float64
}

// reader holds a plan's table while it is taken apart.
type reader struct {
	*table.Table
	start   *table.Column
	records []record
	days    []*day  // in order
	ranges  float64 // the length of a start written as a range
}

// Read reads a plan. A table of several days gives its mean day, unless day
// chooses one date, or a day of the week.
func Read(src table.Source, day string) (Plan, error) {
	t, err := table.Read(src, headers.Plan)
	if err != nil {
		return Plan{}, err
	}
	r := &reader{Table: t, start: t.Column("start")}
	if r.start.Text(t.Rows[len(t.Rows)-1]) == "" {
		t.SkipSum(t.Column("calls"))
	}
	r.records = make([]record, len(t.Rows))
	for i, row := range t.Rows {
		r.records[i].row = row
	}
	for _, step := range []func() error{r.checkQueue, r.readTimes, r.readValues} {
		if err := step(); err != nil {
			return Plan{}, err
		}
	}
	var p Plan
	if err := r.layOut(&p, day); err != nil {
		return Plan{}, err
	}
	if err := r.average(&p); err != nil {
		return Plan{}, err
	}
	p.Missed = map[string]error{"aht": t.Missed("aht", couldBeHandleTimes), "patience": t.Missed("patience", nil), "threshold": t.Missed("threshold", nil),
		"target": t.Missed("target", nil), "shrinkage": t.Missed("shrinkage", nil)}
	p.AgentsWarning = r.shrinkageWarning(p.Shrinkage)
	p.Notes, p.Warnings = t.Notes(), t.Warnings()
	return p, nil
}

// shrinkageWarning says that the agents may be the heads before shrinkage, unless the file is
// headed as [Write] does it: its agents are those on duty.
func (r *reader) shrinkageWarning(shrinkage float64) string {
	agents, threshold := r.Column("agents"), r.Column("threshold")
	if agents == nil || shrinkage == 0 || agents.Header == "agents" && threshold != nil && threshold.Header == "threshold_seconds" {
		return ""
	}
	return fmt.Sprintf("column %s is not taken off %s, who all count as on duty; if they are the heads scheduled, only %.4g%% of them are, "+
		"so give those with --set agents=LIST; --column shrinkage= ignores it", r.Column("shrinkage").Label(), agents.Label(), 100*(1-shrinkage))
}

func (r *reader) checkQueue() error {
	c := r.Column("queue")
	first := ""
	for _, row := range r.Rows {
		switch name := c.Text(row); {
		case first == "":
			first = name
		case name != "" && name != first && textutil.Key(name) != textutil.Key(first):
			return c.Errorf(row, "%s is a second queue, after %s; a plan is for one, so choose it with --where queue=NAME, or add up queues that share agents",
				textutil.Quote(name), textutil.Quote(first))
		}
	}
	r.Dismiss(c)
	return nil
}

func (r *reader) readValues() error {
	for _, v := range []struct {
		role  string
		read  func(*table.Column) ([]float64, error)
		field func(*record) *float64
	}{
		{"calls", r.counts, func(x *record) *float64 { return &x.calls }},
		{"agents", r.counts, func(x *record) *float64 { return &x.agents }},
		{"aht", r.seconds, func(x *record) *float64 { return &x.aht }},
		{"patience", r.seconds, func(x *record) *float64 { return &x.patience }},
		{"threshold", r.seconds, func(x *record) *float64 { return &x.threshold }},
		{"target", r.fractions, func(x *record) *float64 { return &x.target }},
		{"shrinkage", r.fractions, func(x *record) *float64 { return &x.shrinkage }},
	} {
		c := r.Column(v.role)
		if c == nil {
			continue
		}
		if v.role != "calls" && c.IsEmpty() {
			r.Notef("ignored column %s, which is empty", textutil.Quote(c.Header))
			r.Release(v.role)
			continue
		}
		values, err := v.read(c)
		if err != nil {
			return err
		}
		for i, x := range values {
			*v.field(&r.records[i]) = x
		}
	}
	return r.checkValues()
}

func (r *reader) checkValues() error {
	for _, x := range r.records {
		if x.agents > maxAgents {
			return r.Column("agents").Errorf(x.row, "%v is over the limit of %.0f agents", x.agents, maxAgents)
		}
	}
	return nil
}
