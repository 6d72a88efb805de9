package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Destination is where a write to a path ends up. There may be no file yet.
type Destination struct {
	Name string // as the user gave it, for messages
	Path string // without symbolic links
}

// Resolve follows the symbolic links in a path, even if the last of them points to
// a file that does not exist yet. Writing to the result leaves the links in place.
func Resolve(name string) (Destination, error) {
	const maxLinks = 40 // as in Linux
	d := Destination{Name: name, Path: name}
	for range maxLinks + 1 {
		dir, base := filepath.Split(d.Path)
		dir, err := filepath.EvalSymlinks(cmp.Or(dir, "."))
		if err != nil {
			return d, d.Wrap(err)
		}
		d.Path = filepath.Join(dir, base)
		info, err := os.Lstat(d.Path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return d, nil
		case err != nil:
			return d, d.Wrap(err)
		case info.IsDir():
			return d, d.Wrap(errors.New("it is a folder; name a file"))
		case info.Mode()&fs.ModeSymlink == 0:
			return d, nil
		}
		if d.Path, err = os.Readlink(d.Path); err != nil {
			return d, d.Wrap(err)
		}
		if !filepath.IsAbs(d.Path) {
			d.Path = dir + string(filepath.Separator) + d.Path // Join would drop a link that comes before ".."
		}
	}
	return d, d.Wrap(errors.New("its symbolic links form a loop"))
}

// SameFile reports whether two paths lead to one plain file, which need not exist yet.
func SameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	destA, errA := Resolve(a)
	destB, errB := Resolve(b)
	if errA != nil || errB != nil || filepath.Base(destA.Path) != filepath.Base(destB.Path) {
		return false
	}
	infoA, errA = os.Stat(filepath.Dir(destA.Path))
	infoB, errB = os.Stat(filepath.Dir(destB.Path))
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// writeError is an error that names its destination.
type writeError struct{ error }

func (e writeError) Unwrap() error { return e.error }

// Wrap returns an error that names the destination, and no temporary file. It keeps nil.
func (d Destination) Wrap(err error) error {
	if err == nil || errors.As(err, new(writeError)) {
		return err
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return writeError{fmt.Errorf("cannot write %q: %w", d.Name, err)}
}
