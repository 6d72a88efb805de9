package run

import (
	"github.com/desrun/desrun/experiment/internal/plan"
	"github.com/desrun/desrun/model"
)

type companionWorker struct {
	*plan.Companion
	columns    []int
	own, extra sampler // on the scenario's draws, and on further ones
}

// fill sets the companion's controls in a unit's row. All companions number
// their further runs alike, so that a cheaper one repeats a more expensive one's draws.
func (c *companionWorker) fill(row []float64, unit, block, extraBlocks int64) error {
	for i := range int64(max(c.Near, c.Far)) * block {
		s, number := &c.own, unit*block+i
		if i >= block {
			s, number = &c.extra, unit*extraBlocks*block+i-block
		}
		run, weight, err := s.run(unit, number)
		if err != nil {
			return err
		}
		c.add(row, run, c.share(i, block)*weight)
	}
	return nil
}

// share returns the weight in the controls of the unit's i-th run.
func (c *companionWorker) share(i, block int64) (share float64) {
	if near := int64(c.Near) * block; i < near {
		share = 1 / float64(near)
	}
	if c.Far > 0 {
		share -= 1 / float64(int64(c.Far)*block)
	}
	return share
}

func (c *companionWorker) add(row []float64, run *model.Run, share float64) {
	for k, output := range c.Outputs {
		if column := c.columns[k]; column >= 0 {
			// The shares of two estimates sum to 0, so subtracting Mean changes only one against an exact mean.
			row[column] = addOrCancel(row[column], float64(share*(run.Outputs()[output]-c.Spec.Outputs[output].Mean)))
		}
	}
}
