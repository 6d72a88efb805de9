package headers

import "github.com/desrun/desrun/internal/textutil"

const (
	callFiller  textutil.Words = "calls call average avg mean forecast forecasted expected planned actual"
	countFiller                = callFiller + " total number num no of # perinterval perperiod"

	// Counters head a column that may number the periods and not give their times.
	Counters textutil.Words = "period interval slot halfhour timeslot intervalo"
)

// Plan is a call centre's calls by period. The length comes first, or
// "interval_minutes" would pass for the start.
var Plan = Layout{
	Roles: []Role{
		{Name: "length", Headers: "periodseconds periodminutes periodhours intervalseconds intervalminutes periodlength intervallength intervalduration"},
		{Name: "start", Text: true, Filler: "calls call local interval period", Headers: "start starttime startsat datetime timestamp time timeofday " +
			"interval period slot timeslot halfhour hour hourofday from begin horario hora intervalo heure debut uhrzeit zeit beginn"},
		{Name: "date", Text: true, Carried: true, Filler: "calls call start interval", Headers: "date day weekday dayofweek data dia fecha datum tag jour"},
		{Name: "queue", Text: true, Carried: true, Filler: "calls call id name", Headers: "queue skill skillgroup split campaign fila"},
		{Name: "calls", Count: true, Filler: countFiller, Headers: "calls callsoffered offeredcalls offered nco callvolume volume contacts contactsoffered " +
			"arrivals incoming inbound received demand forecast interactions chamadas ligacoes llamadas volumen appels anrufe"},
		{Name: "agents", Count: true, Filler: countFiller, Headers: "agents staffedagents agentsstaffed scheduledagents agentsscheduled staff staffed staffing " +
			"scheduled agentsavailable availableagents servers operators advisors headcount fte ftes requiredagents agentsrequired agentes atendentes agenten mitarbeiter"},
		{Name: "aht", Filler: callFiller, Hints: "aht handle handling talk duration length acdtime servicetime",
			Headers: "aht handletime handlingtime handle servicetime tma tmo dmt bearbeitungszeit callduration talktime"},
		{Name: "patience", Filler: callFiller + " caller customer", Hints: "patience", Headers: "patience patiencetime"},
		// Templates disagree on which of "target" and "threshold" is the time; a unit decides.
		{Name: "threshold", Hints: "threshold answertime within", Headers: "serviceleveltargetseconds sltargetseconds targetseconds servicelevelseconds threshold " +
			"targetanswertime targettime answertimetarget acceptablewaittime awt slthreshold servicelevelthreshold"},
		{Name: "target", Hints: "target goal objective", Headers: "target serviceleveltarget targetservicelevel sltarget slatarget servicelevelgoal servicelevelthreshold " +
			"targetsl targetsla slgoal slagoal requiredservicelevel"},
		{Name: "shrinkage", Filler: "total planned rate", Hints: "shrinkage", Headers: "shrinkage shrink"},
		{Name: "busyness", Headers: "busynessshape"},
		{Name: "unit", Text: true, Filler: "aht", Headers: units},
	},
	Needs: [][]string{{"start"}, {"calls"}},

	// What happened, and what follows from calls and handle times.
	Harmless: remarks + " " + calendar + " end to until stop answer answered handled abandon abandons abandoned abandonment abd aban abn " +
		"asa speedofanswer servicelevel sl sla occupancy utilisation utilization wait waiting transfer transfers transferred missed lost " +
		"erlangs traffic intensity workload csat fcr cost region site location team group resolver supportwindow datatable atendidas abandonadas",
	Filler: countFiller + " time rate interval in achieved percent pct",
	Unread: []Unread{
		{Words: "wrap wrapup acw aftercall hold", Advice: "make sure that the handle time includes it"},
		{Words: "occupancy", Advice: "occupancy is not capped, so check it in the result"},
		{Words: "concurrency concurrent simultaneous", Advice: "each agent handles one contact at a time"},
		{Words: "retry retries redial redials", Advice: "callers who hang up do not try again"},
		{Words: "media channel", Advice: "all rows count as calls of one queue, unless --where chooses some"},
	},
}
