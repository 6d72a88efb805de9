// Package atomicfile writes a file so that it is either wholly new or as it was,
// even after a crash.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

const bufferSize = 1 << 16

// File is a file being written beside its destination. Its errors name the destination.
type File struct {
	destination Destination
	file        *os.File
	buffer      *bufio.Writer
	temporary   string // empty once it is gone, and when writing straight to a device or pipe
}

// Create starts a file, so that a path that cannot be written is found before
// any work is done. End it with Commit or Discard.
func Create(path string) (*File, error) {
	d := Destination{Name: path}
	switch old, err := os.Stat(path); {
	case err != nil || old.IsDir():
	case !old.Mode().IsRegular():
		return d.open(path, os.O_WRONLY, 0)
	case isOpenAs(os.Stdout, old) || isOpenAs(os.Stderr, old):
		return nil, d.Wrap(errors.New("this command's own output goes to that file, and would be lost; name another"))
	}
	d, err := Resolve(path)
	if err != nil {
		return nil, err
	}
	return d.Create(filepath.Join(filepath.Dir(d.Path), ".desrun-"+rand.Text()[:10]+".tmp"))
}

// Create starts a file under a temporary path, which must be unused and in the
// destination's folder. The file gets the permissions of the one that it replaces.
func (d Destination) Create(temporary string) (*File, error) {
	mode := fs.FileMode(0o666)
	if old, err := os.Stat(d.Path); err == nil {
		mode = old.Mode().Perm()
	}
	f, err := d.open(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil {
		f.temporary = temporary
	}
	return f, err
}

func (d Destination) open(path string, flags int, mode fs.FileMode) (*File, error) {
	file, err := os.OpenFile(path, flags, mode)
	if err != nil {
		return nil, d.Wrap(err)
	}
	return &File{destination: d, file: file, buffer: bufio.NewWriterSize(file, bufferSize)}, nil
}

func isOpenAs(file *os.File, info fs.FileInfo) bool {
	open, err := file.Stat()
	return err == nil && os.SameFile(open, info)
}

// IsStdout reports whether f is the pipe or device of standard output.
func (f *File) IsStdout() bool {
	info, err := f.file.Stat()
	return err == nil && isOpenAs(os.Stdout, info)
}

// Write implements [io.Writer]. After an error, every later Write and Commit fails too.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.buffer.Write(p)
	return n, f.destination.Wrap(err)
}

// Sync puts what was written on the disk, and leaves the destination as it is.
func (f *File) Sync() error {
	err := f.buffer.Flush()
	if err == nil && f.temporary != "" {
		err = f.file.Sync()
	}
	return f.destination.Wrap(err)
}

// Commit puts the file in place, once all of it is on the disk.
func (f *File) Commit() error {
	defer f.Discard()
	if err := f.Sync(); err != nil {
		return err
	}
	if err := f.file.Close(); err != nil || f.temporary == "" {
		return f.destination.Wrap(err)
	}
	if err := os.Rename(f.temporary, f.destination.Path); err != nil {
		return f.destination.Wrap(err)
	}
	f.temporary = ""
	return f.destination.Wrap(syncFolder(filepath.Dir(f.destination.Path)))
}

// syncFolder makes a rename survive a power cut, where the system allows that.
func syncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	folder, err := os.Open(path)
	if err == nil {
		err = errors.Join(folder.Sync(), folder.Close())
	}
	// A folder may be writable but not readable, and some file systems cannot sync one.
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}

// Discard drops what was written. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.file.Close()
	if f.temporary != "" {
		_ = os.Remove(f.temporary)
		f.temporary = ""
	}
}

// Finish lets write fill the file, and commits it unless that fails.
func (f *File) Finish(write func(io.Writer) error) error {
	if err := write(f); err != nil {
		f.Discard()
		return f.destination.Wrap(err)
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

// WriteBytes replaces the file at path by data.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
