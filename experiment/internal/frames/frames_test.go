package frames_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/desrun/desrun/experiment/internal/frames"
)

func TestLongStreamsComeBackOnlyInOrder(t *testing.T) {
	content := make([]byte, 5<<19)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content) // which cannot be packed
	var stored bytes.Buffer
	w := frames.NewWriter(&stored)
	for some := range slices.Chunk(content, 700_001) {
		w.Add(some)
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	data := stored.Bytes()
	if got, err := io.ReadAll(frames.NewReader(bytes.NewReader(data))); err != nil || !bytes.Equal(got, content) {
		t.Errorf("%d of %d bytes came back: %v", len(got), len(content), err)
	}
	second := 8 + binary.LittleEndian.Uint32(data)
	if got, err := io.ReadAll(frames.NewReader(bytes.NewReader(data[second:]))); len(got) > 0 || !errors.Is(err, frames.ErrDamaged) {
		t.Errorf("without the first frame, %d bytes came back: %v", len(got), err)
	}
}
