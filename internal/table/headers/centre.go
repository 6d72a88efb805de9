package headers

import "github.com/desrun/desrun/internal/textutil"

// Shifts is the shifts that a call centre's agents may work.
var Shifts = Layout{
	Roles: []Role{
		{Name: "break_start", Text: true, Filler: "time first 1", Headers: "breakstart breakstarts breakfrom breakbegin startbreak lunchstart lunchfrom pausestart"},
		{Name: "break_end", Text: true, Filler: "time first 1", Headers: "breakend breakends breakto breakuntil endbreak lunchend lunchto pauseend"},
		{Name: "start", Text: true, Filler: "shift time", Headers: "start starts from begin beginn inicio debut"},
		{Name: "end", Text: true, Filler: "shift time", Headers: "end ends to until finish stop ende fim fin"},
		{Name: "name", Text: true, Filler: "shift", Headers: "name shift code id type schicht turno"},
		{Name: "days", Text: true, Filler: "work working", Headers: "days day weekdays weekday"},
		{Name: "cost", Filler: "shift pershift perperson total", Hints: "cost price pay", Headers: "cost price pay"},
		{Name: "max", Filler: "people agents count staff heads", Hints: "max maximum limit", Headers: "max maximum limit cap atmost"},
	},
	Needs: [][]string{{"start"}, {"end"}},
	Named: true,

	Harmless: remarks + " hours length duration",
	Unread: []Unread{
		{Words: "break lunch pause", Advice: "a shift has one break, in the columns break_start and break_end"},
		{Words: "min minimum", Advice: "a shift may get no people at all"},
		{Words: "group skill team", Advice: "every group may work every shift"},
	},
}

// Groups is a call centre's groups of agents, with the queues that each serves.
var Groups = Layout{
	Roles: []Role{
		{Name: "name", Text: true, Filler: "group agent", Headers: "group name team"},
		{Name: "queues", Text: true, Headers: "queues skills queue skill serves"},
		{Name: "agents", Count: true, Filler: countFiller, Headers: "agents staff"},
		{Name: "pick", Text: true, Headers: "pick"},
		{Name: "service_factor", Hints: "factor", Headers: "servicefactor ahtfactor"},
		{Name: "concurrency", Headers: "concurrency"},
		{Name: "cost", Filler: "hourly perhour", Hints: "cost wage pay", Headers: "cost wage"},
	},
	Needs: [][]string{{"name"}, {"queues"}},
	Named: true,

	Harmless: remarks,
}

// Needs is the agents that each period needs. It serves to tell such a table, which has no calls, from a [Plan].
var Needs = Layout{
	Roles: []Role{{Name: "agents", Count: true, Filler: countFiller + " agents staff resources", Headers: "agents staff need needs needed required requirement requirements"}},
	Needs: [][]string{{"agents"}},
}

// NeedsTimes head the columns of numbers that a table of [Needs] may have besides.
const NeedsTimes textutil.Words = "start time hour period interval slot from end to date day"
