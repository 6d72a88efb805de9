package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
	"github.com/desrun/desrun/vr"
)

type syncDocument struct {
	Format  int          `json:"format"`
	Model   string       `json:"model"`
	Seed    uint64       `json:"seed"`
	Streams []syncStream `json:"sync"`
}

type syncStream struct {
	Scenario     string        `json:"scenario"`
	Metric       string        `json:"metric"`
	VRF          output.Number `json:"vrf"`
	Stream       string        `json:"stream"`
	BaseDraws    float64       `json:"base_draws"`
	Draws        float64       `json:"draws"`
	Diverges     *syncPlace    `json:"diverges"`
	Repeats      *syncPlace    `json:"repeats"`
	Contribution output.Number `json:"contribution"`
	OutOfStep    bool          `json:"out_of_step"`
	Advice       string        `json:"advice"`
}

type syncPlace struct {
	Run   int64 `json:"run"`
	Index int   `json:"index"`
}

func (s *simulation) runCheckSync(ctx context.Context, study experiment.Study) error {
	if err := output.CheckFormat(s.format, "text", "json"); err != nil {
		return fmt.Errorf("--check-sync: %w", err)
	}
	all, err := vr.CheckSync(ctx, study)
	if err != nil {
		return err
	}
	if err := s.saveStudy(); err != nil {
		return err
	}
	if s.format == "text" {
		return write(s.cmd, syncText(all))
	}
	doc := syncDocument{Format: 1, Model: s.entry.spec.Name, Seed: s.seed}
	for _, sync := range all {
		for _, st := range sync.Streams {
			doc.Streams = append(doc.Streams, syncStream{
				sync.Scenario, sync.Metric, output.Number(sync.VRF), st.Name, st.BaseDraws, st.Draws,
				(*syncPlace)(st.Diverges), (*syncPlace)(st.Repeats), output.Number(st.Contribution), st.OutOfStep, st.Advice,
			})
		}
	}
	return exit.Failure(output.WriteJSON(s.cmd.OutOrStdout(), doc))
}

func syncText(all []vr.Sync) string {
	place := func(p *vr.Place) string {
		if p == nil {
			return "-"
		}
		return fmt.Sprintf("run %d, draw %d", p.Run, p.Index)
	}
	var t output.Text
	for _, sync := range all {
		t.Paragraph(fmt.Sprintf("%s against %s: sharing every stream gives a factor of %s on %s.",
			sync.Scenario, experiment.Base, output.About(sync.VRF), sync.Metric))
		table := output.Table{{"stream", "base draws", "other draws", "first diverge", "read twice", "contributes", "verdict"}}
		var advice []string
		streams := map[string][]string{} // by advice
		for _, s := range sync.Streams {
			verdict := "in step"
			if s.OutOfStep {
				verdict = "OUT OF STEP"
			} else if s.Advice != "" {
				verdict = "see below"
			}
			table = append(table, []string{
				s.Name, fmt.Sprintf("%.1f", s.BaseDraws), fmt.Sprintf("%.1f", s.Draws),
				place(s.Diverges), place(s.Repeats), output.About(s.Contribution), verdict,
			})
			if streams[s.Advice] = append(streams[s.Advice], s.Name); s.Advice != "" && len(streams[s.Advice]) == 1 {
				advice = append(advice, s.Advice)
			}
		}
		for i, text := range advice {
			advice[i] = strings.Join(streams[text], ", ") + ": " + text + "."
		}
		if len(advice) == 0 {
			advice = []string{"Nothing needs changing. A stream read by entity may diverge harmlessly, where one scenario skips a draw."}
		}
		t.Table(table)
		t.Paragraph(advice...)
	}
	t.Paragraph("A stream contributes the factor by which the variance grows when it alone is not shared.")
	return t.String()
}
