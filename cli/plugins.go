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

// pluginOptions are the flags that choose plugins.
type pluginOptions struct {
	crn, antithetic, cv    choice
	mirror                 []string
	concordant, discordant bool
	cvPilot, points        flagvalue.Count
	rqmc, lhs              bool
	acv, is, auto          bool
	low, proposal          []string
}

func (p *pluginOptions) bind(f *pflag.FlagSet) {
	choose := func(c *choice, name, usage string) { f.VarPF(c, name, "", usage).NoOptDefVal = "true" }
	f.BoolVar(&p.auto, "auto", false, "try the techniques on a pilot, and use the best")
	choose(&p.crn, "crn", "common random numbers for the scenarios; --crn=STREAMS shares only those")
	f.StringSliceVar(&p.mirror, "mirror", nil, "the other scenarios take 1 - u on these `STREAMS`")
	f.BoolVar(&p.concordant, "concordant", false, "let a pilot choose which streams to share and which to mirror")
	f.BoolVar(&p.discordant, "discordant", false, "swap shared and mirrored streams")
	choose(&p.antithetic, "antithetic", "antithetic pairs; --antithetic=STREAMS mirrors only those")
	choose(&p.cv, "cv", "control variates; --cv=linear or --cv=declared for fewer")
	f.Var(&p.cvPilot, "cv-pilot", "fit the controls on a pilot of `N` runs")
	f.BoolVar(&p.rqmc, "rqmc", false, "scrambled Sobol' points")
	f.BoolVar(&p.lhs, "lhs", false, "Latin hypercubes")
	f.Var(&p.points, "points", "put `N` points in each set of --rqmc or --lhs (default: by --reps)")
	f.BoolVar(&p.acv, "acv", false, "multifidelity: lean on a cheaper model")
	f.StringArrayVar(&p.low, "low", nil, "the `CHANGES` that make a cheaper model, for --acv; repeatable")
	f.BoolVar(&p.is, "is", false, "importance sampling, for a rare event")
	f.StringArrayVar(&p.proposal, "proposal", nil, "sample a stream from another law, as `STREAM=DIST`, for --is; repeatable")
}

// couples reports whether the flags relate the scenarios' draws.
func (p *pluginOptions) couples() bool {
	return p.crn.on || len(p.mirror) > 0 || p.concordant || p.discordant
}

func (o *options) addPlugins(s *experiment.Study) error {
	p := &o.plugins
	if p.concordant && (len(p.crn.words) > 0 || len(p.mirror) > 0 || p.discordant) {
		return errors.New("--concordant chooses the coupling itself; leave out --crn=STREAMS, --mirror and --discordant")
	}
	if p.points > 0 && !p.rqmc && !p.lhs {
		return errors.New("--points needs --rqmc or --lhs")
	}
	controls, err := p.controls()
	if err != nil {
		return err
	}
	importance, err := p.importance()
	if err != nil {
		return err
	}
	add := func(wanted bool, plugin experiment.Plugin) {
		if wanted {
			s.Plugins = append(s.Plugins, plugin)
		}
	}
	add(p.couples() && !p.concordant, vr.CRN{Streams: p.crn.words, Mirror: p.mirror, Discordant: p.discordant})
	add(p.concordant, vr.Concordant{})
	add(p.antithetic.on, vr.Antithetic{Streams: p.antithetic.words})
	add(p.cv.on || p.cvPilot > 0, controls)
	add(p.rqmc, vr.RQMC{Points: int(p.points)})
	add(p.lhs, vr.LHS{Points: int(p.points)})
	add(p.acv || len(p.low) > 0, vr.Multifidelity{Changes: p.low})
	add(p.is || len(p.proposal) > 0, importance)
	add(p.auto, vr.Auto{})
	return nil
}

func (p *pluginOptions) controls() (vr.Controls, error) {
	c := vr.Controls{Pilot: int64(p.cvPilot)}
	switch basis := strings.Join(p.cv.words, ","); basis {
	case "":
	case "linear":
		c.Automatic = vr.Linear
	case "declared":
		c.Automatic = vr.DeclaredOnly
	default:
		return c, fmt.Errorf("unknown --cv=%s; give --cv, --cv=linear or --cv=declared", basis)
	}
	return c, nil
}

func (p *pluginOptions) importance() (vr.Importance, error) {
	proposals := map[string]dist.Dist{}
	for _, text := range p.proposal {
		stream, spec, ok := strings.Cut(text, "=")
		if !ok {
			return vr.Importance{}, fmt.Errorf("--proposal %q: write STREAM=DIST, such as 'service=exp(mean=2)'", text)
		}
		d, err := dist.Parse(spec)
		if err != nil {
			return vr.Importance{}, fmt.Errorf("--proposal %q: %w", text, err)
		}
		proposals[strings.TrimSpace(stream)] = d
	}
	return vr.Importance{Proposals: proposals}, nil
}
