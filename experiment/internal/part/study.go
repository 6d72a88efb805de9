package part

import (
	"encoding/json"
	"math"
	"strconv"
	"time"
)

// Limits on a study, far above real use.
const (
	MaxReps   = 1_000_000_000_000
	MaxBlock  = 1 << 30
	MaxShards = 1_000_000
)

// Study describes what a part holds. It is stored as JSON, so its fields may be
// added to but never renamed. It does not change once a part refers to it.
type Study struct {
	Model       string     `json:"model"`
	Seed        uint64     `json:"seed"`
	Inputs      string     `json:"inputs"`                 // a digest of the input files
	Metric      string     `json:"metric"`                 // the one aimed at
	MetricNamed bool       `json:"metric_named,omitempty"` // by the study, not by default
	Level       float64    `json:"level"`
	Precision   Precision  `json:"precision"`
	Scenarios   []Scenario `json:"scenarios"` // the base, the others, and then the shadows of gradients
	Gradients   []string   `json:"gradients,omitempty"`
	Quantiles   []Quantile `json:"quantiles,omitempty"`
	Plugins     []Plugin   `json:"plugins,omitempty"` // in the order applied
	View        *View      `json:"view,omitempty"`

	Size
	Weighted  bool    `json:"weighted,omitempty"`   // runs are drawn from another law
	MaxWeight float64 `json:"max_weight,omitempty"` // 0 if there is no known bound
	PilotRuns int64   `json:"pilot_runs,omitempty"`
	PilotWork float64 `json:"pilot_work,omitempty"` // their cost, in runs of every scenario
	// ChargesPilots says that the factors count PilotWork, as they do when a plugin chooses the technique.
	ChargesPilots bool   `json:"charges_pilots,omitempty"`
	Risks         []Risk `json:"risks,omitempty"`
	// Fitted is the tally of the pilot on which controls are fitted, if there is one.
	Fitted *Tally `json:"-"`

	Layout
	Presentation
	Checks
}

// Size is how many runs a study makes.
type Size struct {
	Reps     int64 `json:"reps"`              // per scenario, as asked for or by default
	Default  bool  `json:"default,omitempty"` // Reps was not asked for
	SizedFor int64 `json:"sized_for"`         // the Reps that the plugins saw
	Spent    int64 `json:"spent,omitempty"`   // how many of Reps a plugin took for its pilots
	Block    int64 `json:"block"`             // runs per scenario in a unit
	Units    int64 `json:"units"`             // the most that the study runs
	// Budget, unless 0, is the time after which the study stops.
	Budget time.Duration `json:"budget,omitempty"`
}

// UnitsFor returns the units that hold that many runs.
func (s Size) UnitsFor(runs int64) int64 { return (runs + s.Block - 1) / s.Block }

// Precision is the half-width at which a study stops, if not 0.
type Precision struct {
	HalfWidth float64 `json:"half_width,omitempty"`
	Relative  bool    `json:"relative,omitempty"`
	TwoStage  bool    `json:"two_stage,omitempty"`
}

// Quantile asks for a quantile of a metric's value in one run.
type Quantile struct {
	Metric string  `json:"metric"`
	Q      float64 `json:"q"`
}

// Scenario describes one model that every unit runs.
type Scenario struct {
	Name       string      `json:"name"`
	Shadow     bool        `json:"shadow,omitempty"`
	Parameters []Parameter `json:"parameters,omitempty"`
	// Couplings has 1 for each stream that is shared with the base, and 2 for a mirrored one.
	Couplings map[string]int `json:"couplings,omitempty"`
	Random    bool           `json:"random,omitempty"` // some stream is not a constant
	// LongTails are those of its streams' laws that are most skewed.
	LongTails []LongTail `json:"long_tails,omitempty"`
	// Repeats is how many places earlier the first scenario with the very same model stands, or 0.
	Repeats int     `json:"repeats,omitempty"`
	Cost    float64 `json:"cost,omitempty"` // the declared nanoseconds of a run
	// CompanionCost is the cost of the scenario's companions, relative to its own.
	CompanionCost float64 `json:"companion_cost,omitempty"`
}

// LongTail is a stream's skewness: that of the sum of a run's draws, which is infinite if the variance is.
type LongTail struct {
	Stream string `json:"stream"`
	Skew   Float  `json:"skew"`
}

