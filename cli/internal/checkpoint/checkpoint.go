// Package checkpoint keeps a file that one process replaces again and again.
//
// Beside a file F it uses .F.lock and .F.tmp. Their names are fixed, so what a
// killed process leaves behind is cleared away by the next.
package checkpoint

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"

	"github.com/desrun/desrun/cli/internal/atomicfile"
)

// File is a path that this process alone may write until Close.
type File struct {
	destination atomicfile.Destination
	temporary   string
	lock        *flock.Flock
}

// Lock locks the path, at which there may be a file or nothing yet. Every symbolic
// link to the path shares its lock.
func Lock(path string) (*File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("cannot write %q: it is a folder, device or pipe; name a plain file", path)
	}
	d, err := atomicfile.Resolve(path)
	if err != nil {
		return nil, err
	}
	dir, base := filepath.Split(d.Path)
	f := &File{destination: d, temporary: dir + "." + base + ".tmp", lock: flock.New(dir + "." + base + ".lock")}
	for {
		locked, err := f.lock.TryLock()
		if err != nil {
			return nil, d.Wrap(err)
		}
		if !locked {
			return nil, fmt.Errorf("%q is in use by another process; wait for it to end, or use another name", path)
		}
		// The last holder may have removed the lock's file after this process opened it.
		held, errHeld := f.lock.Stat()
		named, errNamed := os.Stat(f.lock.Path())
		if errHeld == nil && errNamed == nil && os.SameFile(held, named) {
			return f, nil
		}
		if errors.Is(errNamed, fs.ErrNotExist) {
			errNamed = nil
		}
		if err := cmp.Or(f.lock.Unlock(), errHeld, errNamed); err != nil {
			return nil, d.Wrap(err)
		}
	}
}

// Read hands the file to read, and reports whether there is one.
func (f *File) Read(read func(io.Reader) error) (found bool, err error) {
	file, err := os.Open(f.destination.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err != nil {
		return true, err
	}
	defer func() { _ = file.Close() }()
	return true, read(file)
}

// Try is like Save but leaves the file as it is, to find a full disk early.
func (f *File) Try(write func(io.Writer) error) error {
	file, err := f.create()
	if err != nil {
		return err
	}
	defer file.Discard()
	return f.destination.Wrap(cmp.Or(write(file), file.Sync()))
}

// Save replaces the file by what write writes, once all of it is on the disk.
// After an error or a crash the file is as it was.
func (f *File) Save(write func(io.Writer) error) error {
	file, err := f.create()
	if err != nil {
		return err
	}
	return file.Finish(write)
}

func (f *File) create() (*atomicfile.File, error) {
	_ = os.Remove(f.temporary) // if it stays, Create reports that
	return f.destination.Create(f.temporary)
}

// Close releases the lock.
func (f *File) Close() {
	// Elsewhere the lock's file must go while it is held; Windows removes no open file.
	if runtime.GOOS == "windows" {
		_ = f.lock.Unlock()
	}
	_ = os.Remove(f.lock.Path())
	_ = f.lock.Unlock()
}
