package state

import (
	"slices"
	"strings"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

const (
	// MostMetrics is how many metrics get a weighted sum of their own.
	MostMetrics = 4

	mostStreams   = 24
	mostVariables = 160
	// Reading the state takes time for each component and pending event, and a run's own
	// time goes by its events. Beyond this many for each event, the controls cost too much.
	mostItems = 64

	fewestRuns             = 12
	fewestDraws, mostDraws = 24, 8000 // a run
	mostValues             = 8 << 20  // of states, after which a pilot ends early
)

// An effort sizes a pilot and its fit.
type effort struct{ runs, draws, stretches, terms int }

// A Record holds the draws of a pilot, with the state that each met.
type Record struct {
	effort    effort
	design    Design // without terms
	values    func(*model.Run) []float64
	shapers   []shaper
	memory    []float64 // the inputs that are not state
	draws     []draw
	states    []float64 // the inputs of each draw in turn, as many as were known then
	runs      []recordedRun
	items     float64
	events    int64
	oversized bool
}

type draw struct {
	stream     int
	time       float64
	u, x       float64
	first, end int // in states
}

type recordedRun struct {
	first, end int // in draws
	draws      int
	time       float64 // of the last draw
	metrics    []float64
}

// MayHelp reports whether a run may take enough draws for a pilot to learn from.
func MayHelp(streams []randstream.Spec) bool {
	draws := 0
	for _, s := range streams {
		if s.Draws == 0 {
			return true
		}
		if s.Draws > 1 {
			draws += min(s.Draws, fewestDraws)
		}
	}
	return draws >= fewestDraws
}

// NewRecord returns an empty record. Values gives the metrics of a run, the study's first.
func NewRecord(values func(*model.Run) []float64, thorough bool) *Record {
	if thorough {
		return &Record{values: values, effort: effort{128, 128_000, 3200, mostTerms}}
	}
	return &Record{values: values, effort: effort{32, 32_000, 800, 32}}
}

// MostRuns returns the most that the pilot needs.
func (rec *Record) MostRuns() int { return rec.effort.runs }

// Follow records the runner's draws. Call [Record.Add] after each run.
func (rec *Record) Follow(runner *model.Runner) {
	d, run, streams := &rec.design, runner.FollowState(nil), runner.Streams()
	for i := 0; i < streams.Len() && len(d.Streams) < mostStreams; i++ {
		spec := streams.At(i).Spec()
		if spec.Draws == 1 || dist.IsConstant(spec.Dist) {
			continue
		}
		stream := len(d.Streams)
		d.Streams, rec.shapers = append(d.Streams, spec.Name), append(rec.shapers, newShaper(spec.Dist))
		streams.At(i).OnFirstRead(func(u, x float64) {
			rec.addDraw(run, draw{stream: stream, time: run.Now(), u: u, x: x})
		})
	}
	rec.memory = make([]float64, d.firstVariable())
	rec.memory[0] = 1
	rec.runs = []recordedRun{{}}
}

func (rec *Record) addDraw(run *model.Run, d draw) {
	current := &rec.runs[len(rec.runs)-1]
	current.draws, current.time = current.draws+1, d.time
	if rec.oversized || current.draws > mostDraws {
		return
	}
	state := run.State()
	if rec.oversized = len(state) > mostVariables; rec.oversized {
		return
	}
	rec.memory[rec.design.clock()] = finite(d.time)
	if cap(rec.states)-len(rec.states) < len(rec.memory)+len(state) { // append would grow it in many small steps
		rec.states = slices.Grow(rec.states, 2*len(rec.states))
	}
	d.first, rec.states = len(rec.states), append(rec.states, rec.memory...)
	for _, v := range state {
		rec.states = append(rec.states, finite(v))
	}
	d.end = len(rec.states)
	rec.draws = append(rec.draws, d)
	rec.shapers[d.stream].remember(memoryOf(rec.memory, d.stream), d.u, d.x)
}

// Add ends a run, and reports whether the record wants another.
func (rec *Record) Add(run *model.Run) (more bool) {
	current := &rec.runs[len(rec.runs)-1]
	current.end, current.metrics = len(rec.draws), rec.values(run)
	rec.design.Variables = slices.Clone(run.Variables())
	rec.events += run.Events() * int64(current.end-current.first) / int64(max(1, current.draws))
	for i, v := range rec.design.Variables {
		if v.Quantity != "holds" && v.Quantity != "deadlines" {
			continue
		}
		for _, d := range rec.draws[current.first:] {
			rec.items += rec.input(d, len(rec.memory)+i)
		}
	}
	clear(rec.memory[1:])
	done := len(rec.runs)
	rec.runs = append(rec.runs, recordedRun{first: len(rec.draws)})
	return rec.usable() && done < rec.effort.runs && (done < fewestRuns || len(rec.draws) < rec.effort.draws && len(rec.states) < mostValues)
}

// usable reports whether the runs so far have a state that is worth reading at each draw.
func (rec *Record) usable() bool {
	draws := len(rec.draws)
	return !rec.oversized && len(rec.design.Variables) > 0 && draws >= fewestDraws*(len(rec.runs)-1) &&
		rec.items <= mostItems*float64(max(rec.events, int64(draws)))
}

// input returns 0 for a variable that had not yet been met.
func (rec *Record) input(d draw, i int) float64 {
	if d.first+i < d.end {
		return rec.states[d.first+i]
	}
	return 0
}

// inputs returns each input's value at every draw. It adds a pool for each quantity that several things have.
func (rec *Record) inputs() [][]float64 {
	d := &rec.design
	for i, v := range d.Variables {
		var pool []int
		for k, other := range d.Variables {
			if other.Quantity == v.Quantity {
				pool = append(pool, k)
			}
		}
		if len(pool) > 1 && pool[0] == i && !strings.HasSuffix(v.Quantity, "_min") {
			d.Pools = append(d.Pools, pool)
		}
	}
	all, row := make([][]float64, d.inputs()), make([]float64, d.inputs())
	for i := range all {
		all[i] = make([]float64, len(rec.draws))
	}
	for k, draw := range rec.draws {
		clear(row[copy(row, rec.states[draw.first:draw.end]):])
		addPools(row[d.firstPool():], row[d.firstVariable():], d.Pools)
		for i, v := range row {
			all[i][k] = v
		}
	}
	return all
}
