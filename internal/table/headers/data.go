package headers

import "github.com/desrun/desrun/internal/textutil"

// Words for samples and results.
const (
	// Entities head a column that names or numbers whatever a row is about.
	Entities textutil.Words = "id index row name entity customer patient job order part item call caller observation obs"
	// EntityFiller may stand beside one of those, or a word for a run.
	EntityFiller textutil.Words = "id no nr num number # index idx"
	// Runs head a column that names or numbers the runs of a simulation.
	Runs textutil.Words = "run replication rep replicate replica repetition trial iteration simulation sim seed randomseed"
	// Measures head a column that says which result a row holds.
	Measures textutil.Words = "metric measure variable kpi statistic indicator key"
	// Bases name the scenario with which the others are compared, if it is not the first.
	Bases textutil.Words = "base baseline basecase current control default asis statusquo"
	// Clocks head a column that says when a row happened.
	Clocks textutil.Words = "t time clock now simtime timestamp step day week hour customer job start end starttime endtime " +
		"arrival arrivaltime arrived departure departuretime finishtime exittime entrytime"
	// Calendar words head a column that says when an observation was made.
	Calendar = calendar + " hour"

	// Times, anywhere in a sample's header, say that whole numbers are rounded measurements.
	Times textutil.Words = "time times duration wait waiting delay patience service talk handle aht length weight size age life lifetime"
	// Counts, anywhere in a sample's header, say that whole numbers are counts.
	Counts textutil.Words = "count counts number num n calls arrivals customers orders demand defects failures events items quantity qty"
	// Rates say that a unit of time in a header is not the quantity's own.
	Rates textutil.Words = "per"
	// Patience names a time that an answer cuts short.
	Patience textutil.Words = "patience"
	// Frequencies head a column that says how often a value was seen.
	Frequencies textutil.Words = "frequency frequencies freq"
	// Services, anywhere in a sample's header, name a time that an answer does not cut short.
	Services textutil.Words = "service talk handle handling aht wrap acw hold interarrival"
	// PlainCensoring heads a column whose 1 and 0 can only be read one way.
	PlainCensoring textutil.Words = "censored iscensored rightcensored uncensored observed eventobserved"

	// Yes and No are the cells of a column of flags.
	Yes textutil.Words = "yes y true t 1 x ja sim si oui"
	No  textutil.Words = "no n false f 0 nein nao non"
	// Cut and Ended are the cells that say whether an observation was cut short or ran to its end.
	Cut   textutil.Words = "censored suspended suspension running alive answered answer served agent connected connect handled"
	Ended textutil.Words = "observed uncensored exact event failed failure dead abandoned abandon hang hangup hungup reneged"
)

// Sample is observations of one quantity.
var Sample = Layout{
	Roles: []Role{
		{Name: "value", Headers: "value"},
		{Name: "censored", Text: true, Filler: "is was right flag call", Headers: "censored censor censoring cens suspended answered served"},
		{Name: "observed", Text: true, Filler: "is was flag call", Headers: "observed eventobserved uncensored event abandoned abandon hungup reneged failed outcome status disposition result"},
		{Name: "unit", Text: true, Headers: units},
	},
	Harmless: remarks + " " + Calendar + " " + Entities,
	Filler:   "of",
	Unread:   []Unread{{Words: Frequencies + " count counts weight weights", Advice: "each row is one observation"}},
}

// Results is a simulator's output: a row for each run, entity or change of state.
var Results = Layout{
	Roles: []Role{
		{Name: "run", Text: true, Carried: true, Filler: EntityFiller, Headers: Runs},
		{Name: "scenario", Text: true, Carried: true, Filler: EntityFiller + " name label",
			Headers: "scenario policy alternative configuration config design variant strategy treatment experiment case"},
	},
	Harmless: remarks + " " + calendar + " " + Entities,
}
