package run

import (
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/model"
)

// A binner counts one unit's observations in the bins of a grid. They reach the part
// only when the unit is whole.
type binner struct {
	part.Grid
	position      int // among the study's grids
	bins          []bin
	inRun, inUnit []int // the bins that are not empty
}

type bin struct {
	count           int64   // in this run, whose weight is not yet known
	weighted        float64 // in the unit's finished runs
	least, greatest float64
	used            bool
}

// observe has a scenario's observations counted, if the study has percentiles.
func (s *scenarioWorker) observe(scenario int, grids []part.Grid) {
	for i, g := range grids {
		if g.Scenario == scenario {
			s.binners = append(s.binners, &binner{Grid: g, position: i, bins: make([]bin, len(g.Edges)+1)})
		}
	}
	if len(s.binners) == 0 || s.runner == nil {
		return
	}
	s.runner.SetView(model.View{Observe: func(name string, _, value float64) {
		for _, b := range s.binners {
			if b.Metric == name {
				b.add(value)
			}
		}
	}})
}

func (b *binner) add(value float64) {
	i := sort.Search(len(b.Edges), func(i int) bool { return b.Edges[i] > value })
	c := &b.bins[i]
	if !c.used {
		*c, b.inUnit = bin{least: math.Inf(1), greatest: math.Inf(-1), used: true}, append(b.inUnit, i)
	}
	if c.count++; c.count == 1 {
		b.inRun = append(b.inRun, i)
	}
	c.least, c.greatest = min(c.least, value), max(c.greatest, value)
}

// noteRun takes the observations and faults of a scenario's latest run.
func (w *worker) noteRun(scenario int, unit int64) {
	s := w.scenarios[scenario]
	for _, b := range s.binners {
		for _, i := range b.inRun {
			c := &b.bins[i]
			c.weighted, c.count = c.weighted+float64(s.weight*float64(c.count)), 0
		}
		b.inRun = b.inRun[:0]
	}
	faults := s.last.Faults()
	for i, f := range faults {
		if slices.IndexFunc(faults, func(other model.Fault) bool { return other.Kind == f.Kind }) < i {
			continue
		}
		known := slices.IndexFunc(w.faults, func(other part.Fault) bool { return other.Scenario == scenario && other.Kind == string(f.Kind) })
		if known >= 0 {
			w.faults[known].Runs++
		} else {
			w.faults = append(w.faults, part.Fault{Scenario: scenario, Kind: string(f.Kind), Runs: 1, Unit: unit, Text: textOf(faults, f.Kind)})
		}
	}
}

// textOf joins the first few faults of a kind.
func textOf(faults []model.Fault, kind model.FaultKind) string {
	const most, longest = 3, 1000
	var texts []string
	for _, f := range faults {
		if f.Kind == kind && len(texts) < most {
			texts = append(texts, f.Text)
		}
	}
	text := strings.Join(texts, "; ")
	if len(text) > longest {
		text = text[:longest] + "..."
	}
	return strings.ToValidUTF8(text, "?")
}

// keepNoted gives the part the observations and faults of a whole unit.
func (w *worker) keepNoted(unit int64) {
	for _, s := range w.scenarios {
		for _, b := range s.binners {
			h := w.out.part.HistogramOf(b.position)
			for _, i := range b.inUnit {
				h.Add(unit, i, b.bins[i].weighted, b.bins[i].least, b.bins[i].greatest)
			}
		}
	}
	w.out.part.AddFaults(w.faults)
	w.dropNoted()
}

func (w *worker) dropNoted() {
	w.faults = w.faults[:0]
	for _, s := range w.scenarios {
		for _, b := range s.binners {
			for _, i := range b.inUnit {
				b.bins[i] = bin{}
			}
			b.inRun, b.inUnit = b.inRun[:0], b.inUnit[:0]
		}
	}
}
