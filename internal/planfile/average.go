package planfile

import (
	"math"
	"slices"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
)

// maxMissingShare is the share of a usual day's calls that may fall in periods for
// which a day has no rows. Exports leave out empty periods, but a day that lacks
// more was cut short, and would bias both the mean and the spread.
const maxMissingShare = 0.05

// mean is a running weighted mean, exact for equal values.
type mean struct {
	value, weight float64
	varies        bool
}

func (m *mean) add(x, weight float64) {
	if weight == 0 || math.IsNaN(x) {
		return
	}
	m.varies = m.varies || m.weight > 0 && x != m.value
	m.weight += weight
	m.value += (x - m.value) * (weight / m.weight)
}

// weight counts a row by its calls, but lets one without calls count when no row has any.
func (x record) weight() float64 { return max(x.calls, 1e-300) }

// fillGaps gives a blank cell its period's mean on the other days, if there are any.
func (r *reader) fillGaps(periods int) error {
	for _, v := range []struct {
		role, problem string
		field         func(*record) *float64
	}{
		{"calls", "the cell is empty or holds no number; fill it in, with 0 for no calls", func(x *record) *float64 { return &x.calls }},
		{"agents", "the cell is empty or holds no number; fill it in, with 0 for no agents", func(x *record) *float64 { return &x.agents }},
		{"aht", "the period has calls but no handle time; fill it in", func(x *record) *float64 { return &x.aht }},
	} {
		means := make([]mean, periods)
		for i, x := range r.records {
			if value := *v.field(&r.records[i]); value > 0 || v.role != "aht" {
				means[x.period].add(value, 1)
			}
		}
		var gaps []table.Row
		for i, x := range r.records {
			value := v.field(&r.records[i])
			if !math.IsNaN(*value) || v.role == "aht" && x.calls == 0 {
				continue
			}
			if means[x.period].weight == 0 {
				return r.Column(v.role).Errorf(x.row, "%s", v.problem)
			}
			*value, gaps = means[x.period].value, append(gaps, x.row)
		}
		if gaps != nil {
			r.Warnf("column %s has no value in %s, so the mean of that period on the other days stands in; write 0 if there were none",
				r.Column(v.role).Label(), table.NameRows(gaps))
		}
	}
	return nil
}

func (r *reader) dropPartialDays(periods int) {
	sums := make([]float64, periods)
	total := 0.0
	for _, x := range r.records {
		sums[x.period] += x.calls
		total += x.calls
	}
	covered := map[*day]float64{}
	for _, x := range r.records {
		covered[x.day] += sums[x.period]
	}
	whole := func(d *day) bool { return covered[d] >= (1-maxMissingShare)*total }
	if parts := slices.DeleteFunc(slices.Clone(r.days), whole); len(parts) > 0 && len(parts) < len(r.days) {
		r.Warnf("left out %s with rows for only part of the day: %s; complete or delete them", textutil.Count(len(parts), "day"), textutil.QuoteAll(dayNames(parts)))
		r.keepDays(whole)
	}
}

// average fills in the plan from the records, which make one day or several.
func (r *reader) average(p *Plan) error {
	p.Days = len(r.days)
	totals := map[*day]float64{}
	for _, x := range r.records {
		p.Calls[x.period] += x.calls
		totals[x.day] += x.calls
	}
	for i := range p.Calls {
		p.Calls[i] /= float64(p.Days)
	}
	if missing := p.Days*len(p.Calls) - len(r.records); missing > 0 {
		r.Notef("took %s without a row to have no calls", textutil.Count(missing, "period"))
	}
	if p.Days > 1 {
		r.Notef("took the mean of %d days, from %s to %s", p.Days, textutil.Quote(r.days[0].name()), textutil.Quote(r.days[p.Days-1].name()))
		r.estimateBusyness(p, totals)
		if closed := slices.DeleteFunc(slices.Clone(r.days), func(d *day) bool { return totals[d] > 0 }); len(closed) > 0 {
			r.Warnf("the mean day includes %s with no calls (%s); if the centre was closed, delete those rows or choose a day with --set day=DAY",
				textutil.Count(len(closed), "day"), textutil.QuoteAll(dayNames(closed)))
		}
	}
	r.averageAgents(p)
	p.Patience = r.setting("patience", 1, " s", func(x record) float64 { return x.patience })
	p.Threshold = r.setting("threshold", 1, " s", func(x record) float64 { return x.threshold })
	p.Target = r.setting("target", 100, "%", func(x record) float64 { return x.target })
	p.Shrinkage = r.setting("shrinkage", 100, "%", func(x record) float64 { return x.shrinkage })
	if c := r.Column("busyness"); c != nil {
		var err error
		if p.BusynessShape, err = amount(c, r.Rows[0], c.Text(r.Rows[0])); err != nil {
			return err
		}
	}
	return r.averageAHT(p)
}

