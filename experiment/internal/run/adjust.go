package run

import (
	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/internal/vec"
	"github.com/desrun/desrun/randstream"
)

// An adjuster counts each risk's effect at its chance, in place of the draws that happened to meet it.
type adjuster struct {
	study   *part.Study
	readers [][]reader // by risk
	// By risk, the weighted draws in the cell less their expectation: in the latest run, and in the unit so far.
	latest, excess []float64
	change         []float64 // by adjustment
}

// A reader is a scenario's stream that takes a risk's uniforms.
type reader struct {
	scenario, stream int
	mirrored         bool
}

func newAdjuster(j *Job) *adjuster {
	s := j.study
	if len(s.Adjustments) == 0 {
		return nil
	}
	a := &adjuster{study: s, readers: make([][]reader, len(s.Risks)), latest: make([]float64, len(s.Risks)), excess: make([]float64, len(s.Risks)), change: make([]float64, len(s.Adjustments))}
	for i, scenario := range j.plan.Scenarios {
		positions := make(map[string]int, len(scenario.Spec.Streams))
		for k, stream := range scenario.Spec.Streams {
			positions[stream.Name] = k
		}
		for r, risk := range s.Risks {
			stream, ok := positions[risk.Stream]
			if group, mirrored := scenario.Reads(risk.Stream); ok && group == risk.Group {
				a.readers[r] = append(a.readers[r], reader{i, stream, mirrored})
			}
		}
	}
	return a
}

// furthest returns the reader of a risk that took most draws in the latest run, and its stream or nil.
func (a *adjuster) furthest(risk int, scenarios []*scenarioWorker) (best reader, stream *randstream.Stream) {
	for _, r := range a.readers[risk] {
		if s := scenarios[r.scenario].last.Streams().At(r.stream); stream == nil || s.Used() > stream.Used() {
			best, stream = r, s
		}
	}
	return best, stream
}

func (r reader) unmirrored(u float64) float64 {
	if r.mirrored {
		return 1 - u
	}
	return u
}

// count notes the latest runs. By Wald's identity what it adds has mean 0, however many draws they took.
func (a *adjuster) count(scenarios []*scenarioWorker) {
	for k := range a.study.Risks {
		risk := &a.study.Risks[k]
		if len(risk.Effect) == 0 || len(a.readers[k]) == 0 {
			continue
		}
		r, stream := a.furthest(k, scenarios)
		excess := -float64(risk.Chance() * float64(stream.Used()))
		for at := 0; at < stream.Used(); {
			uniforms, _ := stream.History(at)
			for _, u := range uniforms {
				if risk.Contains(r.unmirrored(u)) {
					excess++
				}
			}
			at += len(uniforms)
		}
		a.latest[k] = float64(scenarios[r.scenario].weight * excess)
		a.excess[k] += a.latest[k]
	}
}

// latestChange returns what the adjustment takes from an output column of the latest run.
func (a *adjuster) latestChange(column int) (change float64) {
	if position, ok := a.study.AdjustmentOf(column); ok {
		for k, excess := range a.latest {
			if excess != 0 {
				change += float64(excess * a.study.Risks[k].Effect[position])
			}
		}
	}
	return change
}

// adjust finishes the row of a unit of that many runs.
func (a *adjuster) adjust(row []float64, runs float64) {
	clear(a.change)
	for k, excess := range a.excess {
		if excess != 0 {
			vec.AddScaled(a.change, a.study.Risks[k].Effect, -excess/runs)
		}
	}
	for i, columns := range a.study.Adjustments {
		row[columns.To] = addOrCancel(row[columns.From], a.change[i])
	}
}
