package experiment

import (
	"context"

	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// A Plugin is a variance-reduction technique. It acts only by declaring what it
// wants on the plan, and must do so in the same way for the same study and seed.
type Plugin interface {
	// Name is one word, like the flag: "crn". A study may use each name once.
	Name() string
	// Stage says when Apply is called. Within a stage the order is by name.
	Stage() Stage
	// Apply changes the plan. An error refuses the study before its first run.
	Apply(ctx context.Context, plan *Plan) error
}

// A Method is a [Plugin] that says what a stored study must know of it.
type Method interface {
	Plugin
	// Method returns the version of the plugin's technique, from 1, and its settings.
	// Raise the version when the same study gets other draws or controls; see
	// [Plan.MethodVersion]. The settings are a short text, empty for the defaults: a stored
	// study with other settings is another study. A plain Plugin has version 1 and none.
	Method() (version int, settings string)
}

// Stage orders plugins, so that each sees what the earlier ones declared.
type Stage int

// The stages, in order, with the method of [Plan] that each is meant for.
const (
	ChooseStage  Stage = iota // Use
	CoupleStage               // Couple
	PairStage                 // Spread, with a small fixed block
	WeighStage                // Reweight
	SpreadStage               // Spread, with a block sized to the study
	ControlStage              // AddControls and AddCompanion
)

// A Layer makes the runs within each block depend on one another, as an
// antithetic pair or a point set does.
type Layer struct {
	// Size is the number of runs in a block. Blocks start at multiples of it.
	Size int
	// Wrap returns the layer's source. Each run by itself must still see
	// independent uniforms, and all randomness must come from inner, at the same
	// Group. Block b may read inner's run b or its runs b*Size to (b+1)*Size - 1,
	// but not both under one Purpose.
	Wrap func(inner randstream.Source) randstream.Source
}

// A Law replaces the uniform law of the draws, for importance sampling.
type Law struct {
	// Streams are those that the law reads from inner for choices of its own,
	// such as a mixture's component. No model may use their names.
	Streams []randstream.Spec
	// Wrap returns the source that samples from the law. It must leave alone the
	// addresses whose Draw is not 0, since no stream's history holds them.
	Wrap func(inner randstream.Source) randstream.Source
	// NewLogWeight returns, for one worker's runs of one model, the function that
	// gives a finished run's log likelihood ratio from its streams' histories.
	NewLogWeight func(model.Spec) func(*model.Run) float64
	// MaxWeight is the greatest likelihood ratio, or 0 if there is no known bound.
	// It limits what an event that was seldom seen can hide.
	MaxWeight float64
	// Control adds the weight, whose mean is 1, as a control.
	Control bool
}

// Control names a quantity with mean 0 that each run yields.
type Control struct {
	Name string
	// Tier is 0 for a declared control. Those alone get the classical exact
	// interval. Controls of higher tiers are candidates. With any of those, all are
	// cross-fitted, and admitted in order of tier as far as they pay.
	Tier int
}

// A Companion is a second model that runs on a scenario's streams to give
// controls: the difference between two estimates of its own mean.
type Companion struct {
	Name    string
	Model   model.Model
	Outputs []string // the outputs that become controls
	// Near and Far are numbers of blocks in each unit, of which the first is the
	// scenario's own and the rest are the companion's alone. A control is the mean
	// over the first Near blocks minus that over the first Far. If Far is 0, the
	// output must be declared a control, and its exact mean is used instead.
	Near, Far int
	// Cost is the time of one run relative to the scenario's. Unless it is 0, the
	// variance-reduction factor is reported at equal cost.
	Cost float64
}

// Note is something that a plugin found or decided.
type Note struct {
	Plugin string
	Text   string
	Values map[string]float64 // the figures in Text, for programs
}
