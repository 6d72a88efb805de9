package planfile

import "github.com/desrun/desrun/internal/table"

// TimeOfDay reads a cell such as 08:30, 8:30 AM, 8.5 or 830, or a workbook's fraction of a day, as seconds after midnight.
func TimeOfDay(t *table.Table, c *table.Column, row table.Row) (float64, error) {
	s, ok := parseStamp(c.Text(row))
	switch x := s.time; {
	case !ok || s.date != "" || s.length > 0:
	case !s.number && x <= 2*fullDay:
		return x, nil
	case !s.number:
	case x < 1 && t.IsWorkbook():
		return fractionOfDay(x), nil
	case x <= 48 && 4*x == float64(int(4*x)):
		return x * hour, nil
	case x >= 100 && x <= 2400 && x == float64(int(x)) && int(x)%100 < 60:
		return float64(int(x)/100*hour + int(x)%100*60), nil
	}
	return 0, c.Errorf(row, "%q is not a time of day; write one such as 08:30", c.Text(row))
}
