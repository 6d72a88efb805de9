package planfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Write writes p as CSV, from which [Read] gives back the periods and settings.
func Write(w io.Writer, p Plan) error {
	n := len(p.Calls)
	if n == 0 || p.Agents != nil && len(p.Agents) != n || p.AHT != nil && len(p.AHT) != n || !(p.Period > 0) || !(p.Start >= 0) {
		return errors.New("a plan needs a start, a period length, and calls, agents and handle times for the same periods")
	}
	rows := make([][]string, n+1)
	add := func(header string, cell func(period int) string) {
		rows[0] = append(rows[0], header)
		for i := range n {
			rows[i+1] = append(rows[i+1], cell(i))
		}
	}
	constant := func(header string, x float64) {
		if x != 0 {
			add(header, func(int) string { return number(x) })
		}
	}
	add("start", p.startText)
	add("calls", func(i int) string { return number(p.Calls[i]) })
	if p.Agents != nil {
		add("agents", func(i int) string { return strconv.Itoa(p.Agents[i]) })
	}
	if p.AHT != nil {
		header := "aht"
		if slices.Min(p.AHT) < usualSeconds["aht"].least || slices.Max(p.AHT) > usualSeconds["aht"].most { // or Read would ask for their unit
			header = "aht_seconds"
		}
		add(header, func(i int) string { return number(p.AHT[i]) })
	}
	if n == 1 || !p.wholeSeconds() {
		constant("period_seconds", p.Period)
	}
	for _, s := range settings {
		constant(s.header, *s.field(&p))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// A Part is one plan among several, and a function that calls [Write] for it.
type Part struct {
	Day, Queue string
	Write      func(io.Writer) error
}

// Join writes plans as one table, with columns for their days and queues. The rows of one are read as it alone would be.
func Join(w io.Writer, parts []Part) error {
	var header []string
	var all []map[string]string
	for _, part := range parts {
		var text bytes.Buffer
		if err := part.Write(&text); err != nil {
			return err
		}
		rows, err := csv.NewReader(&text).ReadAll()
		if err != nil {
			return err
		}
		if at := slices.Index(rows[0], "aht"); at >= 0 {
			rows[0][at] = "aht_seconds"
		}
		names := append([]string{"day", "queue"}, rows[0]...)
		for _, row := range rows[1:] {
			cells := map[string]string{}
			for j, text := range append([]string{AsText(part.Day), AsText(part.Queue)}, row...) {
				if cells[names[j]] = text; text != "" && !slices.Contains(header, names[j]) {
					header = append(header, names[j])
				}
			}
			all = append(all, cells)
		}
	}
	rows := [][]string{header}
	for _, cells := range all {
		row := make([]string, len(header))
		for j, name := range header {
			row[j] = cells[name]
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// AsText returns a name as [Join] writes it, so that no spreadsheet takes it for a formula.
func AsText(name string) string {
	if name != "" && strings.ContainsAny(name[:1], "=+-@") {
		return "'" + name
	}
	return name
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func (p Plan) wholeSeconds() bool {
	return p.Start == math.Trunc(p.Start) && p.Period == math.Trunc(p.Period)
}

// startText counts on past 24:00 unless the time on the clock is unmistakable.
func (p Plan) startText(period int) string {
	at := p.Start + float64(period)*p.Period
	if p.Start < fullDay && p.wholeSeconds() && float64(len(p.Calls))*p.Period <= fullDay {
		return onClock(at)
	}
	return clockText(at)
}
