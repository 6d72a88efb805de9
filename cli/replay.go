package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/rs/zerolog"

	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/experiment"
)

// runReplay runs one unit alone and shows its runs.
func (s *simulation) runReplay(ctx context.Context) error {
	var log *zerolog.Logger
	events := 0
	if s.trace {
		w := s.cmd.ErrOrStderr()
		if isTerminal(w) {
			w = zerolog.ConsoleWriter{Out: w, PartsExclude: []string{zerolog.TimestampFieldName}}
		}
		log = new(zerolog.New(w).Hook(zerolog.HookFunc(func(*zerolog.Event, zerolog.Level, string) { events++ })))
	}
	runs, err := s.job.Replay(ctx, s.replay, log)
	if err != nil {
		return err
	}
	if s.trace && events == 0 {
		fmt.Fprintln(s.cmd.ErrOrStderr(), "The model logged no events. One on the kernel does if its Sim is from model.Sim(r, des.New).")
	}
	switch s.format {
	case "json":
		return exit.Failure(output.WriteJSON(s.cmd.OutOrStdout(), s.replayJSON(runs)))
	case "csv":
		table, err := output.NewSamples(s.cmd.OutOrStdout(), s.job.Scenarios())
		for _, run := range runs {
			err = errors.Join(err, table.Add(run))
		}
		return exit.Failure(errors.Join(err, table.Flush()))
	}
	return write(s.cmd, s.replayText(runs))
}

func (s *simulation) replayText(runs []experiment.Sample) string {
	var t output.Text
	scenarios := s.job.Scenarios()
	for _, run := range runs {
		spec := scenarios[run.Scenario].Spec
		table := output.Table{{fmt.Sprintf("unit %d, run %d", run.Unit, run.Run), scenarios[run.Scenario].Name}}
		if run.Weight != 1 {
			table = append(table, []string{"weight", output.Number(run.Weight).String()})
		}
		for i, f := range output.Fields(spec) {
			if s.details || i < len(spec.Metrics) && !spec.Metrics[i].Detail {
				table = append(table, []string{f.Name, output.Number(f.Value(run.Outputs)).String()})
			}
		}
		t.Table(table)
		t.Paragraph(faultLines(run)...)
	}
	return t.String()
}

func faultLines(run experiment.Sample) (lines []string) {
	for _, f := range run.Faults {
		lines = append(lines, fmt.Sprintf("%s: %s", f.Kind, f.Text))
	}
	return lines
}

type replayed struct {
	Format int           `json:"format"`
	Model  string        `json:"model"`
	Seed   uint64        `json:"seed"`
	Unit   int64         `json:"unit"`
	Runs   []replayedRun `json:"runs"`
}

type replayedRun struct {
	Run      int64                    `json:"run"`
	Scenario string                   `json:"scenario"`
	Weight   float64                  `json:"weight"`
	Values   map[string]output.Number `json:"values"`
	Faults   []string                 `json:"faults,omitempty"`
}

func (s *simulation) replayJSON(runs []experiment.Sample) replayed {
	doc, scenarios := replayed{Format: 1, Model: s.entry.spec.Name, Seed: s.seed, Unit: s.replay}, s.job.Scenarios()
	for _, run := range runs {
		r := replayedRun{Run: run.Run, Scenario: scenarios[run.Scenario].Name, Weight: run.Weight, Values: map[string]output.Number{}, Faults: faultLines(run)}
		for _, f := range output.Fields(scenarios[run.Scenario].Spec) {
			r.Values[f.Name] = output.Number(f.Value(run.Outputs))
		}
		doc.Runs = append(doc.Runs, r)
	}
	return doc
}