// estimateBusyness matches moments: a Poisson total of mean m whose rate has a
// gamma factor of shape k has variance m + m*m/k.
func (r *reader) estimateBusyness(p *Plan, totals map[*day]float64) {
	var m, squares float64
	for _, calls := range p.Calls {
		m += calls
	}
	for _, d := range r.days {
		squares += float64((totals[d] - m) * (totals[d] - m)) // the conversion forbids fusing
	}
	excess := squares/float64(p.Days-1) - m
	if excess <= 0 {
		r.Notef("daily totals vary no more than Poisson counts, so every day is equally busy")
		return
	}
	p.BusynessShape = m * m / excess
	caution := ""
	if p.Days < 10 {
		caution = ", which is rough from so few days"
	}
	r.Notef("daily totals vary by %.3g%% beyond Poisson noise: busyness is gamma with shape %.4g%s",
		100/math.Sqrt(p.BusynessShape), p.BusynessShape, caution)
}

func (r *reader) averageAgents(p *Plan) {
	if r.Column("agents") == nil {
		return
	}
	sums, rows := make([]float64, len(p.Calls)), make([]float64, len(p.Calls))
	for _, x := range r.records {
		sums[x.period] += x.agents
		rows[x.period]++
	}
	p.Agents = make([]int, len(p.Calls))
	rounded := false
	for i, sum := range sums {
		if rows[i] == 0 { // never the first period
			p.Agents[i] = p.Agents[i-1]
			r.Notef("periods without a row keep the agents of the period before")
			continue
		}
		p.Agents[i] = int(math.Round(sum / rows[i]))
		rounded = rounded || float64(p.Agents[i]) != sum/rows[i]
	}
	if rounded {
		r.Notef("rounded agents to the nearest whole number")
	}
}

func (r *reader) averageAHT(p *Plan) error {
	c := r.Column("aht")
	if c == nil {
		return nil
	}
	var overall mean
	periods := make([]mean, len(p.Calls))
	for _, x := range r.records {
		if x.aht > 0 { // reports show 0 where no call was handled
			overall.add(x.aht, x.weight())
			periods[x.period].add(x.aht, x.weight())
		}
	}
	if overall.weight == 0 {
		return c.Errorf(r.records[0].row, "no handle time is above 0; fill them in or delete the column")
	}
	p.AHT = make([]float64, len(p.Calls))
	filled := 0
	for i, m := range periods {
		if m.weight == 0 {
			m = overall
			filled++
		}
		p.AHT[i] = m.value
	}
	if filled > 0 {
		r.Notef("gave %s without a handle time the day's mean, %.4g s", textutil.Count(filled, "period"), overall.value)
	}
	return nil
}

func (r *reader) setting(role string, scale float64, unit string, field func(record) float64) float64 {
	if r.Column(role) == nil {
		return 0
	}
	var m mean
	for _, x := range r.records {
		m.add(field(x), x.weight())
	}
	how := ""
	if m.varies {
		how = ", the mean over calls of a column that varies"
	}
	r.Notef("the file gives %s %.4g%s%s", role, m.value*scale, unit, how)
	return m.value
}
