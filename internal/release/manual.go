package main

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
)

// localLink matches a Markdown link that has no scheme, and captures its path.
var localLink = regexp.MustCompile(`\]\(([^):#]+)(?:#[^)]*)?\)`)

// copyManual copies the manual, the sample files and the licence from the repository
// to dir, with every file and folder that their pages link to.
func copyManual(dir string, repository fs.FS) error {
	pending, copied := []string{"README.md", "LICENSE", "docs", "examples/data"}, map[string]bool{}
	copyFile := func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || copied[name] {
			return err
		}
		copied[name] = true
		data, err := fs.ReadFile(repository, name)
		if err != nil {
			return err
		}
		if path.Ext(name) == ".md" {
			for _, link := range localLink.FindAllSubmatch(data, -1) {
				pending = append(pending, path.Join(path.Dir(name), string(link[1])))
			}
		}
		target := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		return os.WriteFile(target, data, 0o666)
	}
	for i := 0; i < len(pending); i++ { //nolint:intrange // copyFile appends to pending
		if err := fs.WalkDir(repository, pending[i], copyFile); err != nil {
			return fmt.Errorf("copying the manual: %w", err)
		}
	}
	return nil
}
