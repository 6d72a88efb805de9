package des

import (
	"runtime"
	"unsafe"
)

// The Go runtime ends the program if a coroutine is resumed with another thread
// lock than it was made with. Goroutines are locked during init, in cgo callbacks
// and by runtime.LockOSThread. So a Sim switches coroutines only on unlocked
// goroutines, and hands the work of a locked caller to a new one.
//
// Doing that for every caller would add microseconds to each run, and so would
// runtime.Stack, the only public way to learn of a lock. Hence threadLocked reads
// the runtime's two lock counts, whose place it checks when the program starts.

// getm returns the runtime's record of the current thread. The runtime keeps this
// function for use by other packages (go.dev/issue/67401).
//
//go:linkname getm runtime.getm
func getm() unsafe.Pointer

// lockCounts are the locks on a thread by runtime.LockOSThread and by the runtime.
type lockCounts struct{ external, internal uint32 }

func lockCountsAt(offset uintptr) lockCounts { return *(*lockCounts)(unsafe.Add(getm(), offset)) }

// lockCountsOffset is 0 if the counts were not found.
var lockCountsOffset = findLockCounts()

// findLockCounts must run during init, when the runtime holds one lock.
func findLockCounts() uintptr {
	const searched = 1024 // bytes
	for offset := uintptr(4); offset < searched; offset += 4 {
		before := lockCountsAt(offset)
		runtime.LockOSThread()
		after := lockCountsAt(offset)
		runtime.UnlockOSThread()
		if after == (lockCounts{before.external + 1, 1}) && lockCountsAt(offset) == before {
			return offset
		}
	}
	return 0
}

// threadLocked reports whether the goroutine may be locked to its thread. A wrong
// true costs only time.
func threadLocked() bool {
	return lockCountsOffset == 0 || lockCountsAt(lockCountsOffset) != lockCounts{}
}

// unlocked calls fn(s) on a goroutine that is not locked to a thread.
func (s *Sim) unlocked(fn func(*Sim)) {
	if threadLocked() {
		s.onNewGoroutine(fn)
	} else {
		fn(s)
	}
}

// onNewGoroutine waits for fn(s), and passes on its panic or runtime.Goexit.
func (s *Sim) onNewGoroutine(fn func(*Sim)) {
	returned, ended := false, make(chan any)
	go func() {
		defer func() { ended <- recover() }()
		fn(s)
		returned = true
	}()
	if cause := <-ended; cause != nil {
		panic(cause)
	}
	if !returned {
		runtime.Goexit()
	}
}
