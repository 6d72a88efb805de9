package cli

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/optimize"
)

// A decisionSaver saves the runs of a sweep, selection or search to the checkpoint. A nil one does nothing.
//
// The file is a line that names the format, a hash of the rest, a decisionIdentity as gob, and the runs.
type decisionSaver struct {
	*simulation
	runs   optimize.Checkpoint
	study  decisionIdentity
	due    time.Time
	warned bool
}

// A decisionIdentity says which study a checkpoint belongs to.
type decisionIdentity struct {
	Command [sha256.Size]byte // the flags and input files
	Params  map[string]string
}

// includes allows for parameters that the model has gained since.
func (now decisionIdentity) includes(stored decisionIdentity) bool {
	for name, value := range stored.Params {
		if now.Params[name] != value {
			return false
		}
	}
	return now.Command == stored.Command
}

const decisionFormat = "desrun settings checkpoint 1\n"

// resumeDecision gives the problem what the checkpoint holds, if there is one.
func (s *simulation) resumeDecision(p *optimize.Problem) (*decisionSaver, error) {
	file := s.long.checkpointFile
	if file == nil {
		return nil, nil
	}
	k := &decisionSaver{simulation: s, due: time.Now().Add(s.long.every)}
	identity := s.command("--seed", fmt.Sprint(s.seed))[1:]
	for _, data := range slices.SortedFunc(slices.Values(p.Study.Inputs), bytes.Compare) {
		identity = append(identity, fmt.Sprintf("%x", sha256.Sum256(data)))
	}
	k.study, p.Checkpoint = decisionIdentity{sha256.Sum256(fmt.Appendf(nil, "%q", identity)), map[string]string{}}, &k.runs
	for _, param := range params(p.Study.Model) {
		k.study.Params[param.Name] = param.String()
	}
	found, err := file.Read(k.read)
	if err != nil {
		return nil, s.cannotResume(err)
	}
	if found {
		s.say("resuming from %q; if the model's code has changed since, delete it", s.long.checkpoint)
	}
	return k, file.Try(k.write)
}

func (k *decisionSaver) read(r io.Reader) error {
	head := make([]byte, len(decisionFormat)+sha256.Size)
	if _, err := io.ReadFull(r, head); err != nil || !bytes.HasPrefix(head, []byte(decisionFormat)) {
		return errors.New("it is not the checkpoint of a sweep, selection or search")
	}
	body, err := io.ReadAll(r)
	if sum := sha256.Sum256(body); err != nil || !bytes.HasSuffix(head, sum[:]) {
		return errors.Join(errors.New("it is damaged"), err)
	}
	var stored decisionIdentity
	rest := bytes.NewReader(body)
	if err := gob.NewDecoder(rest).Decode(&stored); err != nil {
		return fmt.Errorf("it is damaged: %w", err)
	}
	if !k.study.includes(stored) {
		return errors.New("it was made with other flags, parameters or input files")
	}
	return k.runs.Decode(rest)
}

func (k *decisionSaver) write(w io.Writer) error {
	var body bytes.Buffer
	if err := errors.Join(gob.NewEncoder(&body).Encode(k.study), k.runs.Encode(&body)); err != nil {
		return err
	}
	sum := sha256.Sum256(body.Bytes())
	_, err := io.Copy(w, io.MultiReader(strings.NewReader(decisionFormat), bytes.NewReader(sum[:]), &body))
	return err
}

func (k *decisionSaver) saveIfDue() {
	const workPerSave = 20
	started := time.Now()
	if k == nil || started.Before(k.due) {
		return
	}
	if err := k.long.checkpointFile.Save(k.write); err != nil && !k.warned {
		k.warned = true
		k.say("warning: %v; the study goes on, and will try again", err)
	}
	k.due = time.Now().Add(max(k.long.every, workPerSave*time.Since(started)))
}

func (k *decisionSaver) saveLast(outcome error) error {
	if k == nil || exit.Status(outcome) == exit.BadInput {
		return nil
	}
	err := k.long.checkpointFile.Save(k.write)
	if err == nil && exit.Status(outcome) == exit.Interrupted {
		k.say("the runs so far are saved in %q; the same command resumes", k.long.checkpoint)
	}
	return exit.Failure(err)
}
