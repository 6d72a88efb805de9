package netfile

import (
	"fmt"

	"github.com/desrun/desrun/internal/textutil"
)

// readPatterson reads the numbers of activities and resources, the capacities,
// and for each activity its duration, demands, number of successors and
// successors. Line ends mean nothing.
func readPatterson(s *scanner) (Project, error) {
	s.wraps = true
	jobs := s.whole("the number of activities", 1, maxActivities)
	resources := s.whole("the number of resources", 0, maxResources)
	p := Project{Resources: s.capacities(resources)}
	for job := 0; job < jobs && s.err == nil; job++ {
		p.Activities = append(p.Activities, s.activity(job, resources))
		s.successors(&p, job, jobs)
	}
	if extra := s.word(); extra != "" {
		s.fail("%s follows the last of %d activities; check the counts on the first line", textutil.Quote(extra), jobs)
	}
	if s.err != nil {
		return Project{}, s.err
	}
	p.Notes = []string{fmt.Sprintf("read a Patterson file with %s", textutil.Count(resources, "resource"))}
	return p, checkDemands(p)
}
