// Package flagvalue has the kinds of flag that several commands share.
package flagvalue

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// Count is a positive whole number, which may be written 1e6 or 10,000.
type Count int64

// Type implements pflag.Value.
func (*Count) Type() string { return "count" }

// String implements pflag.Value.
func (c *Count) String() string { return strconv.FormatInt(int64(*c), 10) }

// Set implements pflag.Value.
func (c *Count) Set(s string) error {
	groups := strings.Split(s, ",")
	x, err := strconv.ParseFloat(strings.ReplaceAll(strings.Join(groups, ""), "_", ""), 64)
	if len(groups) > 1 && len(groups[len(groups)-1]) != 3 || err != nil || !(x >= 1 && x <= 1e15) || x != math.Trunc(x) {
		return errors.New("give a whole number from 1 up, such as 5000 or 1e6")
	}
	*c = Count(x)
	return nil
}

// Share is a positive number, which may be written as a percentage.
type Share struct {
	Value     float64
	Percent   bool // it was written as one
	AllowZero bool
	text      string
}

// Type implements pflag.Value.
func (*Share) Type() string { return "share" }

// String implements pflag.Value.
func (p *Share) String() string {
	if p.text != "" {
		return p.text
	}
	return strconv.FormatFloat(p.Value, 'g', -1, 64)
}

// Set implements pflag.Value.
func (p *Share) Set(s string) error {
	number, percent := strings.CutSuffix(s, "%")
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || !(x > 0 || x == 0 && p.AllowZero) || math.IsInf(x, 0) {
		return errors.New("give a number above 0, such as 0.01, or a percentage")
	}
	if percent {
		x /= 100
	}
	p.Value, p.Percent, p.text = x, percent, s
	return nil
}
