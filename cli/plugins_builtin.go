package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/flagvalue"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/vr"
)

// builtInPlugins returns the plugins of package vr, in the order of the help.
func builtInPlugins() []PluginFlags {
	return []PluginFlags{autoFlags, couplingFlags, antitheticFlags, controlFlags, pointSetFlags, multifidelityFlags, importanceFlags}
}

func autoFlags(f *pflag.FlagSet) PluginBuilder {
	f.Bool("auto", false, "choose variance-reduction techniques, to need fewer runs")
	return func() (experiment.Plugin, error) { return vr.Auto{}, nil }
}

func couplingFlags(f *pflag.FlagSet) PluginBuilder {
	crn := choiceFlag(f, "crn", "common random numbers for the scenarios; --crn=STREAMS shares only those")
	mirror := f.StringSlice("mirror", nil, "the other scenarios take 1 - u on these `STREAMS`")
	concordant := f.Bool("concordant", false, "let a pilot choose which streams to share and which to mirror")
	discordant := f.Bool("discordant", false, "swap shared and mirrored streams")
	return func() (experiment.Plugin, error) {
		switch swaps := len(*mirror) > 0 || *discordant; {
		case *concordant && (swaps || len(crn.words) > 0):
			return nil, errors.New("--concordant chooses the coupling itself; leave out --crn=STREAMS, --mirror and --discordant")
		case *concordant:
			return vr.Concordant{}, nil
		case crn.on || swaps:
			return vr.CRN{Streams: crn.words, Mirror: *mirror, Discordant: *discordant}, nil
		}
		return nil, nil // --mirror is empty
	}
}

func antitheticFlags(f *pflag.FlagSet) PluginBuilder {
	streams := choiceFlag(f, "antithetic", "antithetic pairs; --antithetic=STREAMS mirrors only those")
	return func() (experiment.Plugin, error) { return vr.Antithetic{Streams: streams.words}, nil }
}

func controlFlags(f *pflag.FlagSet) PluginBuilder {
	cv := choiceFlag(f, "cv", "control variates; --cv=linear or --cv=declared for fewer, --cv=thorough for a longer pilot")
	var pilot flagvalue.Count
	f.Var(&pilot, "cv-pilot", "fit the controls on a pilot of `N` runs")
	return func() (experiment.Plugin, error) {
		c := vr.Controls{Pilot: int64(pilot)}
		switch basis := strings.Join(cv.words, ","); basis {
		case "":
		case "linear":
			c.Automatic = vr.Linear
		case "thorough":
			c.Automatic = vr.Thorough
		case "declared":
			c.Automatic = vr.DeclaredOnly
		default:
			return nil, fmt.Errorf("unknown --cv=%s; give --cv, --cv=thorough, --cv=linear or --cv=declared", basis)
		}
		return c, nil
	}
}

func pointSetFlags(f *pflag.FlagSet) PluginBuilder {
	rqmc := f.Bool("rqmc", false, "quasi-Monte Carlo: scrambled Sobol' points")
	lhs := f.Bool("lhs", false, "Latin hypercubes")
	var points flagvalue.Count
	f.Var(&points, "points", "put `N` points in each set of --rqmc or --lhs (default: by --reps)")
	return func() (experiment.Plugin, error) {
		switch {
		case *rqmc && *lhs:
			return nil, errors.New("--rqmc and --lhs would place the same draws; use one of the two (a Sobol' net is also a Latin hypercube)")
		case *rqmc:
			return vr.RQMC{Points: int(points)}, nil
		case *lhs:
			return vr.LHS{Points: int(points)}, nil
		}
		return nil, errors.New("--points needs --rqmc or --lhs")
	}
}

func multifidelityFlags(f *pflag.FlagSet) PluginBuilder {
	f.Bool("acv", false, "multifidelity: use a cheaper model as a control")
	low := f.StringArray("low", nil, "the `CHANGES` that make a cheaper model, for --acv; repeatable")
	return func() (experiment.Plugin, error) { return vr.Multifidelity{Changes: *low}, nil }
}

func importanceFlags(f *pflag.FlagSet) PluginBuilder {
	f.Bool("is", false, "importance sampling, for a rare event")
	texts := f.StringArray("proposal", nil, "sample a stream from another distribution, as `STREAM=DIST`, for --is; repeatable")
	return func() (experiment.Plugin, error) {
		proposals := map[string]dist.Dist{}
		for _, text := range *texts {
			stream, spec, ok := strings.Cut(text, "=")
			if !ok {
				return nil, fmt.Errorf("--proposal %q: write STREAM=DIST, such as 'service=exp(mean=2)'", text)
			}
			d, err := dist.Parse(spec)
			if err != nil {
				return nil, fmt.Errorf("--proposal %q: %w", text, err)
			}
			proposals[strings.TrimSpace(stream)] = d
		}
		return vr.Importance{Proposals: proposals}, nil
	}
}
