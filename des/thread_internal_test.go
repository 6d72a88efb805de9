package des

import "testing"

// If a new Go release fails this, runs are still right but each costs a goroutine.
func TestAnUnlockedGoroutineIsRecognised(t *testing.T) {
	if threadLocked() {
		t.Errorf("the goroutine is taken to be locked; the offset of the counts is %d", lockCountsOffset)
	}
}
