package main

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// A tree is a version of the source, whose programs are built when first needed.
type tree struct {
	name, source, bin string
	tags              string
	programs          map[string]string
}

func (t *tree) String() string {
	if t == nil {
		return "No release is compared"
	}
	return "The release is " + t.name
}

// findTrees returns the working tree, and the commit with the working tree's benchmarks in place of its own.
func findTrees(ctx context.Context, scratch, commit string) (today, release *tree, err error) {
	root, err := output(ctx, "", "go", "list", "-m", "-f", "{{.Dir}}")
	if err != nil {
		return nil, nil, fmt.Errorf("run it inside the repository: %w", err)
	}
	today = &tree{source: strings.TrimSpace(string(root)), bin: filepath.Join(scratch, "today"), programs: map[string]string{}}
	if commit == "" {
		return today, nil, nil
	}
	archive, err := output(ctx, today.source, "git", "archive", "--format=zip", "--end-of-options", commit)
	if err != nil {
		return nil, nil, fmt.Errorf("fetch the whole history, or give -release '': %w", err)
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return nil, nil, err
	}
	release = &tree{name: commit, source: filepath.Join(scratch, "source"), bin: filepath.Join(scratch, "release"), tags: "release", programs: map[string]string{}}
	bench := filepath.Join(release.source, "bench")
	return today, release, errors.Join(os.CopyFS(release.source, files), os.RemoveAll(bench), os.CopyFS(bench, os.DirFS(filepath.Join(today.source, "bench"))))
}

func (t *tree) program(ctx context.Context, pkg string) (string, error) {
	if t.programs[pkg] == "" {
		path := filepath.Join(t.bin, filepath.Base(pkg)+".exe") // any system runs it under that name
		if _, err := output(ctx, t.source, "go", "build", "-trimpath", "-buildvcs=false", "-tags="+t.tags, "-o", path, pkg); err != nil {
			return "", err
		}
		t.programs[pkg] = path
	}
	return t.programs[pkg], nil
}

// job returns the workload of that name as this tree does it, or nil for a nil tree.
func (t *tree) job(name string, s size) job {
	if t == nil {
		return nil
	}
	return func(ctx context.Context) (c cost, err error) {
		bench, err := t.program(ctx, "./bench")
		if err != nil {
			return c, err
		}
		out, err := output(ctx, "", bench, "-job", name, fmt.Sprint("-quick=", s != full))
		if err == nil {
			_, err = fmt.Sscan(string(out), &c.count, &c.ns)
		}
		return c, err
	}
}

func output(ctx context.Context, dir, program string, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, program, args...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", program, err, stderr.String())
	}
	return out, nil
}
