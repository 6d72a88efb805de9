// Package atomicfile writes a file so that it is either wholly new or as it was.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// File is a file being written beside its destination.
type File struct {
	*bufio.Writer
	file   *os.File
	name   string // as the user gave it
	target string // empty when writing straight to a device or pipe
}

// Create starts a file, so that a path that cannot be written is found before
// any work is done. End it with Commit or Discard.
func Create(path string) (*File, error) {
	f := &File{name: path, target: path}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		f.target = resolved
	}
	old, err := os.Stat(path)
	switch {
	case err == nil && old.IsDir():
		return nil, fmt.Errorf("cannot write %q: it is a folder; name a file", path)
	case err == nil && !old.Mode().IsRegular():
		f.target = ""
		f.file, err = os.OpenFile(path, os.O_WRONLY, 0)
	case err == nil && (isOpenAs(os.Stdout, old) || isOpenAs(os.Stderr, old)):
		return nil, fmt.Errorf("cannot write %q: this command's own output goes to that file, and would be lost; name another", path)
	default:
		mode := fs.FileMode(0o666)
		if err == nil {
			mode = old.Mode().Perm()
		}
		temporary := filepath.Join(filepath.Dir(f.target), ".desrun-"+rand.Text()[:10]+".tmp")
		f.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	}
	if err != nil {
		return nil, f.blame(err)
	}
	f.Writer = bufio.NewWriterSize(f.file, 1<<16)
	return f, nil
}

func isOpenAs(file *os.File, info fs.FileInfo) bool {
	open, err := file.Stat()
	return err == nil && os.SameFile(open, info)
}

// Commit puts the file in place, once all of it is on the disk.
func (f *File) Commit() error {
	defer f.Discard()
	err := f.Flush()
	if err == nil && f.target != "" {
		err = f.file.Sync()
	}
	if err == nil {
		err = f.file.Close()
	}
	if err == nil && f.target != "" {
		err = os.Rename(f.file.Name(), f.target)
	}
	if err != nil {
		return f.blame(err)
	}
	return nil
}

// Discard drops what was written. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.file.Close()
	if f.target != "" {
		_ = os.Remove(f.file.Name())
	}
}

// Finish lets write fill the file, and commits it unless that fails.
func (f *File) Finish(write func(io.Writer) error) error {
	if err := write(f); err != nil {
		f.Discard()
		return f.blame(err)
	}
	return f.Commit()
}

// Write replaces the file at path by what write writes.
func Write(path string, write func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	return f.Finish(write)
}

// blame names the destination in place of the temporary file.
func (f *File) blame(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %q: %w", f.name, err)
}
