package planfile

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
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
