// Package plan says what a study runs: its scenarios, what its plugins asked for,
// and the named columns in which the runs are summed.
package plan

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// MaxScenarios is the limit on scenarios, shadows included.
const MaxScenarios = 200

// Request is what a user asks of a study, apart from its plugins and its size.
type Request struct {
	Models    []model.Model // the base first
	Names     []string      // of the others, if they are named
	Metric    string
	Seed      uint64
	Level     float64
	Precision part.Precision
	Gradients []Gradient
	Quantiles []part.Quantile
	Functions []Function
	Inputs    [][]byte
	// Adapt, if not nil, changes the Spec of a scenario and of its shadows.
	Adapt func(scenario int, spec model.Spec) (model.Spec, error)
}

// A Function is a function of metrics. Without a Func it is the ratio of two.
type Function struct {
	Name string
	Of   []Term
	Func func([]float64) float64
}

// Term names a metric of a scenario.
type Term struct {
	Scenario int
	Metric   string
}

// A Plan is a request with its scenarios described, to which plugins add.
type Plan struct {
	Request
	MetricNamed bool // by the request, not by default
	Scenarios   []*Scenario
	Visible     int // scenarios that are not shadows; they come first
	Warnings    []string

	Layers      []Layer // outermost first
	Block       int
	Law         *Law
	ExtraBlocks int64 // the most that a companion runs in a unit, besides the scenario's own
	Risks       []part.Risk

	gradients []gradient
}

// A Layer makes the runs within each block of that size depend on one another.
type Layer struct {
	Size int
	Wrap func(inner randstream.Source) randstream.Source
}

// A Law replaces the uniform law of the draws. Package experiment documents its fields.
type Law struct {
	Streams      []randstream.Spec
	Wrap         func(inner randstream.Source) randstream.Source
	NewLogWeight func(model.Spec) func(*model.Run) float64
	MaxWeight    float64
	Control      bool
}

// New checks a request and describes its scenarios.
func New(r Request) (p *Plan, err error) {
	p = &Plan{Request: r, Block: 1, MetricNamed: r.Metric != ""}
	if p.Scenarios, err = NewScenarios(r); err != nil {
		return nil, err
	}
	p.Visible = len(p.Scenarios)
	if metrics := p.Scenarios[0].Spec.Metrics; r.Metric == "" && len(metrics) > 0 {
		p.Metric = metrics[0].Name
	}
	for _, s := range p.Scenarios {
		if _, err := s.Spec.Metric(p.Metric); err != nil {
			return nil, s.wrap(err)
		}
		for _, w := range s.Spec.Warnings {
			if s.Group == 0 || !slices.Contains(p.Warnings, w) {
				p.Warnings = append(p.Warnings, s.Prefix()+w)
			}
		}
	}
	return p, p.addGradients()
}

// Cost returns the declared nanoseconds of one run of every scenario.
func (p *Plan) Cost() (sum float64) {
	for _, s := range p.Scenarios {
		sum += s.Spec.Cost
	}
	return sum
}

// Describe returns the plan's study, without its size, plugins and layout.
func (p *Plan) Describe() *part.Study {
	base := p.Scenarios[0].Spec
	s := &part.Study{
		Model: valid(base.Name), Seed: p.Seed, Inputs: digestOf(p.Inputs), Metric: valid(p.Metric), MetricNamed: p.MetricNamed,
		Level: p.Level, Precision: p.Precision, Quantiles: p.Quantiles, Weighted: p.Law != nil, Risks: p.Risks,
		Size:         part.Size{Block: int64(p.Block)},
		Presentation: part.Presentation{Summary: base.Summary, InputNotes: base.Notes, Warnings: slices.Clone(p.Warnings)},
	}
	if p.Law != nil {
		s.MaxWeight = p.Law.MaxWeight
	}
	for _, scenario := range p.Scenarios {
		s.Scenarios = append(s.Scenarios, scenario.describe())
	}
	for _, g := range p.gradients {
		s.Gradients = append(s.Gradients, fmt.Sprintf("%s by %v", g.param, g.delta))
	}
	for _, m := range base.Metrics {
		shown := part.Metric{Name: m.Name, Unit: m.Unit, Doc: m.Doc, Better: int(m.Better), Detail: m.Detail}
		if m.Reference != nil {
			shown.Reference = &part.Reference{Label: m.Reference.Label, Value: part.Float(m.Reference.Value)}
		}
		s.Metrics = append(s.Metrics, shown)
	}
	return s
}

// valid returns text as it comes back from JSON.
func valid(text string) string { return strings.ToValidUTF8(text, "?") }

// digestOf returns a digest of some files' contents, whatever their order.
func digestOf(files [][]byte) string {
	sums := make([]string, len(files))
	for i, data := range files {
		sums[i] = fmt.Sprintf("%x", sha256.Sum256(data))
	}
	slices.Sort(sums)
	sum := sha256.Sum256(fmt.Append(nil, slices.Compact(sums)))
	return fmt.Sprintf("%x", sum[:16])
}
