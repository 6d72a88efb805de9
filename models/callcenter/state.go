package callcenter

import (
	"math"

	"github.com/desrun/desrun/model"
)

// expose declares what the day keeps outside its kernel.
func (d *day) expose(r *model.Run) {
	r.Expose("agents", "shortage", func() float64 { return float64(len(d.ends) + len(d.queue) - d.head - d.staffed) })
	r.Expose("agents", "waiting", func() float64 { return float64(len(d.queue) - d.head) })
	r.Expose("agents", "late", func() float64 {
		if d.head < len(d.queue) && d.sim.Now()-d.queue[d.head].arrived > d.Threshold {
			return 1
		}
		return 0
	})
	mean, arrivals, work := d.services.Spec().Dist.Mean(), -1, 0.0
	r.Expose("agents", "work", func() float64 { // left of the calls in service, beyond a full staff's
		if arrivals != d.nextID {
			arrivals, work = d.nextID, -float64(float64(len(d.ends))*d.sim.Now())-float64(float64(d.staffed)*mean)
			for _, end := range d.ends {
				work += math.Float64frombits(end)
			}
		}
		return work
	})
}
