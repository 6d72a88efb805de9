package headers

import "github.com/desrun/desrun/internal/textutil"

const (
	subject  textutil.Words = "task activity job"
	estimate textutil.Words = "duration dur time estimate estimated est case"
	linked   textutil.Words = "immediate direct task tasks activity activities id ids list s"

	// IDs head a column that holds ids and never names.
	IDs textutil.Words = "id taskid activityid code"

	linkAdvice  = "write kinds of link and lags with the predecessors, as in 3SS+2"
	shapeAdvice = "three estimates make a PERT; for another shape, write a duration such as triangular(2,4,9)"
	riskAdvice  = "no risk is modelled; write one as an activity with a duration such as discrete(values=[0,20],weights=[9,1])"
)

// TaskTypes are the cells of a column headed "type" that matter but are not read.
var TaskTypes = []Unread{
	{Words: "ss ff sf starttostart finishtofinish starttofinish", Advice: linkAdvice},
	{Words: "triangular triangle uniform lognormal exponential", Advice: shapeAdvice},
	{Words: "risk threat opportunity", Advice: riskAdvice},
	{Words: "levelofeffort loe hammock", Advice: "a level of effort counts as a task with its own duration"},
}

// Network is a project's activities. The estimates come before the duration,
// which would take "Duration (min)".
var Network = Layout{
	Roles: []Role{
		{Name: "id", Text: true, Headers: "id taskid activityid jobid code codes taskcode activitycode taskno tasknumber activityno activitynumber " +
			"# task# no nr number key uniqueid uid codigo wbs activity task job node atividade actividad vorgang"},
		{Name: "name", Text: true, Filler: subject, Headers: "name description descriptions title activity task " +
			"nome nombre nom descricao vorgangsname bezeichnung"},
		{Name: "predecessors", Text: true, Filler: linked, Headers: "predecessors predecessor preds pred dependson dependencies dependency depends " +
			"precededby preceding precedents precedence prerequisites after blockedby predecessoras predecesoras predecesseurs vorganger"},
		{Name: "successors", Text: true, Filler: linked, Headers: "successors successor succs succ followedby sucessoras sucesoras nachfolger"},
		{Name: "optimistic", Filler: estimate, Headers: "optimistic best minimum min low opt shortest a o to otimista optimista optimiste"},
		{Name: "pessimistic", Filler: estimate, Headers: "pessimistic worst maximum max high pess pes longest b p tp pessimista pesimista pessimiste"},
		{Name: "likely", Filler: estimate, Headers: "likely mostlikely mostprobable probable mode realistic normal ml m tm expected maisprovavel masprobable wahrscheinlich"},
		{Name: "duration", Filler: subject + " original planned estimated expected scheduled", Headers: "duration durations dur distribution time estimate estimates " +
			"days weeks hours months length duracao duracion duree dauer"},
		{Name: "unit", Text: true, Filler: "duration of", Headers: units},
		{Name: "level", Text: true, Headers: "outlinelevel level outlinenumber wbs gliederungsebene"},
		{Name: "type", Text: true, Filler: subject, Headers: "type types kind"},
		{Name: "milestone", Text: true, Headers: "milestone ismilestone"},
		{Name: "summary", Text: true, Headers: "summary issummary"},
		{Name: "active", Text: true, Headers: "active"},
	},
	Needs: [][]string{{"id", "name"}, {"duration", "likely", "optimistic", "pessimistic"}, {"predecessors", "successors"}},
	Named: true,

	// Names, costs, and what a critical-path calculation gives.
	Harmless: remarks + " " + subject + " code wbs uid uniqueid phase stage category group owner assignee assignedto responsible team department " +
		"deliverable priority taskmode indicators cost costs budget price finish end earlystart earlieststart latestart lateststart " +
		"earlyfinish earliestfinish latefinish latestfinish es ef ls lf float slack critical criticalpath " +
		"pertexpected pertmean pertvariance pertstddev expectedtime te",
	Filler: "total free is on date time",
	Unread: []Unread{
		{Words: "risk risks probability likelihood chance impact", Advice: riskAdvice},
		{Words: "lag lags lead link relationship dependency predecessor predecessors successor successors", Advice: linkAdvice},
		{Words: "sd std stdev stddev sigma deviation variance", Advice: "write an uncertain duration as normal(mean=5,sd=1), or as three estimates"},
		{Words: "distribution dist shape", Advice: shapeAdvice},
		{Words: "p5 p10 p20 p50 p80 p90 p95", Advice: "give three estimates, or a distribution as the duration"},
		{Words: "complete completed progress remaining actual status done", Advice: "every activity takes its whole duration; to forecast from today, give the remaining ones"},
		{Words: "constraint start begin calendar holiday holidays", Advice: "there is no calendar, so each activity starts as soon as its links allow"},
		{Words: "deadline due", Advice: "give the project's with --set deadline=TIME"},
		{Words: "resource resources crew workers", Advice: "to limit a resource, give it a column of units and add a row with the id capacity"},
		{Words: "projectid projectname projectcode", Advice: "all rows count as one project, unless --where chooses some"},
	},
}
