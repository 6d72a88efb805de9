package cli

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress draws a bar on a terminal, and nothing anywhere else.
type progress struct {
	w       io.Writer // nil if not a terminal
	budget  time.Duration
	started time.Time
	bar     *progressbar.ProgressBar
}

func newProgress(w io.Writer, budget time.Duration) *progress {
	if !isTerminal(w) {
		w = nil
	}
	return &progress{w: w, budget: budget, started: time.Now()}
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// show draws the share of the goal or of the budget that is done, whichever is larger.
func (p *progress) show(done, goal int64) {
	const steps, delay = 1000, 200 * time.Millisecond
	if p.w == nil || time.Since(p.started) < delay {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(p.w), progressbar.OptionSetDescription("simulating"),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetWidth(30))
	}
	share := float64(done) / float64(max(goal, 1))
	if p.budget > 0 {
		share = max(share, time.Since(p.started).Seconds()/p.budget.Seconds())
	}
	// A full bar stops drawing, and a study may go on to another round. A bar that cannot be drawn is no failure.
	_ = p.bar.Set(min(steps-1, int(share*steps)))
}

func (p *progress) close() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
