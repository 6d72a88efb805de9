package netfile

import (
	"fmt"
	"strings"

	"github.com/desrun/desrun/internal/textutil"
)

const precedenceTitle = "PRECEDENCE RELATIONS"

// readPSPLIB reads a single-mode instance. Its tables list the renewable
// resources first; the others are budgets, which cannot delay a single mode.
func readPSPLIB(s *scanner) (Project, error) {
	jobs := s.setting("jobs", 1, maxActivities)
	renewable := s.setting("- renewable", 0, maxResources)
	budgets := s.setting("- nonrenewable", 0, maxResources)
	if s.setting("- doubly constrained", 0, maxResources) > 0 {
		s.fail("doubly constrained resources are not supported; list them as renewable")
	}
	var p Project
	s.section("PROJECT INFORMATION")
	s.whole("the project number", 0, maxUnits)
	s.whole("the number of jobs", 0, maxActivities)
	release := s.number("the release date", 0, maxAmount)
	p.Due = s.number("the due date", release, maxAmount) - release

	s.section(precedenceTitle)
	for job := 0; job < jobs && s.err == nil; job++ {
		s.startJob(job)
		s.successors(&p, job, jobs)
		s.endRecord()
	}
	s.section("REQUESTS/DURATIONS")
	for job := 0; job < jobs && s.err == nil; job++ {
		s.startJob(job)
		a := s.activity(job, renewable)
		for range budgets {
			s.whole("a resource demand", 0, maxUnits)
		}
		p.Activities = append(p.Activities, a)
		s.endRecord()
	}
	s.section("RESOURCEAVAILABILITIES")
	p.Resources = s.capacities(renewable)
	if s.err != nil {
		return Project{}, s.err
	}
	p.Notes = []string{fmt.Sprintf("read a PSPLIB file with %s and due date %v", textutil.Count(renewable, "renewable resource"), p.Due)}
	if budgets > 0 {
		p.Notes = append(p.Notes, "ignored "+textutil.Count(budgets, "nonrenewable resource"))
	}
	return p, checkDemands(p)
}

func startsWithDigit(s string) bool { return s != "" && s[0] >= '0' && s[0] <= '9' }

// seek moves to the line that begins with label, passing over no record.
func (s *scanner) seek(label string) {
	for s.err == nil && !strings.HasPrefix(textutil.Key(s.fields), textutil.Key(label)) {
		if !s.nextLine() || startsWithDigit(s.fields) {
			s.fail("a PSPLIB file should have %q by here; check the number of jobs, and that the file is whole", label)
		}
	}
}

// setting reads a line such as "jobs (incl. supersource/sink ):  32".
func (s *scanner) setting(label string, least, most int) int {
	s.seek(label)
	_, value, _ := strings.Cut(s.fields, ":")
	s.fields = strings.TrimSpace(value)
	return s.whole("the number of "+strings.TrimPrefix(label, "- "), least, most)
}

// section moves to the first record under a title and its column heads.
func (s *scanner) section(title string) {
	s.seek(title)
	for s.nextLine() && !startsWithDigit(s.fields) && !strings.HasPrefix(s.fields, "*") {
		continue
	}
}

// startJob reads a record's job number and its mode, or number of modes.
func (s *scanner) startJob(job int) {
	if job > 0 {
		s.nextLine()
	}
	if n := s.whole("the job number", 1, maxActivities); n != job+1 {
		s.fail("job %d stands where job %d should; list the jobs in order, once each", n, job+1)
	}
	if modes := s.whole("the mode", 1, maxUnits); modes != 1 {
		s.fail("job %d has %d modes; only single-mode (.sm) projects are supported", job+1, modes)
	}
}

func (s *scanner) endRecord() {
	if extra := s.word(); extra != "" {
		s.fail("%s is one number too many; check the numbers of successors and resources", textutil.Quote(extra))
	}
}
