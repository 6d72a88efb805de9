// Release builds the command's archives for Linux, macOS and Windows, with their
// checksums. Run it from the repository's root:
//
//	go run ./internal/release [-version v1.0.0] [-out build/release] [-pgo=false]
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	version := flag.String("version", "", "the release's name (default: from git)")
	out := flag.String("out", "build/release", "the folder for the archives")
	targets := flag.String("targets", "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64", "the systems to build for")
	pgo := flag.Bool("pgo", true, "optimise the amd64 builds by a profile of the benchmarks, at a minute more for each")
	flag.Parse()
	if err := release(*version, *out, strings.Fields(*targets), *pgo); err != nil {
		log.Fatal(err)
	}
}

func release(version, out string, targets []string, pgo bool) (err error) {
	if version == "" {
		if version, err = run(nil, "git", "describe", "--tags", "--always", "--dirty"); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	profile := "off"
	if pgo {
		profile = filepath.Join(out, "cpu.pprof")
		defer func() { err = errors.Join(err, os.RemoveAll(profile)) }()
		// A stored profile would go stale, as it names places by their lines.
		if _, err := run(nil, "go", "run", "./bench", "-release=", "-quick", "-only", "engine=|^call centre|^network|^plugin", "-cpuprofile", profile); err != nil {
			return fmt.Errorf("profiling: %w", err)
		}
	}
	var sums bytes.Buffer
	for _, target := range targets {
		name, archive, err := build(version, target, profile)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join(out, name), archive, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// build returns one system's archive and its file name.
func build(version, target, profile string) (name string, archive []byte, err error) {
	system, arch, _ := strings.Cut(target, "/")
	env := []string{"GOOS=" + system, "GOARCH=" + arch, "CGO_ENABLED=0"}
	stage, err := os.MkdirTemp("", "desrun-release")
	if err != nil {
		return "", nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(stage)) }()
	name = fmt.Sprintf("desrun-%s-%s-%s", version, system, arch)
	dir := filepath.Join(stage, name)
	if err := gather(dir, env); err != nil {
		return "", nil, err
	}
	if arch != "amd64" {
		profile = "off" // elsewhere, inlining could fuse a product with a sum and so change last bits
	}
	if _, err := run(env, "go", "build", "-trimpath", "-pgo", profile, "-ldflags", "-s -w -X main.version="+version, "-o", dir, "./cmd/desrun"); err != nil {
		return "", nil, err
	}
	var b bytes.Buffer
	if system == "windows" {
		w := zip.NewWriter(&b)
		err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close())
		return name + ".zip", b.Bytes(), err
	}
	compressed := gzip.NewWriter(&b)
	w := tar.NewWriter(compressed)
	err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close(), compressed.Close())
	return name + ".tar.gz", b.Bytes(), err
}

// gather fills dir with the manual, the sample files and the licences.
func gather(dir string, env []string) error {
	if err := copyManual(dir, os.DirFS(".")); err != nil {
		return err
	}
	var notices bytes.Buffer
	if err := writeNotices(&notices, env); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, "NOTICES"), notices.Bytes(), 0o666)
}

// writeNotices writes every licence file found in the command's packages and their modules.
func writeNotices(w io.Writer, env []string) error {
	const format = `{{with .Module}}{{.Path}} {{.Dir}}{{"\n"}}{{$.ImportPath}} {{$.Dir}}{{else}}Go {{.Root}}{{end}}`
	places, err := run(env, "go", "list", "-deps", "-f", format, "./cmd/desrun")
	if err != nil {
		return err
	}
	seen := map[string]bool{}
	for place := range strings.SplitSeq(places, "\n") {
		name, dir, _ := strings.Cut(place, " ")
		if seen[dir] {
			continue
		}
		seen[dir] = true
		entries, err := os.ReadDir(dir)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			if upper := strings.ToUpper(entry.Name()); entry.IsDir() || !strings.HasPrefix(upper, "LICEN") && !strings.HasPrefix(upper, "NOTICE") {
				continue
			}
			text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			if err != nil {
				return err
			}
			fmt.Fprintf(w, "==== %s: %s\n\n%s\n", name, entry.Name(), text)
		}
	}
	return nil
}

func run(env []string, name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	out, err := cmd.Output()
	return strings.TrimSpace(string(out)), err
}
