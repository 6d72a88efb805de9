package experiment

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/desrun/desrun/experiment/internal/format1"
	"github.com/desrun/desrun/experiment/internal/part"
	"github.com/desrun/desrun/model"
)

// ShardFiles are the files that hold all the finished shards of one study, or the
// one file of a study that was not split.
type ShardFiles struct {
	entries []shardEntry // in order of their shards
	studies part.Studies
}

// CheckShardFiles reads the beginnings of files that [Part.Encode] wrote, given in
// any order. Its error names the shards that are missing, repeated, unfinished
// or of another study than most.
func CheckShardFiles(paths ...string) (*ShardFiles, error) {
	files, headers := &ShardFiles{studies: part.Studies{}}, map[string]*format1.Header{}
	for _, path := range paths {
		err := readFile(path, func(f *part.File) (err error) {
			e := newShardEntry(path, f.Progress)
			if f.Format > 1 {
				e.study, err = f.ReadStudy(files.studies)
			} else if e.format1, err = format1.ReadHeader(f); err == nil {
				key := fmt.Sprint(e.format1)
				e.format1 = cmp.Or(headers[key], e.format1)
				headers[key] = e.format1
			}
			files.entries = append(files.entries, e)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	if !files.isWhole() {
		if err := checkShards(files.entries); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func (f *ShardFiles) isWhole() bool { return len(f.entries) == 1 && f.entries[0].shards == 0 }

// Memo returns the memo that was stored with shard 1.
func (f *ShardFiles) Memo() ([]byte, error) {
	var memo bytes.Buffer
	err := readFile(f.entries[0].name, func(file *part.File) error {
		if file.Format > 1 {
			if _, err := file.ReadStudy(f.studies); err != nil {
				return err
			}
		}
		return file.ReadMemo(&memo)
	})
	return memo.Bytes(), err
}

// Merge is like [Job.Merge], but holds only one shard in memory at a time.
func (f *ShardFiles) Merge(ctx context.Context, j *Job) (*Part, error) {
	entries, jobs := slices.Clone(f.entries), map[*part.Study]*Job{}
	for i, e := range entries {
		err := readFile(e.name, func(file *part.File) error {
			c, err := j.continuation(ctx, file)
			if err == nil {
				entries[i].study, entries[i].format1, jobs[c.job.described] = c.job.described, nil, c.job
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	whole, err := mergeFiles(ctx, entries, func(file *part.File) (*part.Part, error) {
		p, err := j.read(ctx, file)
		if err != nil {
			return nil, err
		}
		return p.sums, nil
	})
	if err != nil {
		return nil, err
	}
	return &Part{jobs[whole.Study], whole}, nil
}

// Stored is what the files of a study say of it.
type Stored struct {
	*Result
	// Spec has the base's Name, Summary and Notes, and its Metrics without their
	// outputs or functions. It cannot be run.
	Spec model.Spec
	// Parameters has those of each scenario, as NAME=VALUE.
	Parameters [][]string
	// Approximate says that some metric is computed by a Go function, which a file
	// cannot hold. Its estimate has a warning; [ShardFiles.Merge] gives it exactly.
	Approximate bool
}

// ErrNeedsModel reports a file of format 1, which can be read only with its study:
// by [Resume], [Job.Decode] or [ShardFiles.Merge].
var ErrNeedsModel = errors.New("it has format 1, which can be read only with the study that made it")

// Read merges the files and returns their result, with no model. Its intervals
// have the given level, or that of shard 1's study if this is 0.
func (f *ShardFiles) Read(ctx context.Context, level float64) (*Stored, error) {
	if !(level >= 0 && level < 1) {
		return nil, fmt.Errorf("level %v is not between 0 and 1; for 95%% give 0.95", level)
	}
	if i := slices.IndexFunc(f.entries, func(e shardEntry) bool { return e.study == nil }); i >= 0 {
		return nil, fmt.Errorf("%s: %w", f.entries[i].name, ErrNeedsModel)
	}
	whole, err := mergeFiles(ctx, f.entries, func(file *part.File) (*part.Part, error) {
		s, err := file.ReadStudy(f.studies)
		if err != nil {
			return nil, err
		}
		if err := file.ReadMemo(io.Discard); err != nil {
			return nil, err
		}
		return file.ReadPart(s)
	})
	if err != nil {
		return nil, err
	}
	s := *whole.Study
	s.Level, whole.Study = cmp.Or(level, f.entries[0].study.Level), &s
	stored := &Stored{Spec: specOf(&s), Approximate: slices.ContainsFunc(s.Estimands, (*part.Estimand).LacksCode)}
	for _, scenario := range s.Scenarios[:s.Visible()] {
		stored.Parameters = append(stored.Parameters, convert(scenario.Parameters, func(p part.Parameter) string { return p.Name + "=" + p.Value }))
	}
	if stored.Result, err = resultOf(whole); err != nil {
		return nil, err
	}
	return stored, nil
}

func specOf(s *part.Study) model.Spec {
	return model.Spec{Name: s.Model, Summary: s.Summary, Notes: s.InputNotes, Metrics: convert(s.Metrics, func(m part.Metric) model.Metric {
		metric := model.Metric{Name: m.Name, Unit: m.Unit, Doc: m.Doc, Better: model.Direction(m.Better), Detail: m.Detail}
		if m.Reference != nil {
			metric.Reference = &model.Reference{Label: m.Reference.Label, Value: float64(m.Reference.Value)}
		}
		return metric
	})}
}

// mergeFiles joins the parts that read gives for the entries' files.
func mergeFiles(ctx context.Context, entries []shardEntry, read func(*part.File) (*part.Part, error)) (whole *part.Part, err error) {
	if len(entries) == 1 && entries[0].shards == 0 {
		err = readFile(entries[0].name, func(file *part.File) (err error) {
			whole, err = read(file)
			return err
		})
		return whole, err
	}
	merger, err := newMerger(entries)
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		err := readFile(e.name, func(file *part.File) error {
			p, err := read(file)
			if err != nil {
				return err
			}
			if p.Study != e.study || p.Shard != e.shard || p.Shards != e.shards || p.End != p.Goal {
				return errors.New("it has changed since it was checked")
			}
			return merger.Add(p)
		})
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	if merger.Whole().End != merger.Whole().Goal {
		return nil, part.Damaged(errors.New("the last shard ends before the study does"))
	}
	return merger.Whole(), nil
}

// readFile opens a stored part, and puts its path before any error.
// Shards are read twice, so a pipe will not do.
func readFile(path string, read func(*part.File) error) (err error) {
	defer func() {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}()
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return errors.New("it is not a plain file")
	}
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	file, err := part.Open(f)
	if err != nil {
		return err
	}
	return read(file)
}
