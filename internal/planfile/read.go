package planfile

import (
	"math"
	"slices"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
)

const filler textutil.Words = "calls call average avg mean forecast forecasted expected planned actual"

const countFiller = filler + " total number num no of # perinterval perperiod"

// The length comes first, or "interval_minutes" would pass for the start.
var layout = table.Layout{
	Roles: []table.Role{
		{Name: "length", Headers: "periodseconds periodminutes periodhours intervalseconds intervalminutes periodlength intervallength intervalduration"},
		{Name: "start", Text: true, Filler: "calls call local interval period", Headers: "start starttime startsat datetime timestamp time timeofday " +
			"interval period slot timeslot halfhour hour hourofday from begin horario hora intervalo heure debut uhrzeit zeit beginn"},
		{Name: "date", Text: true, Filler: "calls call start interval", Headers: "date day weekday dayofweek data dia fecha datum tag jour"},
		{Name: "queue", Text: true, Filler: "calls call id name", Headers: "queue skill skillgroup split campaign fila"},
		{Name: "calls", Count: true, Filler: countFiller, Headers: "calls callsoffered offeredcalls offered nco callvolume volume contacts contactsoffered " +
			"arrivals incoming inbound received demand forecast interactions chamadas ligacoes llamadas volumen appels anrufe"},
		{Name: "agents", Count: true, Filler: countFiller, Headers: "agents staffedagents agentsstaffed scheduledagents agentsscheduled staff staffed staffing " +
			"scheduled agentsavailable availableagents servers operators advisors headcount fte ftes requiredagents agentsrequired agentes atendentes agenten mitarbeiter"},
		{Name: "aht", Filler: filler, Headers: "aht handletime handlingtime handle servicetime tma tmo dmt bearbeitungszeit callduration talktime"},
		{Name: "patience", Filler: filler, Headers: "patience patiencetime"},
		// Templates disagree on which of "target" and "threshold" is the time; a unit decides.
		{Name: "threshold", Headers: "serviceleveltargetseconds sltargetseconds targetseconds servicelevelseconds threshold " +
			"targetanswertime targettime answertimetarget acceptablewaittime awt slthreshold servicelevelthreshold"},
		{Name: "target", Headers: "target serviceleveltarget targetservicelevel sltarget slatarget servicelevelgoal servicelevelthreshold"},
		{Name: "shrinkage", Headers: "shrinkage shrink"},
		{Name: "busyness", Headers: "busynessshape"},
	},
	Needs: [][]string{{"start"}, {"calls"}},
}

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
	t, err := table.Read(src, layout)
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
	t.NoteUnread("wrap wrapup wraptime wrapuptime acw aftercallwork holdtime", "make sure that the handle time includes it")
	p.Notes = t.Notes()
	return p, nil
}

func (r *reader) checkQueue() error {
	c := r.Column("queue")
	first := ""
	for _, row := range r.Rows {
		switch name := c.Text(row); {
		case first == "":
			first = name
		case name != "" && name != first && textutil.Key(name) != textutil.Key(first):
			return c.Errorf(row, "%s is a second queue, after %s; a plan is for one, so keep only its rows, or add up queues that share agents",
				textutil.Quote(name), textutil.Quote(first))
		}
	}
	r.Release("queue")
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
		if v.role != "calls" && !slices.ContainsFunc(r.Rows, func(row table.Row) bool { return !isBlank(c.Text(row)) }) {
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
	aht := r.Column("aht")
	for _, x := range r.records {
		if x.agents > maxAgents {
			return r.Column("agents").Errorf(x.row, "%v is over the limit of %.0f agents", x.agents, maxAgents)
		}
		if aht != nil && math.IsNaN(x.aht) && x.calls > 0 {
			return aht.Errorf(x.row, "the period has calls but no handle time; fill it in")
		}
	}
	return nil
}
