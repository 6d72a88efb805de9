//go:build unix

package atomicfile_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/desrun/desrun/cli/internal/atomicfile"
)

// enterLinks moves to a folder where each path returned leads to deep/file, which does not exist.
func enterLinks(t *testing.T) []string {
	dir := t.TempDir()
	t.Chdir(dir)
	err := os.MkdirAll("deep/er", 0o777)
	for link, target := range map[string]string{
		"relative": "deep/file", "absolute": filepath.Join(dir, "deep/file"), "chain": "deep/er/up", "deep/er/up": "../file",
		"folder": "deep/er", "back": "folder/../file", "loop": "loop", "lost": "absent/file",
	} {
		err = errors.Join(err, os.Symlink(target, link))
	}
	if err != nil {
		t.Fatal(err)
	}
	return []string{"relative", "absolute", "chain", "folder/up", "back", "folder/../file"}
}

func TestWritesGoThroughLinks(t *testing.T) {
	for _, path := range enterLinks(t) {
		for _, text := range []string{"new", "replaced"} {
			if !atomicfile.SameFile(path, "deep/file") || atomicfile.SameFile(path, "file") {
				t.Errorf("%s is taken for another file", path)
			}
			err := atomicfile.WriteBytes(path, []byte(text))
			if got, _ := os.ReadFile("deep/file"); err != nil || string(got) != text {
				t.Fatalf("through %s the file holds %q: %v", path, got, err)
			}
		}
		if err := os.Remove("deep/file"); err != nil {
			t.Fatal(err)
		}
	}
}

func TestErrorsNameTheDestination(t *testing.T) {
	enterLinks(t)
	for path, want := range map[string]string{"loop": "loop", "lost": "no such file", "folder": "is a folder", "deep/": "is a folder", "absent/": "no such file"} {
		if err := atomicfile.WriteBytes(path, nil); err == nil || !strings.HasPrefix(err.Error(), `cannot write "`+path+`": `) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", path, err)
		}
	}
	err := atomicfile.Write("late", func(io.Writer) error { return os.Mkdir("late", 0o777) })
	if left, _ := filepath.Glob(".*"); err == nil || strings.Contains(err.Error(), ".tmp") || len(left) > 0 {
		t.Errorf("a failed rename gives %v, and leaves %q", err, left)
	}
}
