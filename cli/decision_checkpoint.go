package cli

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/desrun/desrun/cli/internal/exit"
	"github.com/desrun/desrun/optimize"
)

// A decisionSaver saves the runs of a sweep, selection or search to the checkpoint. A nil one does nothing.
//
// The file is a line that names the format, a hash of the study, a hash of the rest, and the runs.
type decisionSaver struct {
	*simulation
	runs   optimize.Checkpoint
	study  [sha256.Size]byte
	due    time.Time
	warned bool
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
	for _, param := range params(p.Study.Model) {
		identity = append(identity, param.Name, param.String())
	}
	k.study, p.Checkpoint = sha256.Sum256(fmt.Appendf(nil, "%q", identity)), &k.runs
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
	head := make([]byte, len(decisionFormat)+2*sha256.Size)
	if _, err := io.ReadFull(r, head); err != nil || !bytes.HasPrefix(head, []byte(decisionFormat)) {
		return errors.New("it is not the checkpoint of a sweep, selection or search")
	}
	hashes := head[len(decisionFormat):]
	if !bytes.HasPrefix(hashes, k.study[:]) {
		return errors.New("it was made with other flags, parameters or input files")
	}
	body, err := io.ReadAll(r)
	if sum := sha256.Sum256(body); err != nil || !bytes.HasSuffix(hashes, sum[:]) {
		return errors.Join(errors.New("it is damaged"), err)
	}
	return k.runs.Decode(bytes.NewReader(body))
}

func (k *decisionSaver) write(w io.Writer) error {
	var body bytes.Buffer
	if err := k.runs.Encode(&body); err != nil {
		return err
	}
	sum := sha256.Sum256(body.Bytes())
	_, err := io.Copy(w, io.MultiReader(bytes.NewReader(slices.Concat([]byte(decisionFormat), k.study[:], sum[:])), &body))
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