// Parameter is a model's parameter with its value.
type Parameter struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Plugin records how a plugin was applied.
type Plugin struct {
	Name     string          `json:"name"`
	Added    bool            `json:"added,omitempty"` // by another plugin, not by the study
	Version  int             `json:"version"`
	Settings string          `json:"settings,omitempty"`
	Decision json.RawMessage `json:"decision,omitempty"`
}

// Presentation is what a reader is told besides the estimates.
type Presentation struct {
	Summary    string   `json:"summary,omitempty"`
	InputNotes []string `json:"input_notes,omitempty"`
	Metrics    []Metric `json:"metrics"` // the base's
	Notes      []Note   `json:"notes,omitempty"`
	Warnings   []string `json:"warnings,omitempty"`
}

// Metric is how a metric is shown.
type Metric struct {
	Name      string     `json:"name"`
	Unit      string     `json:"unit,omitempty"`
	Doc       string     `json:"doc,omitempty"`
	Better    int        `json:"better,omitempty"` // 1 if higher, 2 if lower
	Detail    bool       `json:"detail,omitempty"`
	Reference *Reference `json:"reference,omitempty"`
}

// Reference is a metric's value from theory.
type Reference struct {
	Label string `json:"label"`
	Value Float  `json:"value"`
}

// Note is something that a plugin found or decided.
type Note struct {
	Plugin string           `json:"plugin"`
	Text   string           `json:"text"`
	Values map[string]Float `json:"values,omitempty"`
}

// Checks are samples of what no declaration shows. They tell whether further runs,
// or another shard, belong with a part.
type Checks struct {
	// FirstRuns has, for each scenario, the output columns of its first runs on plain draws.
	FirstRuns [][][]float64 `json:"first_runs,omitempty"`
	// Draws has a sum of some uniforms of each scenario's streams, as the plugins make them.
	Draws []map[string]Float `json:"draws,omitempty"`
	// Closed, if not empty, says why the checks could not be made, so that no run may be added.
	Closed string `json:"closed,omitempty"`
}

// Float is a number that is stored as a string if it is not finite, which JSON cannot hold.
type Float float64

// MarshalJSON implements [json.Marshaler].
func (f Float) MarshalJSON() ([]byte, error) {
	if x := float64(f); math.IsNaN(x) || math.IsInf(x, 0) {
		return json.Marshal(strconv.FormatFloat(x, 'g', -1, 64))
	}
	return json.Marshal(float64(f))
}

// UnmarshalJSON implements [json.Unmarshaler].
func (f *Float) UnmarshalJSON(b []byte) error {
	text := string(b)
	if unquoted, err := strconv.Unquote(text); err == nil {
		text = unquoted
	}
	x, err := strconv.ParseFloat(text, 64)
	*f = Float(x)
	return err
}

// Visible returns the number of scenarios that are not shadows.
func (s *Study) Visible() int {
	n := len(s.Scenarios)
	for n > 0 && s.Scenarios[n-1].Shadow {
		n--
	}
	return n
}

// Cost returns the declared nanoseconds of one run of every scenario.
func (s *Study) Cost() (sum float64) {
	for _, scenario := range s.Scenarios {
		sum += scenario.Cost
	}
	return sum
}

// CostFactor returns the cost of some scenarios' runs with their companions',
// relative to that without. With none named it is that of all of them.
func (s *Study) CostFactor(scenarios ...int) float64 {
	factor := 1.0
	for _, i := range scenarios {
		factor += s.Scenarios[i].CompanionCost / float64(len(scenarios))
	}
	if len(scenarios) == 0 {
		for _, scenario := range s.Scenarios {
			factor += scenario.CompanionCost / float64(len(s.Scenarios))
		}
	}
	return factor
}

// ShardEnd returns where shard i of n ends. Where it costs little balance, that
// is at a high node of the tree, which leaves a few tallies and no rows to store.
// Stored shards depend on this rule.
func (s *Study) ShardEnd(i, n int) int64 {
	if i == n {
		return s.Units
	}
	end, size, step := s.Units*int64(i)/int64(n), s.Units/int64(n), s.Chunk
	if size < 16*step {
		return end
	}
	for 64*step <= size {
		step *= 2
	}
	return end - end%step
}

// Names returns those of the scenarios that are not shadows.
func (s *Study) Names() []string {
	names := make([]string, s.Visible())
	for i := range names {
		names[i] = s.Scenarios[i].Name
	}
	return names
}

// ChargedWork returns the pilots' work that counts against the variance-reduction factors.
func (s *Study) ChargedWork() float64 {
	if s.ChargesPilots {
		return s.PilotWork
	}
	return 0
}
