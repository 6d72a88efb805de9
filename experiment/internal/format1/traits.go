package format1

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/desrun/desrun/experiment/internal/part"
)

// The names of the traits that are not compared by their names alone.
const (
	traitCouplings  = "the streams that the scenarios share"
	traitCompanions = "the runs of the cheaper models"
	traitLayout     = "its outputs, metrics or controls"
	traitFitted     = "the pilot that fits the controls"
	traitDraws      = "the draws, by a plugin's settings or a pilot's decisions"
	traitFirstRuns  = "the outputs of the first runs, so the model's code or data, or the kind of processor, is not the same"
)

// A trait is one thing on which the bits of a part depend: its value, or a digest of that.
type trait struct {
	Name   string `json:"name"`
	Value  string `json:"value"`
	Hashed bool   `json:"hashed"`
}

func digest(write func(io.Writer)) string {
	h := sha256.New()
	write(h)
	return fmt.Sprintf("%x", h.Sum(nil)[:16])
}

func (h *Header) trait(name string) (trait, bool) {
	if i := slices.IndexFunc(h.Traits, func(t trait) bool { return t.Name == name }); i >= 0 {
		return h.Traits[i], true
	}
	return trait{}, false
}

// has reports whether the trait is the digest of what write writes.
func (h *Header) has(name string, write func(io.Writer)) bool {
	t, _ := h.trait(name)
	return t.Value == digest(write)
}

// compare says how a trait differs from the value wanted, if it does.
func (h *Header) compare(name, wanted string) error {
	switch t, _ := h.trait(name); {
	case !t.Hashed:
		return part.Differ(name, t.Value, wanted)
	case t.Value != wanted && !h.has(name, func(w io.Writer) { fmt.Fprint(w, wanted) }):
		return errors.New("it differs in " + name)
	}
	return nil
}

// compareRequest is like [part.Study.CompareRequest], but leaves out the metric.
func (h *Header) compareRequest(s *part.Study) error {
	err := cmp.Or(
		h.compare("model", s.Model), h.compare("seed", fmt.Sprint(s.Seed)),
		h.compare("the contents of the input files", s.Inputs), h.compare("number of scenarios", fmt.Sprint(s.Visible())),
	)
	for i := 0; i < s.Visible() && err == nil; i++ {
		err = h.compareParameters(i, s.Scenarios[i].Parameters)
	}
	return cmp.Or(err,
		h.compare("plugins", s.PluginList()), h.compare("gradients", strings.Join(s.Gradients, ", ")),
		h.compare("quantiles of", s.QuantileList()), h.compare("precision", s.StoppingRule()),
	)
}

// compareParameters compares those that the part names, which are the first, and then
// its digest of all, which may lack some of today's.
func (h *Header) compareParameters(scenario int, parameters []part.Parameter) error {
	const mostNamed = 24
	var named, names []string
	for _, p := range parameters[:min(len(parameters), 4*mostNamed)] {
		if _, ok := h.trait(part.ParameterName(scenario, p.Name)); ok {
			if err := h.compare(part.ParameterName(scenario, p.Name), p.Value); err != nil {
				return err
			}
			named = append(named, p.Name)
		}
	}
	if len(named) < mostNamed {
		return nil
	}
	for _, p := range parameters {
		names = append(names, p.Name)
	}
	name := "the parameters"
	if scenario > 0 {
		name += fmt.Sprintf(" of scenario %d", scenario)
	}
	work := 0
	for added := range additions(names) {
		var settings []string
		for _, p := range parameters {
			if !added.has(p.Name) {
				settings = append(settings, p.Name+"="+p.Value)
			}
		}
		if h.has(name, func(w io.Writer) { fmt.Fprintf(w, "%q", settings) }) {
			return nil
		}
		if work += len(parameters); work > maxWork {
			break
		}
	}
	return errors.New("it differs in " + name)
}

// CompareShards says why a stored shard does not go with h's, or returns nil. It leaves
// out what differs between processors, of which [Header.Rebuild] warns.
func (h *Header) CompareShards(stored *Header) error {
	for _, t := range h.Traits {
		other, ok := stored.trait(t.Name)
		switch {
		case other == t || t.Name == traitFitted || t.Name == traitDraws || t.Name == traitFirstRuns:
		case t.Name == "runs to a unit" && stored.Reps != h.Reps:
			return part.CompareSize(stored.Reps, h.Reps)
		case !ok || t.Hashed || other.Hashed:
			return errors.New("it differs in " + t.Name)
		default:
			return part.Differ(t.Name, other.Value, t.Value)
		}
	}
	return part.CompareSize(stored.Units*stored.Block, h.Units*h.Block)
}
