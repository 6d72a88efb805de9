package netfile

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/desrun/desrun/internal/textutil"
)

// scanner reads the benchmark formats' numbers. After an error it returns
// zeros, so that callers check once a record.
type scanner struct {
	name   string
	rest   string // the lines to come
	fields string // what is left of the current line
	line   int
	wraps  bool // whether a record may go on to the next line
	err    error
}

func (s *scanner) place() string { return fmt.Sprintf("%s, line %d", s.name, s.line) }

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("%s: %s", s.place(), fmt.Sprintf(format, args...))
	}
}

// nextLine moves to the next line that is not blank.
func (s *scanner) nextLine() bool {
	for s.fields = ""; s.fields == "" && s.rest != ""; s.line++ {
		s.fields, s.rest, _ = strings.Cut(s.rest, "\n")
		s.fields = textutil.Printable(s.fields)
	}
	return s.fields != ""
}

// word returns the next word, or "" at the end of the record.
func (s *scanner) word() string {
	if s.fields == "" && s.wraps {
		s.nextLine()
	}
	word := s.fields
	if end := strings.IndexFunc(word, unicode.IsSpace); end >= 0 {
		word = word[:end]
	}
	s.fields = strings.TrimSpace(s.fields[len(word):])
	return word
}

func (s *scanner) number(what string, least, most float64) float64 {
	if s.err != nil {
		return 0
	}
	word := s.word()
	x, err := strconv.ParseFloat(word, 64)
	switch {
	case word == "":
		s.fail("%s is missing; the file may have been cut short", what)
	case err != nil || !(x >= least && x <= most):
		s.fail("%s is %s; it must be a number from %.0f to %.0f", what, textutil.Quote(word), least, most)
	default:
		return x
	}
	return 0
}

func (s *scanner) whole(what string, least, most int) int {
	x := s.number(what, float64(least), float64(most))
	if x != math.Trunc(x) {
		s.fail("%s is %v; it must be a whole number", what, x)
	}
	return int(x)
}

// successors reads a count and that many job numbers, and links job to them.
func (s *scanner) successors(p *Project, job, jobs int) {
	for n := s.whole("the number of successors", 0, jobs); n > 0 && s.err == nil; n-- {
		p.Links = append(p.Links, Link{From: job, To: s.whole("a successor", 1, jobs) - 1})
		if len(p.Links) > maxLinks {
			s.fail("the project is over the limit of %d links", maxLinks)
		}
	}
}

// activity reads a duration and a demand for each resource.
func (s *scanner) activity(job, resources int) Activity {
	a := Activity{ID: strconv.Itoa(job + 1), Duration: fixed(s.number("the duration", 0, maxAmount))}
	a.Place = s.place()
	if (job+1)*resources > maxDemands {
		s.fail("activities times resources are over the limit of %d", maxDemands)
	}
	for range resources {
		a.Demands = append(a.Demands, s.whole("a resource demand", 0, maxUnits))
	}
	return a
}

func (s *scanner) capacities(resources int) []Resource {
	var all []Resource
	for i := range resources {
		all = append(all, Resource{Name: fmt.Sprint("R", i+1), Capacity: s.whole("a resource's availability", 0, maxUnits)})
	}
	return all
}

// checkDemands refuses an activity that could never start.
func checkDemands(p Project) error {
	for _, a := range p.Activities {
		for i, demand := range a.Demands {
			if r := p.Resources[i]; demand > r.Capacity {
				return fmt.Errorf("%s: activity %s needs %d of %s, whose capacity is %d; lower the demand or raise the capacity",
					a.Place, textutil.Quote(a.ID), demand, textutil.Quote(r.Name), r.Capacity)
			}
		}
	}
	return nil
}
