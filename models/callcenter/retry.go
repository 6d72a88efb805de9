package callcenter

import (
	"math"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/randstream"
)

const (
	defaultRetryDelay = 300
	maxRetry          = 0.99
)

// retryStreams are declared only if callers retry, so that other studies keep their streams.
// A caller's first decision is addressed by the call; later attempts draw in turn.
func retryStreams() []randstream.Spec { return []randstream.Spec{{Name: "retry"}, {Name: "redials"}} }

// planRetry schedules the next attempt of a caller who starts to wait, since hanging up is
// noticed too late for that. An answer cancels it. The uniform u settles whether and when.
func (d *day) planRetry(c call, u float64) {
	if u >= d.Retry || math.IsInf(c.patience, 1) {
		return
	}
	at := c.arrived + max(0, c.patience) + max(0, d.RetryDelay.Quantile(min(u/d.Retry, 1-0x1p-53)))
	if at >= d.closing {
		return
	}
	if d.retries == nil {
		d.retries = map[int32]des.Timer{}
	}
	d.retries[c.id] = d.sim.At(at, func() { d.redial(c) })
}

func (d *day) cancelRetry(c *call) {
	if timer, ok := d.retries[c.id]; ok {
		timer.Cancel()
		delete(d.retries, c.id)
	}
}

// redial offers a call again. It keeps its handle time, and gets a new patience.
func (d *day) redial(c call) {
	delete(d.retries, c.id)
	d.shift()
	c.arrived, c.period = d.sim.Now(), int32(d.current-d.lead)
	if d.traced {
		d.trace("retry", &c).Send()
	}
	if d.measures(&c) {
		d.tally(&c)[outCalls]++
	}
	draws := d.present.Streams().At(redialStream)
	waits := d.mustWait(c.arrived)
	if waits {
		c.patience = d.patienceAt(draws.NextUniform())
		d.planRetry(c, draws.NextUniform())
	}
	if d.agents != nil {
		d.queueForAgent(c, waits)
	}
	if waits {
		d.wait(&c)
	} else {
		d.answer(&c, c.arrived)
	}
}
