package cli

import (
	"errors"

	"github.com/spf13/pflag"

	"github.com/desrun/desrun/cli/internal/atomicfile"
	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/cli/internal/output"
	"github.com/desrun/desrun/cli/internal/report"
)

// reportFile is the page that --report asks for, if any.
type reportFile struct {
	path, folder string
	file         *atomicfile.File
}

func (r *reportFile) bind(f *pflag.FlagSet) {
	pathVar(f, &r.path, "report", "also write the result, with figures, to the HTML `FILE`")
	pathVar(f, &r.folder, "export", "save the report's figures as SVG and its tables as CSV in `FOLDER`")
}

func (r *reportFile) wanted() bool { return r.path != "" || r.folder != "" }

// open finds out before any work whether the page can be written. Call close after it.
func (r *reportFile) open() (err error) {
	if r.folder != "" {
		err = report.CheckFolder(r.folder)
	}
	if r.path != "" && err == nil {
		r.file, err = atomicfile.Create(r.path)
	}
	return err
}

func (r *reportFile) close() {
	if r.file != nil {
		r.file.Discard()
	}
}

// write makes the page and puts it in place, if one was asked for.
func (r *reportFile) write(p *program, command []string, page func() report.Page) (err error) {
	if !r.wanted() {
		return nil
	}
	made := page()
	made.Program, made.Version, made.Command = p.Name, p.version(), command
	if r.file != nil {
		err = r.file.Finish(made.Write)
	}
	if r.folder != "" {
		err = errors.Join(err, made.Export(r.folder))
	}
	return exit.Failure(err)
}

// openReport checks --report before any pilot runs.
func (s *simulation) openReport() error {
	if s.report.wanted() && (s.given("replay") || s.trace || s.checkSync) {
		return errors.New("--report does not go with --replay, --trace or --check-sync, which do not run the study")
	}
	s.onExit = append(s.onExit, s.report.close)
	return s.report.open()
}

// recordReport has the prepared study recorded, and its page written at the end.
func (s *simulation) recordReport() {
	if !s.report.wanted() {
		return
	}
	record := report.NewRecord(s.job)
	s.onRun = append(s.onRun, record.AddRun)
	s.onProgress = append(s.onProgress, record.AddProgress)
	s.onDraft = append(s.onDraft, record.AddResult)
	s.onResult = append(s.onResult, func(study output.Study) error {
		if ctx := s.cmd.Context(); ctx.Err() == nil {
			if err := record.Inspect(ctx); err != nil {
				s.say("warning: the report lacks figures of queues and observations: %v", err)
			}
		}
		return s.report.write(s.program, study.Command, func() report.Page { return record.Page(study) })
	})
}
