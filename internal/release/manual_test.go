package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheArchiveHasNoDeadLink(t *testing.T) {
	dir := t.TempDir()
	if err := copyManual(dir, os.DirFS("../..")); err != nil {
		t.Fatal(err)
	}
	links := 0
	err := filepath.WalkDir(dir, func(page string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(page) != ".md" {
			return err
		}
		text, err := os.ReadFile(page)
		for _, rest := range strings.Split(string(text), "](")[1:] {
			if target := rest[:strings.IndexAny(rest, "#)")]; target != "" && !strings.Contains(target, "://") {
				links++
				if _, err := os.Stat(filepath.Join(filepath.Dir(page), target)); err != nil {
					t.Errorf("%s: %v", page, err)
				}
			}
		}
		return err
	})
	if err != nil || links < 50 {
		t.Errorf("found %d links: %v", links, err)
	}
}
