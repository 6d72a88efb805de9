// Package headers is the vocabulary of every kind of table that is read: which
// headers name which role, which are harmless, and which matter but are not read.
// It holds data only. A word is a [textutil.Key]: lower case, without accents,
// spaces or punctuation.
package headers

import "github.com/desrun/desrun/internal/textutil"

// Layout describes a kind of table.
type Layout struct {
	Roles []Role // earlier ones choose their column first
	// Needs lists groups of roles, of which one each must have a column. Without
	// any, the header is whatever text stands above the first numbers.
	Needs [][]string
	Named bool // rows have names, so one such as "Summary" is data

	// A column without a role is harmless if its header consists of Harmless words,
	// with any Filler between them. Every other gets a warning.
	Harmless, Filler textutil.Words
	Unread           []Unread
}

// Role is a job that a column can do.
type Role struct {
	Name    string
	Headers textutil.Words // the usual ones, best first
	Filler  textutil.Words // that may stand before or after one of those
	Hints   textutil.Words // anywhere in another header, they suggest the role
	Count   bool           // so a header with a unit, such as "staff hours", means something else
	Text    bool           // cells are not numbers, even if they look like 1.2 or 3,4
	Carried bool           // a blank cell repeats the one above
}

// Unread is a kind of column whose author expects it to count.
type Unread struct {
	Words  textutil.Words // anywhere in the header
	Advice string
}

// Words that label rows and sheets.
const (
	// Totals label a total anywhere in a table.
	Totals textutil.Words = "total totals grandtotal subtotal totalgeneral totalgeral totale totaal gesamt summe gesamtergebnis suma soma"
	// Statistics label a summary only at the foot: elsewhere they may be data.
	Statistics textutil.Words = "sum average averages avg mean median stdev stddev sd count overall summary min max minimum maximum"
	// Summaries, anywhere in a label after a blank row, begin a summary below rows that have names.
	Summaries textutil.Words = "projectduration projectlength projecttime projectvariance totalduration totaltime " +
		"expectedduration expectedtime completiontime makespan standarddeviation stddev probability zscore"
	// Paths are the same, but may be followed by the names of rows.
	Paths textutil.Words = "criticalpath"
	// Weekdays head the columns of a grid.
	Weekdays textutil.Words = "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday"
	// NoteSheets name a sheet that holds no input.
	NoteSheets textutil.Words = "notes note readme instructions help about cover legend contents license licence changelog chart charts"
)

// Words that every layout shares.
const (
	remarks textutil.Words = "name names description note notes comment comments remark remarks label title id no number # index row " +
		"url link color colour source nome nombre nom notas observacoes comentarios bemerkung bemerkungen kommentar"
	calendar textutil.Words = "date day weekday dayofweek dow week month quarter year period shift timestamp datetime timezone"
	units    textutil.Words = "unit units timeunit timeunits uom einheit unidade unidad unite"
)
