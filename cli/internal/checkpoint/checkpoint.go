// Package checkpoint keeps a file that one process replaces again and again.
//
// Beside a file F it uses .F.lock and .F.tmp. Their names are fixed, so what a
// killed process leaves behind is cleared away by the next.
package checkpoint

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
)

// File is a path that this process alone may write until Close.
type File struct {
	name              string // as the user gave it
	target, temporary string
	lock              *flock.Flock
}

// Claim locks the path, at which there may be a file or nothing yet.
func Claim(path string) (*File, error) {
	f := &File{name: path, target: path}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		f.target = resolved
	}
	dir, base := filepath.Split(f.target)
	if info, err := os.Stat(path); base == "" || err == nil && !info.Mode().IsRegular() {
		return nil, f.blame(errors.New("it is a folder, device or pipe; name a plain file"))
	}
	f.temporary, f.lock = dir+"."+base+".tmp", flock.New(dir+"."+base+".lock")
	for {
		locked, err := f.lock.TryLock()
		if err != nil {
			return nil, f.blame(err)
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
			return nil, f.blame(err)
		}
	}
}

// Read hands the file to read, and reports whether there is one.
func (f *File) Read(read func(io.Reader) error) (found bool, err error) {
	file, err := os.Open(f.target)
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
	defer f.discard()
	return f.blame(f.stage(write))
}

// Save replaces the file by what write writes, once all of it is on the disk.
// After an error or a crash the file is as it was.
func (f *File) Save(write func(io.Writer) error) error {
	defer f.discard()
	if err := f.stage(write); err != nil {
		return f.blame(err)
	}
	return f.blame(os.Rename(f.temporary, f.target))
}

func (f *File) stage(write func(io.Writer) error) error {
	mode := fs.FileMode(0o666)
	if old, err := os.Stat(f.target); err == nil {
		mode = old.Mode().Perm()
	}
	f.discard()
	file, err := os.OpenFile(f.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file, 1<<16)
	return cmp.Or(write(w), w.Flush(), file.Sync(), file.Close())
}

func (f *File) discard() { _ = os.Remove(f.temporary) }

// Close gives up the path.
func (f *File) Close() {
	// Elsewhere the lock's file must go while it is held; Windows removes no open file.
	if runtime.GOOS == "windows" {
		_ = f.lock.Unlock()
	}
	_ = os.Remove(f.lock.Path())
	_ = f.lock.Unlock()
}

// blame names the file in place of its helpers. It keeps nil.
func (f *File) blame(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %q: %w", f.name, err)
}
