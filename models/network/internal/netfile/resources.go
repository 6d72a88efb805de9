package netfile

import (
	"slices"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/textutil"
)

// readResources returns the columns that have a number in the capacity row.
func (r *reader) readResources(p *Project) ([]*table.Column, error) {
	if r.capacity == nil {
		return nil, nil
	}
	columns := slices.DeleteFunc(r.Spare(), func(c *table.Column) bool { return c.Text(*r.capacity) == "" })
	if len(columns) == 0 || len(columns) > maxResources {
		return nil, r.ids.Errorf(*r.capacity, "the row gives %d capacities; write one under each resource's column, for 1 to %d resources", len(columns), maxResources)
	}
	if len(columns)*len(r.tasks) > maxDemands {
		return nil, r.Errorf("activities times resources are over the limit of %d", maxDemands)
	}
	var names []string
	for _, c := range columns {
		capacity, err := units(c, *r.capacity)
		if err != nil {
			return nil, err
		}
		if c.Header == "" || slices.Contains(names, c.Header) {
			return nil, c.Errorf(*r.capacity, "the resource needs a header of its own")
		}
		r.Dismiss(c)
		names = append(names, c.Header)
		p.Resources = append(p.Resources, Resource{Name: c.Header, Capacity: capacity})
	}
	r.Notef("read resources %s, with their capacities in row %d", textutil.QuoteAll(names), r.capacity.Number)
	return columns, nil
}

// units reads a demand or a capacity. A blank is 0.
func units(c *table.Column, row table.Row) (int, error) {
	if isNone(c.Text(row)) {
		return 0, nil
	}
	x, err := c.Number(row)
	if err == nil && (x < 0 || x > maxUnits || x != float64(int(x))) {
		err = c.Errorf(row, "%s is not a whole number of units from 0 to %.0f", textutil.Quote(c.Text(row)), maxUnits)
	}
	return int(x), err
}
