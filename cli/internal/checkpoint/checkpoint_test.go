package checkpoint_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/desrun/desrun/cli/internal/checkpoint"
)

func TestOnlyAWholeSaveReplacesTheFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "f")
	writing := func(text string, outcome error) func(io.Writer) error {
		return func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return errors.Join(err, outcome)
		}
	}
	if err := os.WriteFile(filepath.Join(dir, ".f.tmp"), []byte("from a killed process"), 0o444); err != nil {
		t.Fatal(err)
	}
	f, err := checkpoint.Lock(path)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(f.Save(writing("old", nil)), f.Try(writing("tried", nil))); err != nil {
		t.Fatal(err)
	}
	if err := f.Save(writing("half", io.ErrShortWrite)); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}
	f.Close()
	text, _ := os.ReadFile(path)
	if left, _ := os.ReadDir(dir); string(text) != "old" || len(left) != 1 {
		t.Errorf("the file holds %q, in a folder of %v", text, left)
	}
}

func TestTwoNeverHoldOnePath(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	var holders, locks atomic.Int64
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for range 2000 {
				f, err := checkpoint.Lock(path)
				if err != nil {
					continue
				}
				if locks.Add(1); holders.Add(1) > 1 {
					t.Error("two hold the path")
				}
				time.Sleep(time.Microsecond)
				holders.Add(-1)
				f.Close()
			}
		})
	}
	if wg.Wait(); locks.Load() == 0 {
		t.Error("nobody ever held the path")
	}
}

func TestALinkToAFileNotYetSavedSharesItsLock(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Symlink("f", "link"); err != nil {
		t.Skip(err) // Windows may not allow it
	}
	f, err := checkpoint.Lock("link")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if _, err := checkpoint.Lock("f"); err == nil {
		t.Error("the file was locked twice")
	}
	err = f.Save(func(io.Writer) error { return nil })
	if target, _ := os.Readlink("link"); err != nil || target != "f" {
		t.Errorf("after a save the link points to %q: %v", target, err)
	}
}
