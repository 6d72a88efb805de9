package experiment

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"

	"github.com/desrun/desrun/experiment/internal/infer"
	"github.com/desrun/desrun/experiment/internal/part"
)

// Encode stores the part, finished or not, with a version, checksums and a description
// of its study. It may be called from [Study.OnProgress].
//
// The memo, which may be nil, is up to 256 MiB of the caller's own, such as what
// it takes to prepare the job again. [ShardFiles.Memo] returns that of shard 1.
func (p *Part) Encode(w io.Writer, memo []byte) error {
	if err := p.job.check(context.Background()); err != nil {
		return err
	}
	return p.sums.Encode(w, memo)
}

// check makes the first runs that a stored part keeps, unless that is done.
func (j *Job) check(ctx context.Context) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.checked {
		return nil
	}
	checks, err := j.runner.Checks(ctx)
	if err == nil {
		j.described.Checks, j.checked = checks, true
	}
	return err
}

// Fingerprint returns a digest of all that decides the bits of the job's parts:
// the seed, parameters, Inputs, Precision, what the plugins decided, and the
// outputs of the first few runs, which stand for the model's code. Workers and
// Budget do not count. Level counts only with a Precision, and Reps only where a
// plugin sizes its design by it.
//
// The first call makes those runs. Storing a part calls it if need be, with no way to cancel.
func (j *Job) Fingerprint(ctx context.Context) (string, error) {
	if err := j.check(ctx); err != nil {
		return "", err
	}
	s, h := *j.described, sha256.New()
	fmt.Fprintf(h, "%s %s %v\n", s.StoppingRule(), s.QuantileList(), s.Fitted.AppendMoments(nil))
	s.Size, s.Presentation = part.Size{Block: s.Block}, part.Presentation{}
	s.Level, s.Quantiles, s.MetricNamed, s.PilotRuns, s.PilotWork, s.ChargesPilots = 0, nil, false, 0, 0, false
	s.Scenarios = convert(s.Scenarios, func(s part.Scenario) part.Scenario {
		return part.Scenario{Parameters: s.Parameters, Couplings: s.Couplings}
	})
	err := json.NewEncoder(h).Encode(s)
	return fmt.Sprintf("%x", h.Sum(nil)[:16]), err
}

// Resume returns a part that [Part.Encode] stored, with the job that goes on with it.
// It is like [Prepare] and [Job.Decode], but repeats no pilot whose outcome is stored.
func Resume(ctx context.Context, study Study, r io.Reader) (*Job, *Part, error) {
	reader := &Job{study: study}
	p, err := reader.decode(ctx, r)
	if err != nil {
		return nil, nil, err
	}
	return p.job, p, nil
}

// Decode reads a part that [Part.Encode] stored, to be advanced or merged. It refuses
// one that is damaged or of another study, saying what differs. A whole study can
// go on to a larger Reps; a shard cannot.
//
// The part keeps the metrics, controls and design that it began with, so it stays
// usable when the model gains a metric or a parameter, its Cost changes, or a plugin
// improves. If it needs more runs, the model's first runs must be those stored.
func (j *Job) Decode(r io.Reader) (*Part, error) { return j.decode(context.Background(), r) }

func (j *Job) decode(ctx context.Context, r io.Reader) (*Part, error) {
	f, err := part.Open(r)
	if err != nil {
		return nil, err
	}
	p, err := j.read(ctx, f)
	if err != nil {
		return nil, err
	}
	if !infer.Finished(p.sums) {
		if _, err := p.job.ready(ctx); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// read returns a file's part, in the job that continues its study.
func (j *Job) read(ctx context.Context, f *part.File) (*Part, error) {
	c, err := j.continuation(ctx, f)
	if err != nil {
		return nil, err
	}
	s := c.job.described
	switch {
	case f.Shards > 0 && f.Units != s.Units:
		return nil, part.Foreign(part.CompareSize(f.Units*f.Block, s.Units*s.Block))
	case f.End > s.Units:
		return nil, fmt.Errorf("it holds %d runs, more than the %d that the study asks for", f.End*s.Block, s.Units*s.Block)
	}
	if err := f.ReadMemo(io.Discard); err != nil {
		return nil, err
	}
	sums, err := f.ReadPart(c.stored)
	if err != nil {
		return nil, err
	}
	if sums.Study, sums.Goal = s, min(sums.Goal, s.Units); f.Shards == 0 && s.Precision.HalfWidth == 0 {
		sums.Goal = s.Units
	}
	return &Part{c.job, sums}, nil
}

// ReadProgress returns what [Part.Runs] gave for a stored part, from its first bytes.
func ReadProgress(r io.Reader) (done, goal int64, err error) {
	f, err := part.Open(r)
	if err != nil {
		return 0, 0, err
	}
	return (f.End - f.First) * f.Block, (f.Goal - f.First) * f.Block, nil
}
