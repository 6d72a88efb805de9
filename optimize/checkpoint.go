package optimize

import (
	"encoding/gob"
	"fmt"
	"io"
	"maps"
	"sync"

	"github.com/desrun/desrun/experiment"
)

// A Checkpoint holds the results of the studies that a sweep, selection or search has made.
// The same call with it repeats their steps without their runs, and goes on to the same
// result. It is for one problem only, which it does not check. The zero value is empty.
type Checkpoint struct {
	mu      sync.Mutex
	records map[string]record
}

// A record is the outcome of one small study.
type record struct {
	Result    *experiment.Result
	Outputs   []float64
	Failure   string
	FailedRun int64
}

// Encode writes the checkpoint. It may be called while the checkpoint is in use.
func (c *Checkpoint) Encode(w io.Writer) error {
	c.mu.Lock()
	records := maps.Clone(c.records)
	c.mu.Unlock()
	return gob.NewEncoder(w).Encode(records)
}

// Decode adds what Encode wrote.
func (c *Checkpoint) Decode(r io.Reader) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := gob.NewDecoder(r).Decode(&c.records); err != nil {
		return fmt.Errorf("the checkpoint is damaged: %w", err)
	}
	return nil
}

// remember returns the record of that key, which it makes if it has none. A nil checkpoint keeps nothing.
func (c *Checkpoint) remember(key string, create func() (record, error)) (record, error) {
	if c == nil {
		return create()
	}
	c.mu.Lock()
	r, ok := c.records[key]
	c.mu.Unlock()
	if ok {
		return r, nil
	}
	r, err := create()
	if err != nil {
		return r, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.records == nil {
		c.records = map[string]record{}
	}
	c.records[key] = r
	return r, nil
}
